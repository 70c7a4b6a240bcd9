import { createHash } from 'node:crypto';
import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { literal } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import type { Transaction } from '../../transaction.js';
import { tagPhotos } from '../contents/photo-tags.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import type { FileStore } from '../file-store.js';
import { noSuchDidget } from '../links.js';
import { putFiles } from './file-records.js';
import { appendBytes, readStream, type Stream } from './streams.js';

/** An upload that gains nothing for a day is cleared away by the next one that begins. */
const ABANDONED_MICROS = 24n * 3600n * 1_000_000n;

export interface FileFacts {
  readonly path: string | null;
  readonly modified: bigint | null;
  readonly created: bigint | null;
}

const timestamp = (micros: bigint | null): EngineSql => literal(micros, T.timestamptz);

export async function beginUpload(store: FileStoreWriter): Promise<bigint> {
  store.require('INSERT');
  const { now } = store.tools;
  const abandoned = esql`SELECT id FROM ${store.rows('uploads')} WHERE touched < ${timestamp(now - ABANDONED_MICROS)}`;
  for (const [id] of await store.transaction.rows(abandoned, [T.int8])) await discard(store, id as bigint);
  const id = store.transaction.newId();
  await store.insertKeyed('uploads', esql`SELECT ${id}, ${store.role}, 0, ${timestamp(now)}`);
  return BigInt(id);
}

export async function requireUpload(store: FileStore, transaction: Transaction, id: bigint): Promise<Stream> {
  const sql = esql`SELECT size FROM ${store.rows('uploads')} WHERE id = ${id} AND owner = ${store.role}`;
  const [row] = await transaction.rows(sql, [T.int8]);
  if (!row) throw noSuchDidget(id, 'upload');
  return { stream: id, size: row[0] as bigint };
}

/** Gives the size so far. */
export async function appendUpload(store: FileStoreWriter, id: bigint, bytes: Uint8Array): Promise<bigint> {
  store.require('INSERT');
  const upload = await requireUpload(store, store.transaction, id);
  await appendBytes(store, upload, bytes);
  const size = upload.size + BigInt(bytes.length);
  await store.update('uploads', ['size', 'touched'], esql`SELECT ${id}, ${size}, ${timestamp(store.tools.now)}`);
  return size;
}

export async function sha1Of(store: FileStore, transaction: Transaction, stream: Stream): Promise<string> {
  const hash = createHash('sha1');
  for await (const piece of readStream(store, transaction, stream)) hash.update(piece);
  return hash.digest('hex');
}

/** Makes the upload a file's bytes, and gives the file's id. */
export async function finishUpload(
  store: FileStoreWriter,
  { stream, size }: Stream,
  sha1: string,
  { path, modified, created }: FileFacts,
): Promise<bigint> {
  const file = esql`(SELECT 1 AS n, ${literal(path, T.text)} AS path, ${stream} AS stream, ${size} AS size,
    '${sha1}' AS sha1, ${timestamp(modified ?? store.tools.now)} AS modified, ${timestamp(created)} AS created)`;
  const [, id] = (await store.first(await putFiles(store, file), T.int8, T.int8))!;
  await store.delete('uploads', esql`id = ${stream}`);
  await tagPhotos(store, esql`SELECT ${id as bigint}`);
  return id as bigint;
}

export async function cancelUpload(store: FileStoreWriter, id: bigint): Promise<void> {
  await requireUpload(store, store.transaction, id);
  await discard(store, id);
}

async function discard(store: FileStoreWriter, id: bigint): Promise<void> {
  await store.delete('chunks', esql`stream = ${id}`);
  await store.delete('uploads', esql`id = ${id}`);
}
