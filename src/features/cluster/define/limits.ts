/** What cannot hold for a table on a server, each refused by name. */

import type { Catalog, Table } from '../../../didgets/catalog.js';
import { isFollowed } from '../../../didgets/changes/dependents.js';
import type { ForeignKeyConstraint, IndexDidget, ReferentialAction } from '../../../didgets/records.js';
import type { RemoteStorage } from '../../../didgets/remote-storage.js';
import { PgError } from '../../../types/pg-error.js';
import { isSamePlace, remoteTablesIn } from '../remote-names.js';

function cannotStore(table: Table, reason: string, hint?: string): PgError {
  return new PgError('feature_not_supported', `table "${table.name}" cannot be stored on a foreign server: ${reason}`, {
    hint,
  });
}

/** Checked whenever the table's definition changes. */
export function requireStorableRemotely(table: Table, catalog: Catalog): void {
  const { record, columns, constraints } = table;
  const naming = columns.find(({ type }) => (type.element ?? type).kind === 'reg');
  const exclusion = constraints.find(({ kind }) => kind === 'exclusion');
  const reason = [
    record.subtype === 'temporary' && 'it is temporary',
    record.subtype === 'materialized' && 'it is a materialized view',
    record.partitionBy && 'it is partitioned',
    record.partitionOf && 'it is a partition',
    record.following && 'it follows a source',
    naming && `column "${naming.name}" is of type ${naming.type.displayName}`,
    exclusion && `it has the exclusion constraint "${exclusion.name}"`,
    isFollowed(catalog, table.id) && 'an incremental view, a word index or a bound trigger needs its changed rows',
  ].find((found) => typeof found === 'string');
  if (reason) throw cannotStore(table, reason);

  const acting = foreignKeysOf(table).find(({ onDelete, onUpdate }) => [onDelete, onUpdate].some(changesRows));
  if (acting && catalog.attachedTo(table.id, 'sqlTrigger').length > 0)
    throw cannotStore(table, `its triggers would not fire for the action of foreign key "${acting.name}"`);
  // The server has neither the defaults nor the generation expressions.
  const computed = foreignKeysOf(table).find(
    (key) =>
      [key.onDelete, key.onUpdate].includes('set default') ||
      ((changesRows(key.onUpdate) || key.onDelete === 'set null') && feedsGeneratedColumn(table, key.columns)),
  );
  if (computed)
    throw cannotStore(table, `the action of foreign key "${computed.name}" needs a default or a generated value`);
}

const changesRows = (action: ReferentialAction): boolean => action !== 'no action' && action !== 'restrict';

function feedsGeneratedColumn({ id, columns }: Table, numbers: readonly number[]): boolean {
  const read = columns.flatMap(({ generated }) => generated?.dependencies ?? []);
  return read.some((use) => use.id === id && numbers.includes(use.column ?? 0));
}

export function unenforceable(table: Table, rule: string): PgError {
  return cannotStore(
    table,
    `the server cannot enforce "${rule}" as the pod does`,
    'It may use only built-in types and functions, and no order of an enum or a collation.',
  );
}

export function foreignKeysOf({ constraints }: Table): ForeignKeyConstraint[] {
  return constraints.filter((rule) => rule.kind === 'foreign');
}

export function hasForeignKeys(table: Table, catalog: Catalog): boolean {
  return foreignKeysOf(table).length + catalog.referencesTo(table.id).length > 0;
}

/** Such a key may exist inside a transaction that moves its tables one by one, but not at a write or a commit. */
export function refuseKeysAcrossPlaces(table: Table, catalog: Catalog): void {
  const keys = [
    ...foreignKeysOf(table).map((constraint) => ({ table, constraint })),
    ...catalog.referencesTo(table.id),
  ];
  for (const { table: child, constraint } of keys) {
    const parent = catalog.require(constraint.references.table, 'table');
    if (isSamePlace(child.record.storedOn, parent.storedOn)) continue;
    throw new PgError(
      'feature_not_supported',
      `foreign key "${constraint.name}" cannot link table "${child.name}" to table "${parent.name}", which is stored in another place`,
      { hint: 'Move both tables in one transaction, or drop the foreign key.' },
    );
  }
}

/** For a commit that has changed records. A key, a trigger or a view may have been added without a change to the table. */
export function refuseWhatCannotHold(catalog: Catalog, before: Catalog): void {
  const ids = new Set([catalog, before].flatMap(remoteTablesIn).map(({ id }) => id));
  for (const id of ids) {
    const table = catalog.relation(id) as Table | undefined;
    if (!table) continue;
    refuseKeysAcrossPlaces(table, catalog);
    if (table.record.storedOn) requireStorableRemotely(table, catalog);
  }
}

/** A cluster enforces a key on each shard by itself. */
export function requireShardColumn(
  table: Table,
  { isCluster, distributedBy }: RemoteStorage,
  index: IndexDidget,
): void {
  if (!isCluster || distributedBy === undefined || index.keys.some(({ column }) => column === distributedBy)) return;
  const { name } = table.columns.find(({ number }) => number === distributedBy)!;
  throw new PgError(
    'feature_not_supported',
    `key "${index.name}" of table "${table.name}" must hold its distribution column "${name}"`,
    { hint: `Add "${name}" to the key, or distribute the table by a column of the key.` },
  );
}

export function shardColumnRefusal(action: string, table: Table, column: string): PgError {
  return new PgError(
    'feature_not_supported',
    `cannot ${action} distribution column "${column}" of table "${table.name}"`,
    {
      hint:
        action === 'update' ? 'Delete the row, and insert it again.' : 'Distribute the table by another column first.',
    },
  );
}

export function refuseIfColumnar({ name, record: { storedOn } }: Table): void {
  if (!storedOn?.isCluster || !storedOn.columnar) return;
  throw new PgError('feature_not_supported', `cannot update or delete rows of columnar table "${name}"`, {
    hint: 'ALTER TABLE ... RESET (columnar) stores it by rows.',
  });
}
