import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { physicalType } from '../../engine/physical-type.js';
import type { PgType } from '../../types/pg-type.js';
import type { Table } from '../catalog.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../physical-names.js';

/** The writer holds a whole row group in memory, so one of binary values is kept short. */
const ROW_GROUP = { binary: 2048, other: 65_536 };

/** Engine SQL that writes a table's rows as Parquet: the row key, then each column under its own name. */
export function writeTableSql({ record, columns }: Table, path: string): EngineSql {
  const named = columns.map(
    (column) =>
      `${withIntervals(physicalColumn(column), column.type, splitInterval)} AS "${column.name.replaceAll('"', '""')}"`,
  );
  const rows = columns.some(({ type }) => physicalType(type).includes('BLOB')) ? ROW_GROUP.binary : ROW_GROUP.other;
  return esql`COPY (SELECT ${[`${ROW_KEY} AS didget_row_key`, ...named].join(', ')} FROM ${physicalTable(record)})
          TO ${quoteString(path)} (FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 1, ROW_GROUP_SIZE ${rows})`;
}

/** An engine query of the rows in a table's file, under their physical names. Columns go by position. */
export function storedRowsSql({ columns }: Table, path: string): EngineSql {
  const names = [ROW_KEY, ...columns.map(physicalColumn)];
  const typed = columns.map(
    ({ type }, at) =>
      `CAST(${withIntervals(names[at + 1], type, joinInterval)} AS ${physicalType(type)}) AS ${names[at + 1]}`,
  );
  const file = quoteString(path);
  return esql`SELECT ${[ROW_KEY, ...typed].join(', ')}
          FROM read_parquet(${file}, hive_partitioning = false) stored(${names.join(', ')})`;
}

/** Parquet's own interval has no sign and no microseconds. */
const splitInterval = (sql: string): string =>
  `{months: year(${sql}) * 12 + month(${sql}), days: day(${sql}),
    microseconds: hour(${sql}) * 3600000000 + minute(${sql}) * 60000000 + microsecond(${sql})}`;

const joinInterval = (sql: string): string =>
  `to_months(CAST((${sql}).months AS INTEGER)) + to_days(CAST((${sql}).days AS INTEGER)) + to_microseconds((${sql}).microseconds)`;

/** Converts each interval within a value. */
function withIntervals(sql: string, type: PgType, convert: (sql: string) => string, depth = 0): string {
  if (!physicalType(type).includes('INTERVAL')) return sql;
  if (type.element) {
    return `list_transform(${sql}, lambda e${depth}: ${withIntervals(`e${depth}`, type.element, convert, depth + 1)})`;
  }
  const fields = type.fields?.map(
    (field, at) => `f${at + 1}: ${withIntervals(`(${sql}).f${at + 1}`, field.type, convert, depth)}`,
  );
  return `CASE WHEN ${sql} IS NOT NULL THEN ${fields ? `{${fields.join(', ')}}` : convert(sql)} END`;
}
