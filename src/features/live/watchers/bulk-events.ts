import type { Column } from '../../../didgets/catalog.js';
import { countChangedRows, readChangedRows } from '../../../didgets/changes/changed-rows.js';
import { hasAnyValue, readChangedValues } from '../../../didgets/changes/changed-values.js';
import type { TableChanges } from '../../../didgets/changes/table-changes.js';
import type { Transaction } from '../../../didgets/transaction.js';
import { compareValues } from '../../../types/compare.js';
import type { Value } from '../../../types/value.js';
import { eventsOfRows } from './row-events.js';
import type { WatchEvent } from './watch-event.js';
import type { WatchScope } from './watch-scope.js';

/** The events of a change that is too large to leave the engine. Few of its rows may be watched ones. */
export async function bulkEvents(
  scope: WatchScope,
  changes: TableChanges,
  limit: number,
  transaction: Transaction,
): Promise<WatchEvent[]> {
  const change = await changes.stages();
  const counts = await countChangedRows(scope, change, transaction);
  const total = counts.inserted + counts.updated + counts.deleted;
  if (total === 0) return [];
  if (total > limit) return [{ table: scope.table, op: 'bulk', counts }];
  return eventsOfRows(scope, await readChangedRows(scope, change, transaction), limit);
}

/** The distinct values that a column has gained and lost. */
export async function valueEvents(
  scope: WatchScope & { column: Column },
  changes: TableChanges,
  limit: number,
  transaction: Transaction,
): Promise<WatchEvent[]> {
  const { table, column } = scope;
  const values = await readChangedValues(scope, await changes.stages(), limit, transaction);
  if (!values) return [{ table, op: 'bulk' }];
  const { added, removed } = values;
  if (added.length === 0 && removed.length === 0) return [];

  const type = column.type.element ?? column.type;
  const sorted = (some: Value[]): Value[] =>
    type.kind === 'json' ? some : some.sort((a, b) => compareValues(type, a, b));
  const exists = added.length > 0 || (await hasAnyValue(scope, transaction));
  return [{ table, op: 'values', column, added: sorted(added), removed: sorted(removed), exists }];
}
