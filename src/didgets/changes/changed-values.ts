import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { Value } from '../../types/value.js';
import type { Column, Table } from '../catalog.js';
import type { Stage } from '../change-set.js';
import { physicalColumn, physicalTable } from '../physical-names.js';
import type { Transaction } from '../transaction.js';
import type { Difference } from './table-changes.js';

/** What a change does to the set of a column's distinct values. Those of a 3D column count one by one. */

interface TableColumn {
  readonly table: Table;
  readonly column: Column;
}

function valuesSql(column: Column, from: EngineSql): EngineSql {
  const cell = column.type.element ? `unnest(${physicalColumn(column)})` : physicalColumn(column);
  return esql`(SELECT v FROM (SELECT ${cell} AS v FROM ${from}) WHERE v IS NOT NULL)`;
}

/** The values that the column no longer has, and those that it did not have. Undefined when they pass `limit`. */
export async function readChangedValues(
  { table, column }: TableColumn,
  { removed, added }: Difference<Stage>,
  limit: number,
  transaction: Transaction,
): Promise<Difference<Value[]> | undefined> {
  const signed = esql`SELECT v, -1 AS gain FROM ${valuesSql(column, removed.sql)}
    UNION ALL SELECT v, 1 FROM ${valuesSql(column, added.sql)}`;
  const stored = valuesSql(column, physicalTable(table.record));
  // A value is new when all its copies were gained, and gone when it has none.
  const rows = await transaction.rows(
    esql`WITH gains AS (SELECT v, sum(gain) AS gain FROM (${signed}) GROUP BY v HAVING sum(gain) <> 0),
       held AS (SELECT v, count(*) AS copies FROM ${stored} WHERE v IN (SELECT v FROM gains) GROUP BY v)
     SELECT v, copies IS NOT NULL FROM gains LEFT JOIN held USING (v)
     WHERE copies IS NULL OR copies = gain LIMIT ${limit + 1}`,
    [column.type.element ?? column.type, T.bool],
  );
  if (rows.length > limit) return undefined;
  const those = (isHeld: boolean): Value[] => rows.filter((row) => row[1] === isHeld).map(([value]) => value);
  return { removed: those(false), added: those(true) };
}

export async function hasAnyValue({ table, column }: TableColumn, transaction: Transaction): Promise<boolean> {
  const sql = esql`SELECT true FROM ${valuesSql(column, physicalTable(table.record))} LIMIT 1`;
  return (await transaction.rows(sql, [T.bool])).length > 0;
}
