import { defineKind, moveFiles, putFiles, removeFiles } from '../../didgets/file-store/files/file-records.js';
import { readStream, requireStoredFile, writeStreams } from '../../didgets/file-store/files/streams.js';
import * as uploads from '../../didgets/file-store/files/uploads.js';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import { bulkFunction, functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Calls } from '../../functions/registry/implementation.js';
import type { Routine } from '../../functions/registry/routine.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { complete, required, fileStoreReader, fileStoreWriter, WRITES, WRITES_WITH_NULLS } from './open-store.js';

/** One value is held in memory several times over on its way to the client. */
const MOST_READ_BYTES = 128 * 2 ** 20;

async function addFiles(context: StatementContext, { sql, count }: Calls): Promise<EngineSql> {
  const store = await fileStoreWriter(context);
  store.require('INSERT');
  if (await store.first(esql`SELECT n FROM ${sql} WHERE content IS NULL`, T.int8)) required(null, 'content');
  const streams = esql`(SELECT *, ${store.transaction.newId(count) - 1} + row_number() OVER () AS stream FROM ${sql})`;
  const modified = esql`coalesce(modified, ${literal(store.tools.now, T.timestamptz)})`;
  const files = await store.stage(
    esql`SELECT n, path, stream, octet_length(content), sha1(content), ${modified}, created FROM ${streams}`,
    {
      n: T.int8,
      path: T.text,
      stream: T.int8,
      size: T.int8,
      sha1: T.text,
      modified: T.timestamptz,
      created: T.timestamptz,
    },
  );
  await writeStreams(store, streams);
  return putFiles(store, files.sql);
}

async function registerFiles(context: StatementContext, { sql }: Calls): Promise<EngineSql> {
  const store = await fileStoreWriter(context);
  const wrong = `size < 0 OR NOT regexp_full_match(sha1, '[0-9a-fA-F]{40}')`;
  if (await store.first(esql`SELECT n FROM ${sql} WHERE ${wrong}`, T.int8)) {
    throw new PgError('invalid_parameter_value', 'a size cannot be negative, and a SHA-1 is 40 hexadecimal digits');
  }
  const columns = 'n, path, NULL::BIGINT AS stream, size, lower(sha1) AS sha1, modified, NULL::TIMESTAMP AS created';
  return putFiles(store, esql`(SELECT ${columns} FROM ${sql})`);
}

async function finishUpload(
  context: StatementContext,
  id: bigint | null,
  path: string | null,
  modified: bigint | null,
  created: bigint | null,
): Promise<bigint> {
  const { transaction } = context.env;
  const reader = fileStoreReader(context);
  const read = await uploads.requireUpload(reader, transaction, required(id, 'upload'));
  const sha1 = await uploads.sha1Of(reader, transaction, read);
  await context.beginWrite('finish_upload()');
  const store = await fileStoreWriter(context);
  const upload = await uploads.requireUpload(store, transaction, read.stream);
  const current = upload.size === read.size ? sha1 : await uploads.sha1Of(store, transaction, upload);
  return uploads.finishUpload(store, upload, current, { path, modified, created });
}

async function readFile(
  context: StatementContext,
  id: bigint | null,
  start: bigint | null,
  length: number | null,
): Promise<Buffer | null> {
  if (id === null || start === null) return null;
  if (start < 0n || (length ?? 0) < 0) {
    throw new PgError('invalid_parameter_value', 'the start and length of a read cannot be negative');
  }
  const { transaction } = context.env;
  const store = fileStoreReader(context);
  const file = await requireStoredFile(store, transaction, id);
  const end = length === null || start + BigInt(length) > file.size ? file.size : start + BigInt(length);
  if (end - start > MOST_READ_BYTES) {
    throw new PgError('program_limit_exceeded', `file "${file.name}" is too large to read at once`, {
      hint: `Give a start, and a length of at most ${MOST_READ_BYTES}.`,
    });
  }
  const pieces = [];
  for await (const piece of readStream(store, transaction, file, start, end)) pieces.push(piece);
  return Buffer.concat(pieces);
}

const TIMES = 'modified timestamptz = null, created timestamptz = null';

export const fileRoutines: readonly Routine[] = [
  bulkFunction(`didgets.add_file(path text, content bytea, ${TIMES}) -> int8`, WRITES_WITH_NULLS, addFiles),
  bulkFunction(
    'didgets.register_file(path text, size int8 = null, sha1 text = null, modified timestamptz = null) -> int8',
    WRITES_WITH_NULLS,
    registerFiles,
  ),
  functionWithEffects('didgets.begin_upload() -> int8', WRITES, async (context) =>
    uploads.beginUpload(await fileStoreWriter(context)),
  ),
  functionWithEffects(
    'didgets.append_upload(upload int8, content bytea) -> int8',
    WRITES,
    async (context, id, content) => uploads.appendUpload(await fileStoreWriter(context), id, content),
  ),
  // It takes the write lock only once it has read the bytes for their checksum.
  functionWithEffects(
    `didgets.finish_upload(upload int8, path text, ${TIMES}) -> int8`,
    { strict: false },
    finishUpload,
  ),
  functionWithEffects('didgets.cancel_upload(upload int8) -> bool', WRITES, async (context, id) => {
    await uploads.cancelUpload(await fileStoreWriter(context), id);
    return true;
  }),
  functionWithEffects(
    'didgets.read_file(id int8, start int8 = 0, length int4 = null) -> bytea',
    { volatility: 'stable', strict: false },
    readFile,
  ),
  bulkFunction('didgets.move_file(id int8, path text) -> bool', WRITES, async (context, calls) => {
    await moveFiles(await fileStoreWriter(context), complete(calls));
    return esql`SELECT n, true FROM ${complete(calls)}`;
  }),
  bulkFunction('didgets.remove_file(id int8) -> bool', WRITES, async (context, calls) => {
    await removeFiles(await fileStoreWriter(context), esql`SELECT id FROM ${complete(calls)}`);
    return esql`SELECT n, true FROM ${complete(calls)}`;
  }),
  functionWithEffects(
    'didgets.define_kind(extension text, kind text) -> int8',
    WRITES_WITH_NULLS,
    async (context, extension, kind) =>
      BigInt(await defineKind(await fileStoreWriter(context), required(extension, 'extension'), kind)),
  ),
];
