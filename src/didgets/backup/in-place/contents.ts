import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { isTable, type Catalog, type Table } from '../../catalog.js';
import type { Didget } from '../../records.js';
import { currentPath, SUMS } from '../checksums.js';
import { recordName, rowsName } from '../entries.js';
import type { Manifest } from '../manifest.js';
import { writeTableSql } from '../table-file.js';

/** What the working file remembers of one version of the folder, so that a write-back need not read it. */
export interface Contents {
  /** The checksum of the folder's list of checksums, which tells its versions apart. */
  readonly identity: string;
  readonly format: number;
  readonly partSize?: number;
  readonly counters: Manifest['counters'];
  /** By name, the files of the records and the rows. */
  readonly files: Readonly<Record<string, KnownFile>>;
}

export interface KnownFile {
  readonly sum: string;
  readonly size: number;
  /** That of the `Source` that it was made from. */
  readonly stamp: string;
}

/** What one file is made from: a record, or a table's rows. */
export type Source = { readonly name: string; readonly stamp: string } & (
  { readonly kind: 'record'; readonly record: Didget } | { readonly kind: 'rows'; readonly table: Table }
);

const sha256 = (bytes: string | Buffer): string => createHash('sha256').update(bytes).digest('hex');

export async function identityOf(folder: string): Promise<string> {
  return sha256(await readFile(currentPath(folder, SUMS)));
}

/** A record's stamp changes whenever it does. That of rows tells only the names and types of their columns. */
export function sourcesOf(catalog: Catalog): Source[] {
  return catalog.everything().flatMap((record): Source[] => {
    const own: Source = { kind: 'record', name: recordName(record), stamp: String(record.version), record };
    const table = catalog.relation(record.id);
    if (!table || !isTable(table) || table.record.storedOn) return [own];
    const shape = [writeTableSql(table, '').text, table.columns.map(({ type }) => [type.oid, type.typmod])];
    return [own, { kind: 'rows', name: rowsName(table), stamp: sha256(JSON.stringify(shape)), table }];
  });
}
