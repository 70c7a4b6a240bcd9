import type { Node } from '@pgsql/types';
import { NameResolver } from '../../catalog/name-resolver.js';
import { recordOf } from '../../types/builtin-types.js';
import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { checkElementCount } from '../../types/limits.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { baseType, withTypmod, type Field, type PgType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { formatText, parseText } from '../../types/text-form.js';
import type { Row, Value } from '../../types/value.js';
import { rowTypeNamed, typeOfColumn } from '../bind/column-types.js';
import { typeOfName } from '../bind/type-names.js';
import type { EmbeddedSql } from '../parse/embedded-sql.js';
import { Compiler } from './compiled.js';
import { awaited, type Host, type Task, type TypedValue } from './host.js';
import type { AssignmentTarget, DeclaredType, Program } from './syntax.js';

const NOT_A_VARIABLE: TypedValue = { type: T.void, value: null };

/** `type` is what it holds now. That differs from `declared` only for a variable of type `record`. */
interface Cell extends TypedValue {
  readonly declared: PgType;
}

/** The variables of one call of a routine. */
export class Frame {
  private readonly cells: Cell[] = [];

  constructor(
    readonly program: Program,
    readonly host: Host,
  ) {}

  get compiler(): Compiler {
    return Compiler.of(this.host.env);
  }

  get(index: number): TypedValue {
    return this.cells[index];
  }

  /** Starts a variable's life, with no conversion. */
  give(index: number, { type, value }: TypedValue, declared = type): void {
    this.cells[index] = { type, value, declared };
  }

  setFound(found: boolean): void {
    this.give(this.program.special.get('found')!, { type: T.bool, value: found });
  }

  typeOf(declared: DeclaredType): PgType {
    const resolver = new NameResolver(this.host.env);
    switch (declared.kind) {
      case 'named':
        return typeOfName(declared.name, resolver);
      case 'likeVariable':
        return this.cells[declared.index].declared;
      case 'likeColumn':
        return typeOfColumn(declared.names, resolver);
      case 'likeRow':
        return rowTypeNamed(declared.names, this.host.env);
      case 'given':
        return T.record;
    }
  }

  /** The values for the parameters of embedded SQL. */
  argumentsOf({ uses }: EmbeddedSql): TypedValue[] {
    return uses.map(({ index, field }) => {
      const cell = this.cells[index] as Cell | undefined;
      if (!cell || (cell.type.kind === 'record' && !cell.type.fields)) return this.unassigned(index, field);
      const at = field === undefined ? undefined : (cell.type.fields?.findIndex(({ name }) => name === field) ?? -1);
      if (at === -1) return NOT_A_VARIABLE;
      const type = at === undefined ? cell.type : cell.type.fields![at].type;
      const value = at === undefined ? cell.value : ((cell.value as Row | null)?.[at] ?? null);
      return { type: withTypmod(baseType(type), -1), value };
    });
  }

  /** A record that has no shape yet is NULL, and has no fields. */
  private unassigned(index: number, field: string | undefined): TypedValue {
    return field === undefined && this.cells[index] ? { type: recordOf([]), value: null } : NOT_A_VARIABLE;
  }

  *evaluate(sql: EmbeddedSql): Task<TypedValue> {
    const args = this.argumentsOf(sql);
    const compiled = this.compiler.expression(
      sql,
      args.map(({ type }) => type),
    );
    if (compiled)
      return {
        type: compiled.type,
        value: compiled.evaluate({ parameters: args.map(({ value }) => value), slots: new Map() }),
      };

    const { columns = [], rows } = yield* awaited(firstRows(this.host, sql.node, args, 2));
    if (columns.length !== 1) throw new PgError('syntax_error', `query returned ${columns.length} columns`);
    if (rows.length > 1) throw new PgError('cardinality_violation', 'query returned more than one row');
    return { type: columns[0].type, value: rows.at(0)?.[0] ?? null };
  }

  *evaluateAs(sql: EmbeddedSql, type: PgType): Task<Value> {
    const given = yield* this.evaluate(sql);
    return this.compiler.convert(given, type);
  }

  *holds(condition: EmbeddedSql): Task<boolean> {
    return (yield* this.evaluateAs(condition, T.bool)) === true;
  }

  /** As its type prints it, so that a boolean is `t`. */
  *text(sql: EmbeddedSql): Task<string | null> {
    const { type, value } = yield* this.evaluate(sql);
    return value === null ? null : formatText(type, value, this.host.env.format);
  }

  *assign({ index, path }: AssignmentTarget, given: TypedValue): Task<void> {
    const cell = this.cells[index];
    const { name, notNull } = this.program.variables[index];
    if (path.length === 0 && cell.declared.oid === T.record.oid) {
      const type = given.type.kind === 'record' ? given.type : cell.type;
      return this.give(index, { type, value: this.compiler.convert(given, T.record) }, cell.declared);
    }
    const value = yield* this.replaced(cell, path, given, name);
    if (notNull && value === null)
      throw new PgError(
        'null_value_not_allowed',
        `null value cannot be assigned to variable "${name}" declared NOT NULL`,
      );
    this.give(index, { type: cell.type, value }, cell.declared);
  }

  /** A row goes into one record, or into a list of variables. With no row, they become NULL. */
  *assignRow(targets: readonly AssignmentTarget[], columns: readonly Field[], row: Row | undefined): Task<void> {
    const [first] = targets;
    if (targets.length === 1 && first.path.length === 0 && this.cells[first.index].declared.kind === 'record')
      return yield* this.assign(first, { type: recordOf(columns), value: row ?? columns.map(() => null) });
    for (const [at, target] of targets.entries())
      yield* this.assign(target, { type: columns[at]?.type ?? T.text, value: row?.[at] ?? null });
  }

  /** A copy of `whole` with the part at `path` replaced. */
  private *replaced(whole: TypedValue, path: AssignmentTarget['path'], given: TypedValue, name: string): Task<Value> {
    if (path.length === 0) return this.compiler.convert(given, whole.type);
    const { flat } = whole.type;
    if (flat) {
      const items = whole.value === null ? null : parseText(flat, whole.value as string, DEFAULT_FORMAT);
      const changed = yield* this.replaced({ type: flatType(whole.type), value: items }, path, given, name);
      return formatText(flat, changed as Value[], DEFAULT_FORMAT);
    }
    const [step, ...rest] = path;
    const { fields, element } = baseType(whole.type);
    const parts = [...((whole.value as Value[] | null) ?? fields?.map(() => null) ?? [])];
    let at: number;
    if ('field' in step) {
      if (!fields) throw new PgError('object_not_in_prerequisite_state', `record "${name}" is not assigned yet`);
      at = fields.findIndex((field) => field.name === step.field);
      if (at < 0) throw new PgError('undefined_column', `record "${name}" has no field "${step.field}"`);
    } else {
      if (!element) throw unsupported(`assigning to a subscript of type ${whole.type.displayName} in PL/pgSQL`);
      const subscript = (yield* this.evaluateAs(step.subscript, T.int4)) as number | null;
      if (subscript === null)
        throw new PgError('null_value_not_allowed', 'array subscript in assignment must not be null');
      if (subscript < 1 || (parts.length === 0 && subscript > 1))
        throw unsupported('an array whose first subscript is not 1');
      checkElementCount(subscript);
      at = subscript - 1;
      while (parts.length < at) parts.push(null);
    }
    parts[at] = yield* this.replaced(
      { type: element ?? fields![at].type, value: parts[at] ?? null },
      rest,
      given,
      name,
    );
    return parts;
  }
}

export interface FirstRows {
  readonly columns?: readonly Field[];
  readonly rows: readonly Row[];
  readonly tag: string;
}

/** Runs a statement and keeps its first rows. With `toEnd`, the others are read too, for their count and their effects. */
export async function firstRows(
  host: Host,
  node: Node,
  args: readonly TypedValue[],
  kept: number,
  toEnd = false,
): Promise<FirstRows> {
  const statement = await host.open(node, args);
  try {
    const rows: Row[] = [];
    for (let batch; (toEnd || rows.length < kept) && (batch = await statement.next());)
      rows.push(...batch.slice(0, kept - rows.length));
    return { columns: statement.columns, rows, tag: statement.tag() };
  } finally {
    statement.close();
  }
}
