/** The engine tables of the log. They lie in a schema of their own, apart from those of Didgets. */
import type { EngineConnection } from '../../engine/connection.js';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';

/**
 * Entries go to one of two tables, which take turns. The engine frees deleted rows only by whole row groups, so a
 * table that always held some entries would keep many dead ones.
 */
export const ENTRY_TABLES = ['pod.log.entries0', 'pod.log.entries1'] as const;

export const ALL_ENTRIES = `(SELECT * FROM ${ENTRY_TABLES[0]} UNION ALL SELECT * FROM ${ENTRY_TABLES[1]})`;

/**
 * For the few entries that have them, as JSON: the records as they were (`undo`), and the ids of the bulk rows (`bulk`).
 * They are apart because each column of an insert costs every commit some time.
 */
export const EXTRAS_TABLE = 'pod.log.extras';

export const STATE_TABLE = 'pod.log.state';

export const bulkTable = (id: number): string => `pod.log.rows${Number(id)}`;

export const CREATE_LOG = [
  esql`CREATE SCHEMA IF NOT EXISTS pod.log`,
  esql`CREATE TABLE IF NOT EXISTS ${STATE_TABLE} (key VARCHAR, stamp BIGINT, value VARCHAR)`,
  esql`CREATE TABLE IF NOT EXISTS ${EXTRAS_TABLE} (position BIGINT, undo VARCHAR, bulk VARCHAR)`,
  ...ENTRY_TABLES.map((name) => esql`CREATE TABLE IF NOT EXISTS ${name} (position BIGINT, body VARCHAR)`),
];

/**
 * Stores the log's tables anew, so that a checkpoint frees the blocks that describe them. The engine would keep those of
 * a table that has not changed, even an empty one. No commit may write to the log in an older snapshot.
 */
export const REWRITE_LOG = [STATE_TABLE, EXTRAS_TABLE, ...ENTRY_TABLES].map(
  (name) => esql`CREATE OR REPLACE TABLE ${name} AS SELECT * FROM ${name}`,
);

/** Gives `work` the pod's own connection to itself. */
export type WithOwn = <Result>(work: (own: EngineConnection) => Promise<Result>) => Promise<Result>;

/** Reads on a snapshot of its own, which it does not keep. */
export async function readOnce(own: EngineConnection, sql: EngineSql, types: readonly PgType[]): Promise<Row[]> {
  try {
    return (await own.run(sql)).rows(types);
  } finally {
    await own.rollback();
  }
}
