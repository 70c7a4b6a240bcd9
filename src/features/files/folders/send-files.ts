import { constants } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { sep } from 'node:path';
import { PIECE_BYTES, timestampText, type SqlLink, type SqlParameter } from './sql-link.js';
import { reasonOf, type FoundFile, type OnSkip } from './walk-folder.js';

/** Files up to this size go many to a statement. */
const SMALL_BYTES = 256 * 1024;
const FILES_A_BATCH = 500;

export interface SendOptions {
  readonly followLinks: boolean;
  readonly onSkip: OnSkip;
  readonly onBytes?: (file: FoundFile, count: number) => void;
  readonly signal?: AbortSignal;
}

export interface SentFile extends FoundFile {
  readonly id: string;
}

/** A pod's paths have forward slashes on every system. */
export const podPath = (path: string): string => path.replaceAll(sep, '/');

class Unreadable extends Error {}

const facts = ({ path, modified, created }: FoundFile): SqlParameter[] => [
  podPath(path),
  timestampText(modified),
  created === null ? null : timestampText(created),
];

/** Adds files to the pod, each whole or not at all, and gives those that each statement added. */
export async function* sendFiles(
  link: SqlLink,
  files: AsyncIterable<FoundFile> | Iterable<FoundFile>,
  options: SendOptions,
): AsyncGenerator<SentFile[]> {
  let batch: [FoundFile, Buffer][] = [];
  let bytes = 0;
  for await (const file of files) {
    try {
      if (file.size > SMALL_BYTES) {
        yield [{ ...file, id: await sendStream(link, piecesOf(file, options), facts(file)) }];
        continue;
      }
      const pieces = [];
      for await (const piece of piecesOf(file, options)) pieces.push(piece);
      batch.push([file, Buffer.concat(pieces)]);
      bytes += Number(file.size);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      options.onSkip(file.path, error.message);
    }
    if (batch.length < FILES_A_BATCH && bytes < PIECE_BYTES) continue;
    yield await sendBatch(link, batch);
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield await sendBatch(link, batch);
}

async function sendBatch(link: SqlLink, batch: readonly [FoundFile, Buffer][]): Promise<SentFile[]> {
  const types = ['text', 'timestamptz', 'timestamptz', 'bytea'];
  const rows = batch.map(
    (_, row) => `(${types.map((type, at) => `$${row * types.length + at + 1}::${type}`).join(', ')})`,
  );
  const ids = await link(
    `SELECT didgets.add_file(path, content, modified, created)::text
     FROM (VALUES ${rows.join(', ')}) given(path, modified, created, content)`,
    batch.flatMap(([file, content]) => [...facts(file), content]),
  );
  return batch.map(([file], at) => ({ ...file, id: ids[at][0]! }));
}

/** Each piece is a transaction of its own, so neither memory nor the write lock is held for the whole file. */
async function sendStream(link: SqlLink, pieces: AsyncIterable<Buffer>, described: SqlParameter[]): Promise<string> {
  const [[upload]] = await link('SELECT didgets.begin_upload()::text');
  try {
    for await (const piece of pieces) await link('SELECT didgets.append_upload($1, $2)::text', [upload, piece]);
    return (await link('SELECT didgets.finish_upload($1, $2, $3, $4)::text', [upload, ...described]))[0][0]!;
  } catch (error) {
    await link('SELECT didgets.cancel_upload($1)::text', [upload]).catch(() => undefined);
    throw error;
  }
}

/** The file as it was found. One that has changed since is refused, for its bytes could be half old and half new. */
async function* piecesOf(file: FoundFile, { followLinks, onBytes, signal }: SendOptions): AsyncGenerator<Buffer> {
  const unreadable = (error: unknown): never => {
    throw new Unreadable(reasonOf(error));
  };
  const flags = constants.O_RDONLY | constants.O_NONBLOCK | (followLinks ? 0 : constants.O_NOFOLLOW);
  const handle: FileHandle = await open(file.path, flags).catch(unreadable);
  try {
    let done = 0;
    while (done < file.size) {
      signal?.throwIfAborted();
      const piece = Buffer.allocUnsafe(Math.min(Number(file.size) - done, PIECE_BYTES));
      const { bytesRead } = await handle.read(piece, 0, piece.length, done).catch(unreadable);
      if (bytesRead === 0) break;
      done += bytesRead;
      yield piece.subarray(0, bytesRead);
      onBytes?.(file, bytesRead);
    }
    const { size, mtimeNs } = await handle.stat({ bigint: true }).catch(unreadable);
    if (BigInt(done) !== size || size !== file.size || mtimeNs / 1000n !== file.modified)
      throw new Unreadable('it changed while it was read');
  } finally {
    await handle.close();
  }
}
