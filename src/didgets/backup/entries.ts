/** The files that stand for a pod at one moment. */

import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Catalog, Table } from '../catalog.js';
import { POD_FORMAT } from '../pod-format.js';
import type { Pod } from '../pod.js';
import type { Didget } from '../records.js';
import type { Transaction } from '../transaction.js';
import { MANIFEST, type Entry } from './forms.js';
import { BACKUP_KIND, type Manifest } from './manifest.js';

export const recordName = ({ id }: Pick<Didget, 'id'>): string => `${id}.json`;
export const rowsName = ({ id }: Pick<Table, 'id'>): string => `${id}.parquet`;

export const smallEntry = (name: string, bytes: Buffer): Entry => ({ name, size: bytes.length, bytes: [bytes] });

function jsonEntry(name: string, value: object): Entry {
  return smallEntry(name, Buffer.from(`${JSON.stringify(value, null, 2)}\n`));
}

/** The file is opened each time that the entry's bytes are read. */
export async function fileEntry(name: string, path: string): Promise<Entry> {
  const read = (): AsyncIterator<Buffer> => createReadStream(path, { highWaterMark: 2 ** 20 })[Symbol.asyncIterator]();
  return { name, size: (await stat(path)).size, bytes: { [Symbol.asyncIterator]: read } };
}

/** Value indexes and member columns are left out, since a restore makes them anew. */
export function recordEntry(record: Didget): Entry {
  return jsonEntry(
    recordName(record),
    record.type === 'tag' ? { ...record, byValue: undefined, members: undefined } : record,
  );
}

/** Counters only move on, so where they stand after a snapshot is past every value in it. */
export function countersOf(pod: Pod, catalog: Catalog): Manifest['counters'] {
  return pod.counterMarks(catalog).map(({ id, value, called }) => ({ id, value: String(value), called }));
}

export function manifestEntry(facts: Pick<Manifest, 'didgets' | 'counters' | 'partSize' | 'withoutRows'>): Entry {
  const manifest: Manifest = { kind: BACKUP_KIND, format: POD_FORMAT, made: new Date().toISOString(), ...facts };
  return jsonEntry(MANIFEST, manifest);
}

/** Lends `work` a transaction that sees the pod at one moment, and tells it how many commits came before. */
export async function withSnapshot<Result>(
  pod: Pod,
  label: string,
  signal: AbortSignal,
  work: (transaction: Transaction, commits: number) => Promise<Result>,
): Promise<Result> {
  const client = pod.connect(label);
  try {
    const transaction = client.begin();
    transaction.isolation = 'repeatable read';
    await transaction.beginStatement(signal);
    return await work(transaction, await transaction.pinSnapshot());
  } finally {
    await client.close();
  }
}
