import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { literal, quoteString } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import type { Transaction } from '../../transaction.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import { FileStore } from '../file-store.js';
import type { StoreRoot } from '../layout.js';
import { requireFiles, unlink } from '../links.js';
import { fileKinds, OTHER_KIND } from './kinds.js';

const LONGEST_PATH = 4096;
const NAMING = ['path', 'name', 'extension', 'kind'];
const CONTENT = ['size', 'sha1', 'modified', 'created', 'added'];

/** `rows` with the name, extension and kind that its `path` calls for. */
function named(store: FileStoreWriter, rows: EngineSql): EngineSql {
  const kinds = [...fileKinds(store.root)].map((pair) => pair.map(quoteString));
  const list = (at: number): EngineSql => esql`unnest([${joinSql(kinds.map((pair) => pair[at]))}]::VARCHAR[])`;
  const parts = esql`SELECT *, CASE WHEN contains(substr(name, 2), '.') THEN nullif(lower(split_part(name, '.', -1)), '') END AS extension
    FROM (SELECT *, split_part(path, '/', -1) AS name FROM ${rows})`;
  return esql`(SELECT p.*, coalesce(known, '${OTHER_KIND}') AS kind FROM (${parts}) p
    LEFT JOIN (SELECT ${list(0)} AS extension, ${list(1)} AS known) USING (extension))`;
}

async function checkPaths(store: FileStoreWriter, rows: EngineSql): Promise<void> {
  const wrong = `path IS NULL OR path = '' OR suffix(path, '/') OR strlen(path) > ${LONGEST_PATH}`;
  const [path] = (await store.first(esql`SELECT left(path, 200) FROM ${rows} WHERE ${wrong}`, T.text)) ?? [];
  if (path === undefined) return;
  if (path === null) throw new PgError('null_value_not_allowed', 'the path of a file cannot be null');
  throw new PgError('invalid_parameter_value', `invalid file path "${path as string}"`, {
    hint: `A path ends in a file name and has at most ${LONGEST_PATH} bytes.`,
  });
}

/**
 * Adds files, or replaces those that the role has at the same paths, which keep their ids and tags. `rows` is a
 * subquery of `n`, `path`, `stream`, `size`, `sha1`, `modified` and `created`. Of two with one path, the later wins.
 * Gives SQL for each `n` and its file's id.
 */
export async function putFiles(store: FileStoreWriter, given: EngineSql): Promise<EngineSql> {
  store.require('INSERT');
  await checkPaths(store, given);
  const rows = esql`(SELECT *, ${literal(store.tools.now, T.timestamptz)} AS added FROM ${given})`;
  const old = await store.stage(
    esql`SELECT id, path, stream FROM ${store.rows('files')} WHERE owner = ${store.role} AND path IN (SELECT path FROM ${rows})`,
    { id: T.int8, path: T.text, stream: T.int8 },
  );
  const [count, paths] = (await store.first(esql`SELECT count(*), count(DISTINCT path) FROM ${rows}`, T.int8, T.int8))!;
  if (old.rowCount === 0 && count === paths)
    return esql`SELECT n, id FROM ${await insertFiles(store, rows, Number(count))}`;

  const last = await store.stage(esql`SELECT max(n) FROM ${rows} GROUP BY path`, { n: T.int8 });
  const winners = esql`(SELECT * FROM ${rows} SEMI JOIN ${last.sql} USING (n))`;
  const columns = ['stream', ...CONTENT];
  const replaced = esql`${winners} JOIN (SELECT id, path FROM ${old.sql}) USING (path)`;
  await store.update('files', columns, esql`SELECT id, ${columns.join(', ')} FROM ${replaced}`);
  const unused = esql`SELECT stream FROM ${old.sql} UNION ALL SELECT stream FROM ${rows} ANTI JOIN ${last.sql} USING (n)`;
  await store.delete('chunks', esql`stream IN (${unused})`);
  const fresh = esql`(SELECT * FROM ${winners} ANTI JOIN ${old.sql} USING (path) ORDER BY n)`;
  const added = await insertFiles(store, fresh, last.rowCount - old.rowCount);
  return esql`SELECT n, id FROM ${rows} JOIN (SELECT id, path FROM ${old.sql} UNION ALL SELECT id, path FROM ${added}) USING (path)`;
}

/** Gives `rows`, which must come in one order each time they are read, with their new ids. */
async function insertFiles(store: FileStoreWriter, rows: EngineSql, count: number): Promise<EngineSql> {
  const numbered = esql`(SELECT *, ${store.transaction.newId(count) - 1} + row_number() OVER () AS id FROM ${rows})`;
  const columns = [store.role, 'stream', ...NAMING, ...CONTENT].join(', ');
  await store.insertKeyed('files', esql`SELECT id, ${columns} FROM ${named(store, numbered)}`);
  return numbered;
}

/** `rows` is a subquery of `n`, `id` and the new `path`. */
export async function moveFiles(store: FileStoreWriter, rows: EngineSql): Promise<void> {
  await checkPaths(store, rows);
  await requireFiles(store, esql`SELECT id FROM ${rows}`, 'UPDATE');
  const moves = named(store, esql`(SELECT id, arg_max(path, n) AS path FROM ${rows} GROUP BY id)`);
  await store.update('files', NAMING, esql`SELECT id, ${NAMING.join(', ')} FROM ${moves}`);
  await refuseSharedPaths(store, esql`path IN (SELECT path FROM ${rows})`);
}

export async function giveFiles(store: FileStoreWriter, from: number, to: number): Promise<void> {
  const given = await store.update(
    'files',
    ['owner'],
    esql`SELECT id, ${to} FROM ${store.rows('files')} WHERE owner = ${from}`,
  );
  if (given > 0) await refuseSharedPaths(store, esql`owner = ${to}`);
}

async function refuseSharedPaths(store: FileStoreWriter, among: EngineSql): Promise<void> {
  const sharers = esql`${store.rows('files')} WHERE ${among}`;
  const clash = await store.first(esql`SELECT path FROM ${sharers} GROUP BY owner, path HAVING count(*) > 1`, T.text);
  if (clash) throw new PgError('duplicate_file', `file "${clash[0] as string}" already exists`);
}

/** Removes files with their bytes, their tags and their places in sets. */
export async function removeFiles(store: FileStoreWriter, idsSql: EngineSql): Promise<void> {
  await requireFiles(store, idsSql, 'DELETE');
  const chosen = (column: string): EngineSql => esql`${column} IN (${idsSql})`;
  await store.delete('chunks', esql`stream IN (SELECT stream FROM ${store.rows('files')} WHERE ${chosen('id')})`);
  await unlink(store, chosen);
  await store.delete('files', chosen('id'));
}

export async function countFilesOf(store: FileStore, transaction: Transaction, role: number): Promise<number> {
  const sql = esql`SELECT count(*) FROM ${store.rows('files')} WHERE owner = ${role}`;
  return Number((await transaction.rows(sql, [T.int8]))[0][0]);
}

export async function removeFilesOf(store: FileStoreWriter, role: number): Promise<void> {
  const owned = await store.stage(esql`SELECT id FROM ${store.rows('files')} WHERE owner = ${role}`, { id: T.int8 });
  await removeFiles(store, esql`SELECT id FROM ${owned.sql}`);
}

/** Changes the table of extensions, and gives the number of files whose kind changed with it. */
export async function defineKind(store: FileStoreWriter, given: string, kind: string | null): Promise<number> {
  store.require('UPDATE');
  const extension = given.replace(/^\./, '').toLowerCase();
  if (!/^[^./]{1,63}$/.test(extension)) throw new PgError('invalid_parameter_value', `invalid extension "${given}"`);
  if (kind !== null && !/^[\p{L}\p{N}_ -]{1,63}$/u.test(kind)) {
    throw new PgError('invalid_parameter_value', `invalid kind "${kind}"`);
  }
  const others = (store.root.kinds ?? []).filter(([each]) => each !== extension);
  const root: StoreRoot = { ...store.root, kinds: [...others, [extension, kind]] };
  await store.transaction.put(root);
  const now = quoteString(kind ?? OTHER_KIND);
  const changed = esql`extension = ${quoteString(extension)} AND kind <> ${now}`;
  return store.update('files', ['kind'], esql`SELECT id, ${now} FROM ${store.rows('files')} WHERE ${changed}`);
}
