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

export const STATE_TABLE = 'pod.log.state';

export const bulkTable = (id: number): string => `pod.log.rows${Number(id)}`;

/** `undo` has the records as they were, and `bulk` the ids of the entry's bulk rows. Both are JSON, or NULL. */
export const CREATE_LOG = [
  esql`CREATE SCHEMA IF NOT EXISTS pod.log`,
  esql`CREATE TABLE IF NOT EXISTS ${STATE_TABLE} (key VARCHAR, stamp BIGINT, value VARCHAR)`,
  ...ENTRY_TABLES.map(
    (name) => esql`CREATE TABLE IF NOT EXISTS ${name} (position BIGINT, body VARCHAR, undo VARCHAR, bulk VARCHAR)`,
  ),
];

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
