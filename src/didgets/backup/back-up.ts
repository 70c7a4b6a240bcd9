import { randomUUID } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { PgError } from '../../types/pg-error.js';
import { isTable } from '../catalog.js';
import { POD_FORMAT } from '../pod-format.js';
import type { Pod } from '../pod.js';
import type { Transaction } from '../transaction.js';
import { Checksums, SUMS } from './checksums.js';
import { fileError, putInPlace } from './file-system.js';
import { holdsOnlyBackup, MANIFEST, writeEntries, type BackupForm, type Entry } from './forms.js';
import { BACKUP_KIND, type Manifest } from './manifest.js';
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

const PART_SIZE = { least: 1024, usual: 2 ** 30 };

/** Writes the pod as it is at one moment, and gives the bytes of its records and rows. It waits for no writer and keeps none waiting. */
export async function backUp(pod: Pod, givenPath: string, options: BackupOptions = {}): Promise<number> {
  const { partSize = PART_SIZE.usual, signal = new AbortController().signal } = options;
  const { form = options.partSize === undefined ? 'file' : 'parts' } = options;
  if (options.partSize !== undefined && form !== 'parts')
    throw new PgError('invalid_parameter_value', `a backup in the form "${form}" has no part size`);
  if (!(partSize >= PART_SIZE.least)) throw new PgError('invalid_parameter_value', 'a part must be at least 1kB');
  const path = resolve(givenPath);
  const draft = join(dirname(path), `.${basename(path)}.${randomUUID().slice(0, 8)}.partial`);
  const client = pod.connect('a backup');
  const total = { bytes: 0 };
  try {
    await requireFree(path, options.replace === true);
    await mkdir(dirname(path), { recursive: true });
    const transaction = client.begin();
    transaction.isolation = 'repeatable read';
    await transaction.beginStatement(signal);
    await transaction.pinSnapshot();
    await pod.withScratch((scratch) =>
      writeEntries(summed(entriesOf(pod, transaction, scratch), total, signal), draft, form, partSize),
    );
    await putInPlace(draft, path);
    return total.bytes;
  } catch (error) {
    await rm(draft, { recursive: true, force: true }).catch(() => undefined);
    throw fileError(error, `could not write backup "${path}"`);
  } finally {
    await client.close();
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

const small = (name: string, bytes: Buffer): Entry => ({ name, size: bytes.length, bytes: [bytes] });
const json = (name: string, value: object): Entry => small(name, Buffer.from(`${JSON.stringify(value, null, 2)}\n`));

async function* entriesOf(pod: Pod, transaction: Transaction, scratch: string): AsyncGenerator<Entry> {
  const { catalog } = transaction;
  const records = catalog.everything();
  // Counters only move on, so where they stand after the snapshot is past every value in it.
  const counters = pod.counterMarks(catalog).map(({ id, value, called }) => ({ id, value: String(value), called }));
  const made = new Date().toISOString();
  yield json(MANIFEST, {
    kind: BACKUP_KIND,
    format: POD_FORMAT,
    made,
    didgets: records.length,
    counters,
  } satisfies Manifest);
  for (const record of records) {
    // Value indexs are sorted anew by a restore.
    yield json(`${record.id}.json`, record.type === 'tag' ? { ...record, byValue: undefined } : record);
    const table = catalog.relation(record.id);
    if (!table || !isTable(table)) continue;
    const name = `${record.id}.parquet`;
    const file = join(scratch, name);
    await transaction.rows(writeTableSql(table, file), []);
    yield { name, size: (await stat(file)).size, bytes: createReadStream(file, { highWaterMark: 2 ** 20 }) };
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
  yield small(SUMS, sums.text());
}
