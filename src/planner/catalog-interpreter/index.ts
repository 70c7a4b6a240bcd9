/**
 * Tools describe a table with many queries that each join a few rows of system relations. The engine needs several
 * milliseconds to plan one, so such a query is answered here, by nested loops. Whatever else it meets, an error
 * included, sends the whole query to the engine.
 */

import type { Environment } from '../../catalog/environment.js';
import { LongCall, withinTimeLimit } from '../../scheduling/long-calls.js';
import { compareValues } from '../../types/compare.js';
import { PgError } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { Join, Query, Select, SetOperation, Source, SystemSource } from '../tree/query.js';
import { leafSources } from '../tree/traverse.js';
import { ExpressionInterpreter, NEEDS_ENGINE } from './expressions.js';

/** How many rows the loops may visit in all. */
const MOST_STEPS = 4000;

/** The rows of a system relation that the query may need, with the columns that it reads. */
export interface FewRows {
  readonly columns: readonly Slot[];
  rows(): readonly Row[];
}

/** Undefined when the query needs the engine. */
export function interpret(
  query: Query,
  relations: ReadonlyMap<SystemSource, FewRows>,
  env: Environment,
  parameters: Row,
): Row[] | undefined {
  try {
    const rows = withinTimeLimit(() => new QueryInterpreter(relations, env, parameters).rowsOf(query));
    return rows instanceof LongCall ? undefined : rows;
  } catch (error) {
    if (error === NEEDS_ENGINE || error instanceof PgError) return undefined;
    throw error;
  }
}

class QueryInterpreter {
  private readonly expressions: ExpressionInterpreter;
  private steps = 0;

  constructor(
    private readonly relations: ReadonlyMap<SystemSource, FewRows>,
    env: Environment,
    parameters: Row,
  ) {
    this.expressions = new ExpressionInterpreter(env, parameters, (query) => this.rowsOf(query));
  }

  rowsOf(query: Query): Row[] {
    if (query.kind === 'values' || query.limit || query.offset || query.ctes.length > 0) throw NEEDS_ENGINE;
    const rows = query.kind === 'select' ? this.select(query) : this.union(query);
    const slots = query.kind === 'select' ? query.targets.map(({ slot }) => slot) : query.columns;
    for (const { slot, descending, nullsFirst } of rows.length > 1 ? query.orderBy.toReversed() : []) {
      this.expressions.requireNoLocale(slot.type);
      const at = slots.findIndex(({ id }) => id === slot.id);
      rows.sort(({ [at]: one }, { [at]: other }) => {
        // NULL compares as the greatest value.
        const isReversed = one === null || other === null ? nullsFirst : descending;
        return compareValues(slot.type, one, other) * (isReversed ? -1 : 1);
      });
    }
    return rows.map((row) => row.slice(0, query.columns.length));
  }

  private select({ from, where, grouping, distinct, targets }: Select): Row[] {
    if (grouping) throw NEEDS_ENGINE;
    const rows: Row[] = [];
    const visitFrom = (at: number): void => {
      if (at < from.length) this.each(from[at], () => visitFrom(at + 1));
      else if (this.holds(where)) rows.push(targets.map(({ expression }) => this.expressions.value(expression)));
    };
    visitFrom(0);
    if (distinct && rows.length > 1) throw NEEDS_ENGINE;
    return rows;
  }

  private union({ operation, all, left, right }: SetOperation): Row[] {
    if (operation !== 'union') throw NEEDS_ENGINE;
    const rows = [...this.rowsOf(left), ...this.rowsOf(right)];
    if (!all && rows.length > 1) throw NEEDS_ENGINE;
    return rows;
  }

  /** Calls `visit` with the slots of the source set to each of its rows. */
  private each(source: Source, visit: () => void): void {
    if (source.kind === 'join') return this.join(source, visit);
    const isQuery = source.kind === 'subquery' || source.kind === 'view';
    const relation = source.kind === 'system' ? this.relations.get(source) : undefined;
    if (!relation && !isQuery) throw NEEDS_ENGINE;
    const { columns } = relation ?? source;
    for (const row of isQuery ? this.rowsOf(source.query) : relation!.rows()) {
      if (++this.steps > MOST_STEPS) throw NEEDS_ENGINE;
      columns.forEach(({ id }, at) => this.expressions.cells.set(id, row[at]));
      visit();
    }
  }

  private join({ type, left, right, condition }: Join, visit: () => void): void {
    if (type !== 'inner' && type !== 'left') throw NEEDS_ENGINE;
    this.each(left, () => {
      let isMatched = false;
      this.each(right, () => {
        if (!this.holds(condition)) return;
        isMatched = true;
        visit();
      });
      if (isMatched || type === 'inner') return;
      for (const { columns } of leafSources(right)) for (const { id } of columns) this.expressions.cells.set(id, null);
      visit();
    });
  }

  private holds(condition: Expression | undefined): boolean {
    return !condition || this.expressions.value(condition) === true;
  }
}
