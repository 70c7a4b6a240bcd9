import { isTable, type Catalog, type Table } from '../../../didgets/catalog.js';
import type { Commit, Subscriber } from '../../../didgets/changes/commit-feed.js';
import type { TableChanges } from '../../../didgets/changes/table-changes.js';
import { ancestorsOf } from '../../../didgets/partitions.js';
import type { Pod } from '../../../didgets/pod.js';
import type { Transaction } from '../../../didgets/transaction.js';
import { exactKey } from '../row-identity.js';
import { bulkEvents, valueEvents } from './bulk-events.js';
import { eventsOfRows } from './row-events.js';
import type { WatchEvent } from './watch-event.js';
import { isInDatabase, scopeOf, type WatchScope, type WatchSpec } from './watch-scope.js';

/** What the engine was asked about a change before it was committed, shared by watchers of the same scope. */
const inspected = new WeakMap<object, Map<string, WatchEvent[]>>();

const watchesValues = (scope: WatchScope): scope is WatchScope & Required<Pick<WatchScope, 'column'>> =>
  scope.existence && scope.column !== undefined && !scope.key;

function scopeName({ readable, key, column, existence }: WatchScope, limit: number): string {
  return exactKey([readable.map(({ number }) => number), key ?? null, column?.number ?? null, existence, limit]);
}

/** The events of a transaction's changes to one table, worked out inside that transaction. */
export async function eventsOfChanges(
  spec: WatchSpec,
  table: Table,
  changes: TableChanges | undefined,
  transaction: Transaction,
): Promise<WatchEvent[]> {
  const scope = scopeOf(spec, table, transaction.catalog);
  if (!scope) return [];
  if (!changes) return [{ table, op: 'bulk' }];
  if (watchesValues(scope)) return valueEvents(scope, changes, spec.rowLimit, transaction);
  if (changes.rows) return eventsOfRows(scope, changes.rows, spec.rowLimit);
  return bulkEvents(scope, changes, spec.rowLimit, transaction);
}

export function covers({ table, database }: WatchSpec, candidate: Table): boolean {
  return table === undefined ? isInDatabase(candidate, database) : candidate.id === table;
}

/** The rows of a partitioned table are in its partitions, so a watcher of the table hears those. */
function heardScope(spec: WatchSpec, table: Table, catalog: Catalog): WatchScope | undefined {
  const isHeard = covers(spec, table) || ancestorsOf(table, catalog).some(({ id }) => id === spec.table);
  return isHeard ? scopeOf(spec, table, catalog) : undefined;
}

/** Hears each net change to the tables, rows or cells of a spec once, when it has been committed. */
export class Watcher implements Subscriber {
  constructor(
    private readonly pod: Pod,
    private readonly spec: WatchSpec,
    private readonly hear: (event: WatchEvent) => void,
  ) {}

  observes(table: Table): boolean {
    return heardScope(this.spec, table, this.pod.catalog) !== undefined;
  }

  async inspect(changes: TableChanges, transaction: Transaction): Promise<void> {
    const { spec } = this;
    if (changes.rows && !spec.existence) return;
    const scope = scopeOf(spec, changes.table, transaction.catalog);
    if (!scope) return;
    const known = inspected.get(changes) ?? new Map<string, WatchEvent[]>();
    inspected.set(changes, known);
    const name = scopeName(scope, spec.rowLimit);
    if (!known.has(name)) known.set(name, await eventsOfChanges(spec, changes.table, changes, transaction));
  }

  committed({ tables, catalog, catalogBefore }: Commit): void {
    const { spec } = this;
    for (const { table, changes } of tables.values()) {
      const scope = heardScope(spec, table, catalog);
      if (!scope) continue;
      const events =
        changes?.rows && !watchesValues(scope)
          ? eventsOfRows(scope, changes.rows, spec.rowLimit)
          : changes && inspected.get(changes)?.get(scopeName(scope, spec.rowLimit));
      for (const event of events ?? [{ table, op: 'bulk' }]) this.hear(event);
    }
    if (catalog !== catalogBefore) this.tellDrops(catalogBefore, catalog);
  }

  private tellDrops(before: Catalog, after: Catalog): void {
    const { spec } = this;
    for (const id of spec.table === undefined ? before.all('table').map((table) => table.id) : [spec.table]) {
      const table = after.get(id) ? undefined : before.relation(id);
      if (table && isTable(table) && covers(spec, table) && scopeOf(spec, table, before))
        this.hear({ table, op: 'drop' });
    }
  }
}
