import { randomUUID } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { PgError } from '../../types/pg-error.js';
import { isTable } from '../catalog.js';
import type { Pod } from '../pod.js';
import { tablesWithoutRows } from '../remote-storage.js';
import type { Transaction } from '../transaction.js';
import { Checksums, SUMS } from './checksums.js';
import { countersOf, fileEntry, manifestEntry, recordEntry, rowsName, smallEntry, withSnapshot } from './entries.js';
import { fileError, putInPlace } from './file-system.js';
import { holdsOnlyBackup, PART_SIZE, writeEntries, type BackupForm, type Entry } from './forms.js';
import { writeTableSql } from './table-file.js';

export interface BackupOptions {
  /** `file` unless `partSize` is given. */
  readonly form?: BackupForm;
  /** In bytes. */
  readonly partSize?: number;
  /** Allows the path to hold an older backup, which stays until the new one is whole. */
  readonly replace?: boolean;
  readonly signal?: AbortSignal;
}

/** Writes the pod as it is at one moment, and gives the bytes of its records and rows. It waits for no writer and keeps none waiting. */
export async function backUp(pod: Pod, givenPath: string, options: BackupOptions = {}): Promise<number> {
  const { partSize = PART_SIZE.usual, signal = new AbortController().signal } = options;
  const { form = options.partSize === undefined ? 'file' : 'parts' } = options;
  if (options.partSize !== undefined && form !== 'parts')
    throw new PgError('invalid_parameter_value', `a backup in the form "${form}" has no part size`);
  if (!(partSize >= PART_SIZE.least)) throw new PgError('invalid_parameter_value', 'a part must be at least 1kB');
  const path = resolve(givenPath);
  const draft = join(dirname(path), `.${basename(path)}.${randomUUID().slice(0, 8)}.partial`);
  const total = { bytes: 0 };
  try {
    if (existsSync(path) && realpathSync(path) === pod.path)
      throw new PgError('duplicate_file', `"${path}" is the pod itself`, { hint: 'Choose another path.' });
    await requireFree(path, options.replace === true);
    await mkdir(dirname(path), { recursive: true });
    await withSnapshot(pod, 'a backup', signal, (transaction) =>
      pod.withScratch((scratch) => {
        const entries = entriesOf(pod, transaction, scratch, form === 'parts' ? partSize : undefined);
        return writeEntries(summed(entries, total, signal), draft, form, partSize);
      }),
    );
    await putInPlace(draft, path);
    return total.bytes;
  } catch (error) {
    await rm(draft, { recursive: true, force: true }).catch(() => undefined);
    throw fileError(error, `could not write backup "${path}"`);
  }
}

async function requireFree(path: string, replace: boolean): Promise<void> {
  if (!existsSync(path)) return;
  if (!(await holdsOnlyBackup(path)))
    throw new PgError('duplicate_file', `"${path}" exists and is not a backup`, { hint: 'Choose another path.' });
  if (!replace && !(await isEmptyFolder(path)))
    throw new PgError('duplicate_file', `backup "${path}" already exists`, {
      hint: 'Choose another path, or ask to replace it.',
    });
}

async function isEmptyFolder(path: string): Promise<boolean> {
  return (await stat(path)).isDirectory() && (await readdir(path)).length === 0;
}

async function* entriesOf(
  pod: Pod,
  transaction: Transaction,
  scratch: string,
  partSize: number | undefined,
): AsyncGenerator<Entry> {
  const { catalog } = transaction;
  const records = catalog.everything();
  const withoutRows = tablesWithoutRows(catalog);
  yield manifestEntry({ didgets: records.length, counters: countersOf(pod, catalog), partSize, withoutRows });
  for (const record of records) {
    yield recordEntry(record);
    const table = catalog.relation(record.id);
    if (!table || !isTable(table) || table.record.storedOn) continue;
    const file = join(scratch, rowsName(table));
    await transaction.rows(writeTableSql(table, file), []);
    yield await fileEntry(rowsName(table), file);
    await rm(file);
  }
}

async function* summed(
  entries: AsyncIterable<Entry>,
  total: { bytes: number },
  signal: AbortSignal,
): AsyncGenerator<Entry> {
  const sums = new Checksums();
  for await (const entry of entries) {
    signal.throwIfAborted();
    total.bytes += entry.size;
    yield { ...entry, bytes: sums.of(entry.name, entry.bytes) };
  }
  yield smallEntry(SUMS, sums.text());
}
