/**
 * A security barrier keeps a user's expressions off the rows that a view, a policy or a relation of ours hides, so
 * that no error or side effect can show them. It is a LIMIT that no result reaches: neither our own rewrites, nor the
 * engine, nor a foreign server moves a condition below one.
 */

import { T } from '../../types/builtin-types.js';
import { constant, reference, select } from './build.js';
import type { Expression, Slot } from './expression.js';
import type { Query, Select, Source, SubquerySource, TableSource } from './query.js';
import { freshSlot, substitute } from './slots.js';

const NO_LIMIT = constant(2n ** 61n, T.int8);

/** The rows of `source` that pass `where`, with a column for each of `slots`. */
export function behindBarrier(source: Source, slots: readonly Slot[], where?: Expression): Select {
  const targets = slots.map((slot) => ({ slot: copyOf(slot), expression: reference(slot) }));
  return select(targets, { from: [source], where, limit: NO_LIMIT, barrier: true });
}

export function queryBehindBarrier(query: Query): Select {
  const columns = query.columns.map(copyOf);
  return behindBarrier({ kind: 'subquery', alias: 'guarded', query, lateral: false, columns }, columns);
}

/** The query that `queryBehindBarrier` was given. Any other comes back as it is. */
export function withoutBarrier(query: Query): Query {
  const source = query.kind === 'select' && query.barrier ? query.from[0] : undefined;
  return source?.kind === 'subquery' ? source.query : query;
}

/** The rows of a table that pass `visible`, under the table's own slots. The row key is the last column. */
export function tableBehindBarrier(table: TableSource, visible: Expression): SubquerySource {
  const inner = { ...table, columns: table.columns.map(copyOf), rowKey: copyOf(table.rowKey) };
  const [outerSlots, innerSlots] = [table, inner].map(({ columns, rowKey }) => [...columns, rowKey]);
  const moved = new Map(outerSlots.map(({ id }, at) => [id, reference(innerSlots[at])]));
  const query = behindBarrier(inner, innerSlots, substitute(visible, moved));
  return { kind: 'subquery', alias: table.alias, columns: outerSlots, query, lateral: false, written: table };
}

export function copyOf({ name, type }: Slot): Slot {
  return { ...freshSlot(type), name };
}
