import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { Table } from '../catalog.js';
import type { Stage } from '../change-set.js';
import { physicalTable, ROW_KEY } from '../physical-names.js';
import type { Transaction } from '../transaction.js';
import { exactSql, imageColumns, sameSql, type Difference } from './table-changes.js';

/** Operations on the staged rows of a change, for the views and triggers that follow it. */

/** The same rows, which stay as they are when the table that the stage reads is changed. */
export async function copyOfStage(stage: Stage, transaction: Transaction): Promise<Stage> {
  return stage.rows ? stage : transaction.stage(esql`SELECT * FROM ${stage.sql}`, stage.columns);
}

/** Both sides of a change as one stage. In the place of its row key, a removed row has -1 and an added row 1. */
export function signedRows({ removed, added }: Difference<Stage>): Stage {
  const side = (stage: Stage, sign: number): EngineSql =>
    esql`SELECT * REPLACE (${sign}::BIGINT AS ${ROW_KEY}) FROM ${stage.sql}`;
  return {
    sql: esql`(${side(removed, -1)} UNION ALL ${side(added, 1)})`,
    columns: added.columns,
    rowCount: removed.rowCount + added.rowCount,
  };
}

/**
 * Finds one equal row of the table for each staged row, and stages their row keys.
 * A row that is staged three times finds three rows, or as many as the table has.
 */
export function findEqualRows(table: Table, stage: Stage, transaction: Transaction): Promise<Stage> {
  const columns = imageColumns(table).slice(0, -1);
  const names = columns.map(({ name }) => name).join(', ');
  const exactValues = columns.map((column) => exactSql(column, 's')).join(', ');
  const wanted = esql`SELECT *, count(*) AS copies, row_number() OVER () AS id
    FROM ${stage.sql} s(${names}) GROUP BY ${names}, ${exactValues}`;
  const found = esql`SELECT t.${ROW_KEY}
    FROM ${physicalTable(table.record)} t JOIN (${wanted}) w ON ${sameSql(columns, 't', 'w')}
    QUALIFY row_number() OVER (PARTITION BY w.id) <= w.copies`;
  return transaction.stage(found, [{ name: ROW_KEY, type: T.int8 }]);
}
