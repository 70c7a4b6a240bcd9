/** Names on the server. They are given once, so a rename here changes only a record. */
import { randomBytes } from 'node:crypto';
import type { Catalog } from '../../didgets/catalog.js';
import type { TableDidget } from '../../didgets/records.js';
import type { RemoteStorage } from '../../didgets/remote-storage.js';
import { quoteIdentifier } from '../../types/identifiers.js';

/** The hidden bigint that identifies a row, as the row key does in a pod. */
export const ROW_KEY_COLUMN = 'didget_row';

/** Short enough for Citus to add a shard's number to it. */
const STEM_LENGTH = 30;

function stem(name: string): string {
  return name
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '_')
    .slice(0, STEM_LENGTH);
}

/** Each login has a schema of its own, so none needs rights on another's. */
export function schemaFor(login: string): string {
  return `didgets_${stem(login)}`;
}

/** Random, since several pods may share a server. */
export function newTableName(name: string): string {
  return `${stem(name)}_${randomBytes(5).toString('hex')}`;
}

/** `id` is new, since a dropped column of the same name stays on the server until after the commit. */
export function laterColumnName(name: string, id: number): string {
  return `${stem(name)}_${id}`;
}

/** For a constraint or index by its id (`r`), or for the guard on a column's values by the column's number (`g`). */
export function ruleName({ name }: RemoteStorage, kind: 'r' | 'g', id: number): string {
  return `${kind}${id}_${tableMark(name)}`;
}

export function tableMark(name: string): string {
  return name.slice(name.lastIndexOf('_') + 1);
}

export function remoteTableSql({ schema, name }: Pick<RemoteStorage, 'schema' | 'name'>): string {
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

export function remoteColumnSql({ columns }: RemoteStorage, number: number): string {
  return quoteIdentifier(columns.find((column) => column.number === number)!.name);
}

/** Whether one connection reaches both tables, so that a query can join them and a key can link them. */
export function isSamePlace(one: RemoteStorage | undefined, other: RemoteStorage | undefined): boolean {
  return one?.server === other?.server && one?.schema === other?.schema;
}

export function remoteTablesIn(catalog: Catalog): TableDidget[] {
  return catalog.all('table').filter(({ storedOn }) => storedOn);
}
