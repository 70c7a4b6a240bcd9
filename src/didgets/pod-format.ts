import type { EngineConnection } from '../engine/connection.js';
import { esql, type EngineSql } from '../engine/engine-sql.js';
import { quoteString } from '../engine/literal.js';
import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import type { HighWaterMark } from './counters.js';
import type { RecordChanges } from './record-catalog.js';
import type { Didget } from './records.js';

/** Raise it when an older release would misread what this one writes. */
export const POD_FORMAT = 2;

/**
 * A commit only ever adds rows to `records` and `counters`, so two commits never conflict over them. Of one id's rows
 * the newest counts, and a record with no body has been removed. `COMPACT_POD` deletes the rest.
 */
export const CREATE_POD = [
  `CREATE TABLE pod.main.didget_pod AS SELECT ${POD_FORMAT}::INTEGER AS format`,
  'CREATE TABLE pod.main.records (id BIGINT, version BIGINT, body VARCHAR)',
  'CREATE TABLE pod.main.counters (id BIGINT, stamp BIGINT, value BIGINT, called BOOLEAN)',
];

/** The rows of the highest version stay, since they tell the version of the catalog. */
export const COMPACT_POD = [
  esql`DELETE FROM pod.main.records old WHERE version < (SELECT max(version) FROM pod.main.records) AND (body IS NULL
    OR EXISTS (SELECT 1 FROM pod.main.records newer WHERE newer.id = old.id AND newer.version > old.version))`,
  esql`DELETE FROM pod.main.counters old
    WHERE EXISTS (SELECT 1 FROM pod.main.counters newer WHERE newer.id = old.id AND newer.stamp > old.stamp)`,
];

/** By format, the statements that turn a pod into one of the next. */
const MIGRATIONS: Readonly<Record<number, readonly EngineSql[]>> = {
  // Format 1 kept one row for each record, and the catalog's version in a row that each commit of DDL updated.
  1: [
    esql`CREATE OR REPLACE TABLE pod.main.records AS
      SELECT id, catalog_version AS version, body FROM pod.main.records, pod.main.didget_pod`,
    esql`CREATE OR REPLACE TABLE pod.main.didget_pod AS SELECT 2::INTEGER AS format`,
  ],
};

export const OWN_TABLES = ['pod.main.didget_pod', 'pod.main.records', 'pod.main.counters'];

/** Moves the rows of the pod's own tables. To replace the tables would fail the commits of older snapshots. */
export const REWRITE_POD = OWN_TABLES.flatMap((name) => [
  esql`CREATE OR REPLACE TEMP TABLE moved AS SELECT * FROM ${name}`,
  esql`DELETE FROM ${name}`,
  esql`INSERT INTO ${name} SELECT * FROM moved`,
]);

export const readRecordsSql = esql`SELECT body FROM pod.main.records
  QUALIFY row_number() OVER (PARTITION BY id ORDER BY version DESC) = 1 AND body IS NOT NULL`;

/** False for a file with nothing in it, which a crash during creation leaves. Throws for one that we must not touch. */
export async function holdsPod(connection: EngineConnection, path: string): Promise<boolean> {
  const tables = await connection.run(esql`SELECT table_name FROM duckdb_tables() WHERE database_name = 'pod'`);
  const names = tables.rows([T.text]).flat();
  if (names.length === 0) return false;
  if (!names.includes('didget_pod')) throw new PgError('wrong_object_type', `"${path}" is not a Didget pod`);
  const format = await readFormat(connection);
  if (format > POD_FORMAT) {
    throw new PgError('feature_not_supported', `pod "${path}" was written by a newer version of didget-gateway`, {
      detail: `The pod has format ${format}, and this version reads formats up to ${POD_FORMAT}.`,
      hint: 'Upgrade didget-gateway. The pod has not been changed.',
    });
  }
  return true;
}

async function readFormat(connection: EngineConnection): Promise<number> {
  return Number((await connection.run(esql`SELECT format FROM pod.main.didget_pod`)).rows([T.int4])[0][0]);
}

/** Brings an older pod to the current format. Each step is one commit, so a crash leaves a pod of some format. */
export async function migrate(connection: EngineConnection): Promise<void> {
  for (let format = await readFormat(connection); format < POD_FORMAT; format++)
    await connection.commit(MIGRATIONS[format]);
}

/** The version of the records in the connection's snapshot. */
export async function readCatalogVersion(connection: EngineConnection): Promise<number> {
  return Number((await connection.run(esql`SELECT max(version) FROM pod.main.records`)).rows([T.int8])[0][0]);
}

export async function readRecords(connection: EngineConnection): Promise<Didget[]> {
  const rows = (await connection.run(readRecordsSql)).rows([T.text]);
  return rows.map(([body]) => JSON.parse(body as string) as Didget);
}

export async function readMarks(connection: EngineConnection): Promise<HighWaterMark[]> {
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

/** `version` is higher than any that is stored. */
export function storeRecordsSql(changes: RecordChanges, version: number): EngineSql[] {
  const all = [...changes];
  if (all.length === 0) return [];
  // JSON holds no line break, and the engine parses one long string far faster than many short ones.
  const ids = `unnest(string_split('${all.map(([id]) => id).join(' ')}', ' '))`;
  const lines = quoteString(all.map(([, record]) => JSON.stringify(record)).join('\n'));
  const bodies = esql`unnest(string_split(${lines}, chr(10)))`;
  return [
    esql`INSERT INTO pod.main.records SELECT id, ${version}, nullif(body, 'null') FROM (SELECT ${ids} AS id, ${bodies} AS body)`,
  ];
}

export function addMarksSql(marks: readonly HighWaterMark[]): EngineSql[] {
  const rows = marks.map(({ id, stamp, value, called }) => `(${id}, ${stamp}, '${value}', ${called})`);
  return rows.length > 0 ? [esql`INSERT INTO pod.main.counters VALUES ${rows.join(', ')}`] : [];
}

export function replaceMarksSql(marks: readonly HighWaterMark[]): EngineSql[] {
  return [esql`DELETE FROM pod.main.counters`, ...addMarksSql(marks)];
}
