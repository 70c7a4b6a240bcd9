/** What some publications send of one table's changes, and whether their reader may have it. */
import type { Catalog, Column, Table } from '../../didgets/catalog.js';
import { ancestorsOf } from '../../didgets/partitions.js';
import { refuseUnderRowSecurity, requirePrivilege } from '../../didgets/privileges.js';
import { identityColumns, publishingOf, type PublishedAction, type Publishing } from '../../didgets/publications.js';
import type { StoredSql } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';

export interface Route {
  /** The table that was changed. */
  readonly table: Table;
  /** The one that the subscriber is told of, and the columns of it that are sent. */
  readonly as: Table;
  readonly columns: readonly Column[];
  /** For each of those, its place among the columns of `table`, and whether it is part of the replica identity. */
  readonly places: readonly number[];
  readonly isKey: readonly boolean[];
  /** A row is sent if it passes any of an action's filters, or if there are none. An absent action is not sent. */
  readonly filters: ReadonlyMap<PublishedAction, readonly StoredSql[]>;
}

export function routeOf(
  table: Table,
  publications: readonly string[],
  database: number,
  catalog: Catalog,
): Route | undefined {
  const all = publishingOf(table, catalog).filter(
    ({ publication }) => publication.parent === database && publications.includes(publication.name),
  );
  const as = [table, ...ancestorsOf(table, catalog)].findLast(({ id }) => all.some((each) => each.as.id === id));
  if (!as) return undefined;
  const topmost = all.filter((each) => each.as.id === as.id);
  const columns = sentColumns(as, topmost);

  const filters = new Map<PublishedAction, StoredSql[]>();
  for (const action of new Set(all.flatMap(({ publication }) => publication.actions))) {
    const given = topmost.flatMap(({ publication, filter }) => (publication.actions.includes(action) ? [filter] : []));
    filters.set(action, given.includes(undefined) ? [] : (given as StoredSql[]));
  }
  const identity = identityColumns(table).map(({ name }) => name);
  return {
    table,
    as,
    columns,
    places: columns.map(({ name }) => table.columns.findIndex((column) => column.name === name)),
    isKey: columns.map(({ name }) => identity.includes(name)),
    filters,
  };
}

function sentColumns(table: Table, publishing: readonly Publishing[]): Column[] {
  const lists = publishing.map(({ columns }) =>
    table.columns.filter(({ number, generated }) => !generated && (columns?.includes(number) ?? true)),
  );
  if (new Set(lists.map((list) => list.map(({ number }) => number).join())).size === 1) return lists[0];
  const name = `${table.schema.name}.${table.name}`;
  throw new PgError(
    'feature_not_supported',
    `cannot use different column lists for table "${name}" in different publications`,
  );
}

/** By today's grants, so that a REVOKE holds for the backlog too. What has since been dropped goes by those of its time. */
export function requireRightToRead({ as, columns }: Route, role: number, now: Catalog, then: Catalog): void {
  const [catalog, table] = now.get(as.id) ? [now, now.relation(as.id)!] : [then, as];
  const isSuperuser = now.require(role, 'role').superuser;
  if (isSuperuser) return;
  requirePrivilege(catalog, role, table.schema, 'USAGE');
  for (const { number } of columns) requirePrivilege(catalog, role, table.record, 'SELECT', number);
  refuseUnderRowSecurity(catalog, role, table.record, 'replicate');
}
