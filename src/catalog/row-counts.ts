import { physicalTable } from '../didgets/physical-names.js';
import { esql, joinSql } from '../engine/engine-sql.js';
import { T } from '../types/builtin-types.js';
import { contentsOf } from './contents.js';
import type { Environment } from './environment.js';

/** Engine SQL for the `id` of each stored table and its `row_count`, which includes rows deleted not long ago. */
export const ROW_ESTIMATES = `(SELECT TRY_CAST(table_name[2:] AS BIGINT) AS id, estimated_size AS row_count
  FROM duckdb_tables() WHERE regexp_full_match(table_name, 't[0-9]+'))`;

const MOST_TABLES_TO_COUNT = 50;

/** By table id. The counts are exact in a database of few tables. A table on a foreign server has none. */
export async function rowCounts(env: Environment): Promise<ReadonlyMap<number, number>> {
  const tables = contentsOf(env).relations.flatMap(({ record }) =>
    record.type === 'table' && !record.storedOn ? [record] : [],
  );
  if (tables.length === 0) return new Map();
  const sql =
    tables.length > MOST_TABLES_TO_COUNT
      ? esql`SELECT id, row_count FROM ${ROW_ESTIMATES}`
      : joinSql(
          tables.map((table) => esql`SELECT ${table.id}::BIGINT, count(*) FROM ${physicalTable(table)}`),
          ' UNION ALL ',
        );
  const rows = await env.transaction.rows(sql, [T.int8, T.int8]);
  return new Map(rows.map(([id, count]) => [Number(id), Number(count)]));
}
