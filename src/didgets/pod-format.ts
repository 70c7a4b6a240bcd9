import type { EngineConnection } from '../engine/connection.js';
import { esql, type EngineSql } from '../engine/engine-sql.js';
import { quoteString } from '../engine/literal.js';
import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import type { Mark } from './counters.js';
import type { RecordChanges } from './record-catalog.js';
import type { Didget } from './records.js';

/** Raise it when an older release would misread what this one writes. */
export const POD_FORMAT = 1;

export const CREATE_POD = [
  `CREATE TABLE pod.main.didget_pod AS SELECT ${POD_FORMAT}::INTEGER AS format, 0::BIGINT AS catalog_version`,
  'CREATE TABLE pod.main.records (id BIGINT, body VARCHAR)',
  // Marks are only ever added, so that storing one never conflicts with the writer.
  'CREATE TABLE pod.main.counters (id BIGINT, stamp BIGINT, value BIGINT, called BOOLEAN)',
];

export const OWN_TABLES = ['pod.main.didget_pod', 'pod.main.records', 'pod.main.counters'];

export const readRecordsSql = esql`SELECT body FROM pod.main.records`;

/** False for a file with nothing in it, which a crash during creation leaves. Throws for one that we must not touch. */
export async function holdsPod(connection: EngineConnection, path: string): Promise<boolean> {
  const tables = await connection.run(esql`SELECT table_name FROM duckdb_tables() WHERE database_name = 'pod'`);
  const names = tables.rows([T.text]).flat();
  if (names.length === 0) return false;
  if (!names.includes('didget_pod')) throw new PgError('wrong_object_type', `"${path}" is not a Didget pod`);
  const [[format]] = (await connection.run(esql`SELECT format FROM pod.main.didget_pod`)).rows([T.int4]);
  if (Number(format) > POD_FORMAT) {
    throw new PgError('feature_not_supported', `pod "${path}" was written by a newer version of didget-gateway`, {
      detail: `The pod has format ${Number(format)}, and this version reads formats up to ${POD_FORMAT}.`,
      hint: 'Upgrade didget-gateway. The pod has not been changed.',
    });
  }
  return true;
}

/** The version of the records in the connection's snapshot. */
export async function readCatalogVersion(connection: EngineConnection): Promise<number> {
  return Number((await connection.run(esql`SELECT catalog_version FROM pod.main.didget_pod`)).rows([T.int8])[0][0]);
}

export async function readRecords(connection: EngineConnection): Promise<Didget[]> {
  const rows = (await connection.run(readRecordsSql)).rows([T.text]);
  return rows.map(([body]) => JSON.parse(body as string) as Didget);
}

export async function readMarks(connection: EngineConnection): Promise<Mark[]> {
  const latest = await connection.run(
    esql`SELECT id, max(stamp), arg_max(value, stamp), arg_max(called, stamp) FROM pod.main.counters GROUP BY id`,
  );
  return latest.rows([T.int8, T.int8, T.int8, T.bool]).map(([id, stamp, value, called]) => ({
    id: Number(id),
    stamp: Number(stamp),
    value: value as bigint,
    called: called as boolean,
  }));
}

/** `stored` tells which of the changed records the pod already has. */
export function storeRecordsSql(changes: RecordChanges, version: number, stored: (id: number) => boolean): EngineSql[] {
  const old = [...changes].map(([id]) => id).filter(stored);
  const kept = [...changes].flatMap(([, record]) => (record ? [record] : []));
  const statements = [esql`UPDATE pod.main.didget_pod SET catalog_version = ${version}`];
  if (old.length > 0) statements.push(esql`DELETE FROM pod.main.records WHERE id IN (${old.join(', ')})`);
  if (kept.length > 0) {
    // JSON holds no line break, and the engine parses one long string far faster than many short ones.
    const ids = `unnest(string_split('${kept.map(({ id }) => id).join(' ')}', ' '))`;
    const bodies = esql`unnest(string_split(${quoteString(kept.map((record) => JSON.stringify(record)).join('\n'))}, chr(10)))`;
    statements.push(esql`INSERT INTO pod.main.records SELECT ${ids}, ${bodies}`);
  }
  return statements;
}

export function addMarksSql(marks: readonly Mark[]): EngineSql[] {
  const rows = marks.map(({ id, stamp, value, called }) => `(${id}, ${stamp}, '${value}', ${called})`);
  return rows.length > 0 ? [esql`INSERT INTO pod.main.counters VALUES ${rows.join(', ')}`] : [];
}

export function replaceMarksSql(marks: readonly Mark[]): EngineSql[] {
  return [esql`DELETE FROM pod.main.counters`, ...addMarksSql(marks)];
}
