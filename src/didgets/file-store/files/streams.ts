import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import type { Transaction } from '../../transaction.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import type { FileStore } from '../file-store.js';
import { noSuchDidget } from '../links.js';

/** The most bytes in a row of `chunks`. The engine reads 2,048 rows at once, so this bounds its memory. */
export const CHUNK_BYTES = 16 * 1024;
const PIECE_BYTES = 8 * 1024 * 1024;

export interface Stream {
  readonly stream: bigint;
  readonly size: bigint;
}

export interface StoredFile extends Stream {
  readonly name: string;
}

export async function appendBytes(store: FileStoreWriter, { stream, size }: Stream, bytes: Uint8Array): Promise<void> {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
    chunks.push([stream, size + BigInt(at), bytes.subarray(at, at + CHUNK_BYTES)]);
  await store.insert('chunks', chunks);
}

/** `rows` is a subquery of `stream` and all its `content`. */
export async function writeStreams(store: FileStoreWriter, rows: EngineSql): Promise<void> {
  const starts = esql`SELECT stream, content, unnest(range(0, octet_length(content), ${CHUNK_BYTES})) AS start FROM ${rows}`;
  await store.insert(
    'chunks',
    esql`SELECT stream, start, content[start + 1 : start + ${CHUNK_BYTES}] FROM (${starts})`,
  );
}

/** A file that the role may read and that has bytes. */
export async function requireStoredFile(store: FileStore, transaction: Transaction, id: bigint): Promise<StoredFile> {
  const sql = esql`SELECT stream, size, name FROM ${store.files()} WHERE id = ${id}`;
  const [row] = await transaction.rows(sql, [T.int8, T.int8, T.text]);
  if (!row) throw noSuchDidget(id, 'file');
  const [stream, size, name] = row as [bigint | null, bigint, string];
  if (stream !== null) return { stream, size, name };
  throw new PgError('object_not_in_prerequisite_state', `the bytes of file "${name}" are not in the pod`, {
    detail: 'Only its record was registered.',
  });
}

/** The bytes from `start` up to `end`, a few megabytes at a time. */
export async function* readStream(
  store: FileStore,
  transaction: Transaction,
  { stream, size }: Stream,
  start = 0n,
  end = size,
): AsyncGenerator<Buffer> {
  for (let from = start; from < end; from += BigInt(PIECE_BYTES)) {
    const length = Math.min(Number(end - from), PIECE_BYTES);
    const within = `start > ${from - BigInt(CHUNK_BYTES)} AND start < ${from + BigInt(length)}`;
    const sql = esql`SELECT start, bytes FROM ${store.rows('chunks')} WHERE stream = ${stream} AND ${within}`;
    const piece = Buffer.allocUnsafe(length);
    let filled = 0;
    for (const [at, bytes] of (await transaction.rows(sql, [T.int8, T.bytea])) as [bigint, Uint8Array][]) {
      const offset = Number(at - from);
      const part = bytes.subarray(Math.max(-offset, 0), length - offset);
      piece.set(part, Math.max(offset, 0));
      filled += part.length;
    }
    if (filled !== length) throw new PgError('data_corrupted', `some bytes of a file are missing after offset ${from}`);
    yield piece;
  }
}

export async function readBytes(
  store: FileStore,
  transaction: Transaction,
  stream: Stream,
  start = 0n,
  end = stream.size,
): Promise<Buffer> {
  const pieces = [];
  for await (const piece of readStream(store, transaction, stream, start, end)) pieces.push(piece);
  return Buffer.concat(pieces);
}

/** At least the first `length` bytes of each of these streams, which are in order. */
export async function readStarts(
  store: FileStore,
  transaction: Transaction,
  streams: readonly bigint[],
  length: number,
): Promise<Map<bigint, Buffer>> {
  const within = `stream BETWEEN ${streams[0]} AND ${streams.at(-1)!} AND stream IN (${streams.join(', ')})`;
  const sql = esql`SELECT stream, bytes FROM ${store.rows('chunks')} WHERE ${within} AND start < ${length} ORDER BY stream, start`;
  const chunks = new Map(streams.map((stream): [bigint, Uint8Array[]] => [stream, []]));
  for (const [stream, bytes] of await transaction.rows(sql, [T.int8, T.bytea]))
    chunks.get(stream as bigint)!.push(bytes as Uint8Array);
  return new Map([...chunks].map(([stream, parts]) => [stream, Buffer.concat(parts)]));
}

/** The name of the file whose bytes a stream holds. */
export async function nameOfStream(store: FileStore, transaction: Transaction, stream: bigint): Promise<string> {
  const rows = await transaction.rows(esql`SELECT name FROM ${store.rows('files')} WHERE stream = ${stream}`, [T.text]);
  return rows[0][0] as string;
}
