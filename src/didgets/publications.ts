/** Publications: their records, which tables they hold, and the rule that they give the write path. */
import { PgError } from '../types/pg-error.js';
import { isTable, type Catalog, type Column, type Table } from './catalog.js';
import type { ChangeSet } from './change-set.js';
import { ancestorsOf, isPartitioned } from './partitions.js';
import type { Didget, IndexDidget, RecordBase, StoredSql } from './records.js';

export type PublishedAction = ChangeSet['op'];

/** Its parent is a database. */
export interface PublicationDidget extends RecordBase {
  readonly type: 'publication';
  readonly subtype: 'publication';
  readonly allTables?: boolean;
  readonly actions: readonly PublishedAction[];
  /** Whether a partition's changes are sent as those of its topmost published ancestor. */
  readonly viaRoot?: boolean;
}

/** A table or a schema in its parent publication. Its name is that one's id. */
export type PublishedDidget = RecordBase & { readonly type: 'published' } & (
    | {
        readonly subtype: 'member table';
        readonly table: number;
        readonly columns?: readonly number[];
        readonly filter?: StoredSql;
      }
    | { readonly subtype: 'member schema'; readonly schema: number }
  );

/** How one publication sends the changes of one table. */
export interface Publishing {
  readonly publication: PublicationDidget;
  /** The table itself, or an ancestor. `columns` and `filter` are about this one. */
  readonly as: Table;
  readonly columns?: readonly number[];
  readonly filter?: StoredSql;
}

const known = new WeakMap<Catalog, Map<number, readonly Publishing[]>>();

export function isPublishable({ record, schema }: Table): boolean {
  return record.subtype === 'table' && !record.unlogged && !record.storedOn && schema.subtype === 'schema';
}

export function membersOf({ id }: PublicationDidget, catalog: Catalog): PublishedDidget[] {
  return catalog.children(id).filter((record) => record.type === 'published');
}

/** Whether tables join it without their owner's say. */
export function isOpenEnded({ id, allTables }: PublicationDidget, catalog: Catalog): boolean {
  return allTables ?? catalog.children(id).some(({ subtype }) => subtype === 'member schema');
}

function memberOf(publication: PublicationDidget, id: number, catalog: Catalog): PublishedDidget | undefined {
  return catalog.find(publication.id, String(id), 'published');
}

function publishingBy(publication: PublicationDidget, table: Table, catalog: Catalog): Publishing[] {
  const holdsWhole = ({ schema }: Table): boolean =>
    publication.allTables ?? !!memberOf(publication, schema.id, catalog);
  const holds = (each: Table): boolean => holdsWhole(each) || !!memberOf(publication, each.id, catalog);
  const top = [table, ...ancestorsOf(table, catalog)].findLast(holds);
  if (!top) return [];
  const as = publication.viaRoot ? top : table;
  const member = holdsWhole(as) ? undefined : memberOf(publication, as.id, catalog);
  if (member?.subtype !== 'member table') return [{ publication, as }];
  return [{ publication, as, columns: member.columns, filter: member.filter }];
}

/** One for each publication that holds the table, directly or through its schema or an ancestor. */
export function publishingOf(table: Table, catalog: Catalog): readonly Publishing[] {
  const publications = catalog.all('publication');
  if (publications.length === 0 || !isPublishable(table)) return [];
  const byTable = known.get(catalog) ?? new Map<number, readonly Publishing[]>();
  known.set(catalog, byTable);
  if (!byTable.has(table.id)) {
    const ofDatabase = publications.filter(({ parent }) => parent === table.schema.parent);
    byTable.set(
      table.id,
      ofDatabase.flatMap((publication) => publishingBy(publication, table, catalog)),
    );
  }
  return byTable.get(table.id)!;
}

export function isPublished(table: Table, catalog: Catalog): boolean {
  return publishingOf(table, catalog).length > 0;
}

export function publishableTables(database: number, catalog: Catalog): Table[] {
  return catalog.all('table').flatMap(({ id }) => {
    const table = catalog.relation(id)!;
    return isTable(table) && isPublishable(table) && table.schema.parent === database ? table : [];
  });
}

/** The tables that a subscriber sees. */
export function publishedTables(publication: PublicationDidget, catalog: Catalog): Publishing[] {
  return publishableTables(publication.parent, catalog).flatMap((table) =>
    publishingOf(table, catalog).filter(
      (each) =>
        each.publication === publication && each.as.id === table.id && (publication.viaRoot ?? !isPartitioned(table)),
    ),
  );
}

/** The index whose columns name a changed row. A deferrable key cannot, since two rows may share it for a time. */
export function replicaIndex({ record, constraints, indexes }: Table): IndexDidget | undefined {
  const key = constraints.find(({ kind, deferrable }) => kind === 'primary' && !deferrable);
  const id = record.replicaIdentity ?? (key && 'index' in key ? key.index : undefined);
  return indexes.find((index) => index.id === id);
}

/** Empty when the table has no replica identity. */
export function identityColumns(table: Table): readonly Column[] {
  if (table.record.replicaIdentity === 'full') return table.columns;
  const keys = replicaIndex(table)?.keys ?? [];
  return table.columns.filter(({ number }) => keys.some(({ column }) => column === number));
}

/** Refuses to put a table where its changes would no longer reach its subscribers. */
export function requireStillPublishable(records: readonly Didget[], before: Catalog): void {
  for (const record of before.all('publication').length > 0 ? records : []) {
    const old = record.type === 'table' && (before.relation(record.id) as Table | undefined);
    if (!old || !isPublished(old, before)) continue;
    const refuse = (change: string): PgError =>
      new PgError('object_not_in_prerequisite_state', `cannot ${change} because it is part of a publication`);
    if (record.storedOn) throw refuse(`move table "${record.name}" to a server`);
    const isListed = before.all('published').some(({ name }) => name === String(record.id));
    if (record.unlogged && isListed) throw refuse(`change table "${record.name}" to unlogged`);
  }
}

/** Refuses an update or a delete that a subscriber could not apply. */
export function requireReplicaIdentity({ table, op }: ChangeSet, catalog: Catalog): void {
  if (op !== 'update' && op !== 'delete') return;
  const sending = publishingOf(table, catalog).filter(({ publication }) => publication.actions.includes(op));
  if (sending.length === 0 || isPartitioned(table)) return;
  const subject = `cannot ${op === 'update' ? 'update' : 'delete from'} table "${table.name}"`;
  const identity = identityColumns(table).map(({ name }) => name);
  for (const { as, columns, filter } of sending) {
    const namesOf = (numbers: readonly (number | undefined)[]): string[] =>
      as.columns.flatMap(({ number, name }) => (numbers.includes(number) ? name : []));
    const filtered = namesOf(filter?.dependencies.flatMap(({ id, column }) => (id === as.id ? column : [])) ?? []);
    if (filtered.some((name) => !identity.includes(name))) {
      const detail = 'Column used in the publication WHERE expression is not part of the replica identity.';
      throw new PgError('invalid_column_reference', subject, { detail });
    }
    const isFull = table.record.replicaIdentity === 'full';
    if (columns && (isFull || identity.some((name) => !namesOf(columns).includes(name)))) {
      const detail = 'Column list used by the publication does not cover the replica identity.';
      throw new PgError('invalid_column_reference', subject, { detail });
    }
  }
  if (identity.length > 0 || table.record.replicaIdentity === 'full') return;
  throw new PgError(
    'object_not_in_prerequisite_state',
    `${subject} because it does not have a replica identity and publishes ${op}s`,
    {
      hint: `To enable ${op === 'update' ? 'updating' : 'deleting from'} the table, set REPLICA IDENTITY using ALTER TABLE.`,
    },
  );
}
