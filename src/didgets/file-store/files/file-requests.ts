/** Changes to many files at once. Each takes a statement's calls, and gives a query of `n` and that call's result. */

import { EngineSql, esql } from '../../../engine/engine-sql.js';
import { literal } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { complete, type Requests } from '../arguments.js';
import { tagPhotos } from '../contents/photo-tags.js';
import { FileStoreWriter } from '../file-store-writer.js';
import { moveFiles, putFiles, removeFiles } from './file-records.js';
import { writeStreams } from './streams.js';

export async function addFiles(store: FileStoreWriter, { sql, count }: Requests): Promise<EngineSql> {
  store.require('INSERT');
  if (await store.first(esql`SELECT n FROM ${sql} WHERE content IS NULL`, T.int8)) {
    throw new PgError('null_value_not_allowed', 'argument "content" cannot be null');
  }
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
  const added = await putFiles(store, files.sql);
  await tagPhotos(store, esql`SELECT id FROM (${added})`);
  return added;
}

export async function registerFiles(store: FileStoreWriter, { sql }: Requests): Promise<EngineSql> {
  const wrong = `size < 0 OR NOT regexp_full_match(sha1, '[0-9a-fA-F]{40}')`;
  if (await store.first(esql`SELECT n FROM ${sql} WHERE ${wrong}`, T.int8)) {
    throw new PgError('invalid_parameter_value', 'a size cannot be negative, and a SHA-1 is 40 hexadecimal digits');
  }
  const columns = 'n, path, NULL::BIGINT AS stream, size, lower(sha1) AS sha1, modified, NULL::TIMESTAMP AS created';
  return putFiles(store, esql`(SELECT ${columns} FROM ${sql})`);
}

export async function moveRequestedFiles(store: FileStoreWriter, requests: Requests): Promise<EngineSql> {
  await moveFiles(store, complete(requests));
  return esql`SELECT n, true FROM ${complete(requests)}`;
}

export async function removeRequestedFiles(store: FileStoreWriter, requests: Requests): Promise<EngineSql> {
  await removeFiles(store, esql`SELECT id FROM ${complete(requests)}`);
  return esql`SELECT n, true FROM ${complete(requests)}`;
}
