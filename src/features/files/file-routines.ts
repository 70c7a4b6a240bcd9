import { defineKind } from '../../didgets/file-store/files/file-records.js';
import {
  addFiles,
  moveRequestedFiles,
  registerFiles,
  removeRequestedFiles,
} from '../../didgets/file-store/files/file-requests.js';
import { overwrite } from '../../didgets/file-store/files/overwrite.js';
import { readBytes, requireStoredFile } from '../../didgets/file-store/files/streams.js';
import * as uploads from '../../didgets/file-store/files/uploads.js';
import { bulkFunction, functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Routine } from '../../functions/registry/routine.js';
import { PgError } from '../../types/pg-error.js';
import { inStore, required, fileStoreReader, fileStoreWriter, WRITES, WRITES_WITH_NULLS } from './open-store.js';

/** One value is held in memory several times over on its way to the client. */
const MOST_READ_BYTES = 128 * 2 ** 20;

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
  return readBytes(store, transaction, file, start, end);
}

const TIMES = 'modified timestamptz = null, created timestamptz = null';

export const fileRoutines: readonly Routine[] = [
  bulkFunction(`didgets.add_file(path text, content bytea, ${TIMES}) -> int8`, WRITES_WITH_NULLS, inStore(addFiles)),
  bulkFunction(
    'didgets.register_file(path text, size int8 = null, sha1 text = null, modified timestamptz = null) -> int8',
    WRITES_WITH_NULLS,
    inStore(registerFiles),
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
  functionWithEffects(
    'didgets.write_file(id int8, start int8, content bytea) -> int8',
    WRITES,
    async (context, id, start, content) => overwrite(await fileStoreWriter(context), id, start, content),
  ),
  bulkFunction('didgets.move_file(id int8, path text) -> bool', WRITES, inStore(moveRequestedFiles)),
  bulkFunction('didgets.remove_file(id int8) -> bool', WRITES, inStore(removeRequestedFiles)),
  functionWithEffects(
    'didgets.define_kind(extension text, kind text) -> int8',
    WRITES_WITH_NULLS,
    async (context, extension, kind) =>
      BigInt(await defineKind(await fileStoreWriter(context), required(extension, 'extension'), kind)),
  ),
];
