import { esql } from '../../../engine/engine-sql.js';
import { literal } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import { requireFiles } from '../links.js';
import { appendBytes, CHUNK_BYTES, readBytes, requireStoredFile } from './streams.js';
import { sha1Of } from './uploads.js';

/** The zeros before a write beyond the end are stored like any other bytes. */
const MAX_GAP_BYTES = 64 * 2 ** 20;

/** Writes over a file's bytes from `start`, and past their end if need be. Gives the new size. */
export async function overwrite(
  store: FileStoreWriter,
  id: bigint,
  start: bigint,
  content: Uint8Array,
): Promise<bigint> {
  const { transaction, now } = store.tools;
  await requireFiles(store, esql`SELECT ${id}::BIGINT`, 'UPDATE');
  const file = await requireStoredFile(store, transaction, id);
  if (start < 0n) throw new PgError('invalid_parameter_value', 'the start of a write cannot be negative');
  if (start - file.size > MAX_GAP_BYTES) {
    throw new PgError(
      'program_limit_exceeded',
      `a write can start at most ${MAX_GAP_BYTES} bytes past the end of a file`,
    );
  }
  if (content.length === 0) return file.size;

  // The chunks that the write touches are replaced by their outer parts with the new bytes between them.
  const end = start + BigInt(content.length);
  const touched = esql`stream = ${file.stream} AND start > ${start - BigInt(CHUNK_BYTES)} AND start < ${end} AND start + octet_length(bytes) > ${start}`;
  const bounds = esql`SELECT min(start), max(start + octet_length(bytes)) FROM ${store.rows('chunks')} WHERE ${touched}`;
  const [first, last] = (await store.first(bounds, T.int8, T.int8)) as (bigint | null)[];
  const head =
    first === null ? Buffer.alloc(Number(start - file.size)) : await readBytes(store, transaction, file, first, start);
  const tail = await readBytes(store, transaction, file, end, last ?? end);
  await store.delete('chunks', touched);

  // A stream is one version of the bytes, and a word index reads each stream once.
  const stream = BigInt(transaction.newId());
  await store.update(
    'chunks',
    ['stream'],
    esql`SELECT id, ${stream} FROM ${store.rows('chunks')} WHERE stream = ${file.stream}`,
  );
  await appendBytes(store, { stream, size: first ?? file.size }, Buffer.concat([head, content, tail]));
  const size = end > file.size ? end : file.size;
  const sha1 = await sha1Of(store, transaction, { stream, size });
  const changed = esql`SELECT ${id}, ${stream}, ${size}, '${sha1}', ${literal(now, T.timestamptz)}`;
  await store.update('files', ['stream', 'size', 'sha1', 'modified'], changed);
  return size;
}
