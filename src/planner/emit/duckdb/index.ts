import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { relabel } from '../../../functions/lowering/numeric-forms.js';
import { numericForm, withTypmod, type PgType } from '../../../types/pg-type.js';
import type { Expression } from '../../tree/expression.js';
import type { Query, Select, TableSource } from '../../tree/query.js';
import { slotCollector } from '../../tree/slots.js';
import { castExactly } from './casts.js';
import { emitCondition } from './conditions.js';
import { Context, type EmitOptions } from './context.js';
import { convertForm } from './convert-form.js';
import { emitExpression, emitQuery, type Emitters } from './descend.js';
import { emitExpressionNode } from './expressions.js';
import { keysAcrossTypes } from './logic.js';
import { emitQueryNode } from './queries.js';
import { selectSql } from './rows.js';
import { bindStoredColumns } from './sources.js';

const EMITTERS: Emitters = { expression: emitExpressionNode, query: emitQueryNode, cast: castExactly };

/** Turns the bound trees of one statement into engine SQL. */
export class DuckDbEmitter {
  private readonly context: Context;

  constructor(options: EmitOptions) {
    this.context = new Context(EMITTERS, options);
  }

  /**
   * `types` carry the numeric forms of the result, which are those of `wanted` where it has one.
   * A query of no columns gives one that `types` leaves out.
   */
  query(query: Query, wanted: readonly (PgType | undefined)[] = []): { sql: EngineSql; types: PgType[] } {
    const { context } = this;
    slotCollector(context.used).query(query);
    const rows = context.nested(() => emitQuery(context, query));
    const columns = this.asWanted(rows.columns, query, wanted);
    const items = columns.map((column) => esql`${column.sql} AS ${context.name()}`);
    return { sql: selectSql(rows, items), types: columns.map((column) => column.type) };
  }

  /** The condition and the targets of a query that only filters one table, over its physical columns. */
  scan(
    query: Select,
    table: TableSource,
    wanted: readonly (PgType | undefined)[] = [],
  ): { where: EngineSql; columns: Operand[] } {
    const { context } = this;
    return context.nested(() => {
      bindStoredColumns(context, table);
      const where = emitCondition(context, query.where!);
      const columns = query.targets.map(({ expression }) => emitExpression(context, expression));
      return { where, columns: this.asWanted(columns, query, wanted) };
    });
  }

  /** An expression over `slots`, which are given by id. */
  expression(expression: Expression, slots: ReadonlyMap<number, Operand> = new Map()): Operand {
    const { context } = this;
    slotCollector(context.used).expression(expression);
    return context.nested(() => {
      for (const [id, operand] of slots) context.bind({ id }, operand);
      return emitExpression(context, expression);
    });
  }

  /** The result has exactly the physical type of `to`. */
  cast(operand: Operand, to: PgType, explicit: boolean): Operand {
    return castExactly(this.context, operand, to, explicit);
  }

  /** SQL for two values that the engine's `=` compares as Postgres compares the values. */
  equalityKeys(left: Operand, right: Operand): readonly [EngineSql, EngineSql] {
    const shaped = [left, right].find(({ type }) => type.flat)?.type;
    const operands = [left, right].map((one) => (shaped ? this.cast(one, withTypmod(shaped, -1), false) : one));
    const [leftKey, rightKey] = keysAcrossTypes(this.context, operands, 'equality');
    return [leftKey, rightKey];
  }

  private asWanted(columns: readonly Operand[], query: Query, wanted: readonly (PgType | undefined)[]): Operand[] {
    return columns.map((column, index) => {
      const type = wanted[index];
      const held = type?.kind === 'numeric' ? convertForm(this.context, column, numericForm(type)) : column;
      const declared = query.columns[index].type;
      return declared.kind === 'record' && !declared.fields ? held : relabel(held, declared);
    });
  }
}
