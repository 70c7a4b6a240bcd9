import type { Catalog, Column, Table } from '../../../didgets/catalog.js';
import { hasPrivilege, isUnderRowSecurity } from '../../../didgets/privileges.js';
import type { FormatContext } from '../../../types/format-context.js';
import { parseJsonb } from '../../../types/json/json-reader.js';
import { printJsonb, type Json } from '../../../types/json/json-value.js';
import { PgError } from '../../../types/pg-error.js';
import { splitRecord } from '../../../types/record-text.js';
import { parseText } from '../../../types/text-form.js';
import type { Row } from '../../../types/value.js';

/** What to watch. A part that is left out matches anything. */
export interface WatchSpec {
  readonly role: number;
  readonly database: number;
  readonly format: FormatContext;
  readonly table?: number;
  /** The primary key as text; for several columns, a JSON object or array or a row literal. */
  readonly rowKey?: string;
  /** By number, which follows a rename, when the table is given. */
  readonly column?: number | string;
  /** Only for things that come and go. */
  readonly existence?: boolean;
  /** A commit that changes more of the watched rows of a table gives a summary. */
  readonly rowLimit: number;
}

/** A spec as it applies to one table, cut down to what its role may read. */
export interface WatchScope {
  readonly table: Table;
  readonly readable: readonly Column[];
  /** Empty when there is no primary key that the role may read. */
  readonly identity: readonly Column[];
  readonly key?: Row;
  readonly column?: Column;
  readonly existence: boolean;
}

export function primaryKeyOf({ constraints, columns }: Pick<Table, 'constraints' | 'columns'>): Column[] {
  const primary = constraints.find(({ kind }) => kind === 'primary');
  const numbers = primary?.kind === 'primary' ? primary.columns : [];
  return numbers.map((number) => columns.find((column) => column.number === number)!);
}

export function isInDatabase({ schema }: Table, database: number): boolean {
  return schema.subtype === 'schema' && schema.parent === database;
}

/** Undefined when the spec matches nothing in the table. For a partition, the watched table's privileges count. */
export function scopeOf(spec: WatchSpec, table: Table, catalog: Catalog): WatchScope | undefined {
  const { role, rowKey } = spec;
  const isWatched = spec.table === undefined || spec.table === table.id;
  const watched = isWatched ? table : (catalog.relation(spec.table) as Table | undefined);
  if (!watched) return undefined;
  const numberOf = (column: Column): number | undefined =>
    isWatched ? column.number : watched.columns.find(({ name }) => name === column.name)?.number;
  if (!hasPrivilege(catalog, role, watched.schema, 'USAGE')) return undefined;
  // Changes do not pass through the table's policies.
  if (isUnderRowSecurity(catalog, role, watched.record)) return undefined;
  const readable = table.columns.filter((each) =>
    hasPrivilege(catalog, role, watched.record, 'SELECT', numberOf(each)),
  );
  const primary = primaryKeyOf(table);
  const identity = primary.every((column) => readable.includes(column)) ? primary : [];
  const column = readable.find(
    (each) => spec.column === each.name || (spec.column !== undefined && spec.column === numberOf(each)),
  );
  if (readable.length === 0 || (spec.column !== undefined && !column)) return undefined;
  const scope = { table, readable, identity, column, existence: spec.existence ?? false };
  if (rowKey === undefined) return scope;
  try {
    return identity.length > 0 ? { ...scope, key: parseRowKey(rowKey, identity, spec.format) } : undefined;
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  }
}

export function parseRowKey(text: string, identity: readonly Column[], format: FormatContext): Row {
  const parts = identity.length === 1 ? [text] : keyParts(text, identity);
  if (parts.length !== identity.length || parts.includes(null)) {
    const names = identity.map(({ name }) => name).join(', ');
    throw new PgError('invalid_parameter_value', `row key "${text}" does not give the columns (${names})`);
  }
  return identity.map(({ type }, at) => parseText(type, parts[at]!, format));
}

function keyParts(text: string, identity: readonly Column[]): (string | null)[] {
  if (text.trimStart().startsWith('(')) return splitRecord(text, identity.length);
  const json = /^\s*[[{]/.test(text) ? parseJsonb(text) : [];
  const parts = json instanceof Map ? identity.map(({ name }) => json.get(name) ?? null) : (json as Json[]);
  return parts.map((part) => (part === null || typeof part === 'string' ? part : printJsonb(part)));
}
