/**
 * The locks that a change to rows needs.
 *
 * A foreign key is kept by locks on its child alone. Who adds a reference is the child's writer, and who takes a key
 * from the parent locks the child too. So inserts into the parent, and writers of its other children, never wait.
 */
import type { Catalog, Table } from '../catalog.js';
import type { ChangeSet } from '../change-set.js';
import { incrementalViews } from '../changes/dependents.js';
import type { Didget } from '../records.js';
import type { LockMode } from './lock-modes.js';
import { definitionDiffers, didgetTarget, type LockRequest } from './lock-targets.js';

/** What a statement is going to do to a table. Every change set is one. */
export interface WriteIntent {
  readonly table: Table;
  readonly op: ChangeSet['op'];
  /** For an update, by number, the columns that it sets. Absent, it may set any. */
  readonly values?: ReadonlyMap<number, unknown>;
}

/** All the tables that some changes involve, through foreign keys and their actions. */
export interface WriteReach {
  readonly requests: LockRequest[];
  /** The tables in which it looks for keys that its rows refer to. */
  readonly parents: number[];
  /** The tables that may lose keys which others refer to. */
  readonly losingKeys: number[];
}

export function reachOf(intents: readonly WriteIntent[], catalog: Catalog): WriteReach {
  const reach: WriteReach = { requests: [], parents: [], losingKeys: [] };
  const followed = new Set<string>();
  const visit = ({ table, op, values }: WriteIntent): void => {
    const sets = (columns: readonly number[]): boolean => !values || columns.some((column) => values.has(column));
    for (const key of table.constraints) {
      const addsReferences = key.kind === 'foreign' && (op === 'insert' || (op === 'update' && sets(key.columns)));
      if (addsReferences) reach.parents.push(key.references.table);
    }
    for (const { table: child, constraint: key } of op === 'insert' ? [] : catalog.referencesTo(table.id)) {
      if ((op === 'update' && !sets(key.references.columns)) || followed.has(`${key.id} ${op}`)) continue;
      followed.add(`${key.id} ${op}`);
      reach.losingKeys.push(table.id);
      const action = op === 'update' ? key.onUpdate : key.onDelete;
      const changesChild = op !== 'truncate' && action !== 'no action' && action !== 'restrict';
      reach.requests.push(rowLock(catalog, child.record, changesChild ? 'Write' : 'ForShare'));
      if (!changesChild) continue;
      if (op === 'delete' && action === 'cascade') visit({ table: child, op });
      else visit({ table: child, op: 'update', values: columnsSetBy(child, key.columns) });
    }
  };
  for (const intent of intents) {
    const { id, record } = intent.table;
    if (record.subtype === 'temporary') continue;
    const differs = (base: Catalog, latest: Catalog): boolean => definitionDiffers(id, base, latest);
    reach.requests.push({ ...rowLock(catalog, record, 'Write'), differs });
    visit(intent);
  }
  reach.requests.sort(inLockOrder);
  return reach;
}

/** The incremental views that follow these tables, directly or through one another. */
export function viewsFollowing(tables: readonly number[], catalog: Catalog): Didget[] {
  const changed = new Set(tables);
  return incrementalViews(catalog).flatMap(({ record, reads }) => {
    if (![...reads].some((id) => changed.has(id))) return [];
    changed.add(record.id);
    return record;
  });
}

/** A relation and, if it is a view, all the relations that it reads. */
export function relationsUnder(record: Didget, catalog: Catalog): Didget[] {
  const found = new Set([record]);
  for (const each of found) {
    const read = each.type === 'view' && each.subtype === 'local' ? each.query.dependencies : [];
    for (const { id } of read) if (catalog.relation(id)) found.add(catalog.get(id)!);
  }
  return [...found];
}

export function rowLock(catalog: Catalog, record: Didget, mode: LockMode): LockRequest {
  return { target: didgetTarget(catalog, record), mode, assumesRows: true };
}

/** Statements that each take their locks in one order cannot deadlock with each other. The stronger comes first. */
export function inLockOrder(one: LockRequest, other: LockRequest): number {
  return one.target.id! - other.target.id! || Number(other.mode === 'Write') - Number(one.mode === 'Write');
}

function columnsSetBy({ columns }: Table, keyColumns: readonly number[]): Map<number, true> {
  const generated = columns.flatMap((column) => (column.generated ? column.number : []));
  return new Map([...keyColumns, ...generated].map((number) => [number, true]));
}
