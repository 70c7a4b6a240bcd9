import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { z } from 'zod';
import type { Session } from '../../session/session.js';
import { PgError } from '../../types/pg-error.js';
import type { Value } from '../../types/value.js';
import { HttpError, readJson, send } from '../http.js';
import type { Call } from '../route.js';

const PIECE_BYTES = 4 << 20;

async function valueOf(session: Session, sql: string, ...parameters: (string | null)[]): Promise<Value> {
  return (await session.query(sql, parameters)).rows[0]?.[0] ?? null;
}

async function* pieces(bytes: Readable): AsyncGenerator<Buffer> {
  let [chunks, size] = [[] as Buffer[], 0];
  for await (const chunk of bytes as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    if ((size += chunk.length) < PIECE_BYTES) continue;
    yield Buffer.concat(chunks);
    [chunks, size] = [[], 0];
  }
  if (size > 0) yield Buffer.concat(chunks);
}

/** A browser does not tell where a dropped file lies, so it is filed under its content: two files of one name do not replace each other. */
export async function addFile({ request, url, workspace, signal }: Call): Promise<void> {
  const [name, zone, modified] = ['name', 'zone', 'modified'].map((key) => url.searchParams.get(key));
  if (!name || name.split('/').some((part) => /^\.{0,2}$|\0/.test(part)))
    throw new HttpError(400, 'the file has no valid name');
  await workspace.run({ signal }, async (session) => {
    if (zone !== null && !(await valueOf(session, 'SELECT didgets.accepts($1, $2)', zone, name)))
      throw new PgError('invalid_parameter_value', `drop zone "${zone}" does not accept this kind of file`);
    const upload = String(await valueOf(session, 'SELECT didgets.begin_upload()'));
    try {
      const hash = createHash('sha256');
      for await (const piece of pieces(request)) {
        hash.update(piece);
        await session.query('SELECT didgets.append_upload($1, $2)', [upload, `\\x${piece.toString('hex')}`]);
      }
      const path = `dropped/${hash.digest('hex').slice(0, 12)}/${name}`;
      await session.query('BEGIN');
      const finish = 'SELECT didgets.finish_upload($1, $2, to_timestamp($3::float8 / 1000))';
      const id = String(await valueOf(session, finish, upload, path, modified));
      if (zone !== null) await session.query('CALL didgets.run($1, ARRAY[$2::int8])', [zone, id]);
      await session.query('COMMIT');
    } catch (error) {
      await session.query('ROLLBACK');
      await session.query('SELECT didgets.cancel_upload($1)', [upload]).catch(() => undefined);
      throw error;
    }
  });
}

/** Offers a file's bytes, or the first `length` of them. */
export async function getFile({ request, workspace, downloads, signal }: Call): Promise<object> {
  const { id, length = Infinity } = await readJson(
    request,
    z.object({ id: z.string(), length: z.int().min(0).optional() }),
  );
  const name = await workspace.run({ signal }, async (session) => {
    await session.query('SELECT didgets.read_file($1, 0, 0)', [id]);
    return valueOf(session, 'SELECT name FROM didgets.files WHERE id = $1', id);
  });
  if (typeof name !== 'string') throw new PgError('undefined_file', `file ${id} does not exist`);
  return downloads.offer(name, (response, gone) =>
    workspace.run({ signal: gone }, async (session) => {
      await session.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
      for (let start = 0, wanted; (wanted = Math.min(PIECE_BYTES, length - start)) > 0; start += wanted) {
        const piece = await valueOf(session, 'SELECT didgets.read_file($1, $2, $3)', id, String(start), String(wanted));
        await send(response, piece as Uint8Array);
        if ((piece as Uint8Array).length < wanted) return;
      }
    }),
  );
}
