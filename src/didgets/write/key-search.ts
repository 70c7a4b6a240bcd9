import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import { physicalType } from '../../engine/physical-type.js';
import type { Value } from '../../types/value.js';
import type { Catalog, Column, Table } from '../catalog.js';
import { physicalColumn, physicalTable } from '../physical-names.js';
import { hintOf } from '../value-index/text-window.js';
import { is3D, isSortable, pairsSql, valueIndexOf, VALUE } from '../value-index/value-index.js';

/** With more keys than this, scan the column: the value index would cost as much. */
const MOST_BY_VALUE = 24;
const INTEGERS = ['SMALLINT', 'INTEGER', 'BIGINT'];

/** The values that a column of some rows has, when they are at hand. */
export interface KnownValues {
  readonly column: Column;
  readonly values: readonly Value[];
}

/**
 * Goes after FROM and gives these columns of a table, for a check that looks for `count` keys in them.
 * It reads the value index where that is quicker, and leaves out rows that cannot match `known`.
 */
export function keySource(
  catalog: Catalog,
  table: Table,
  columns: readonly Column[],
  count: number,
  known: readonly (KnownValues | undefined)[] = [],
): EngineSql {
  const [first] = columns;
  const byValue = columns.length === 1 && count <= MOST_BY_VALUE && !is3D(first) && valueIndexOf(catalog, table, first);
  const hint = byValue && constantTest(first, known[0]) ? hintOf(known[0]!.values) : undefined;
  const source = byValue
    ? esql`(SELECT ${VALUE} AS ${physicalColumn(first)} FROM (${pairsSql(catalog, table, first, hint)}))`
    : physicalTable(table.record);
  const tests = columns.flatMap((column, at) => constantTest(column, known[at]) ?? []);
  return tests.length > 0 ? esql`(SELECT * FROM ${source} WHERE ${joinSql(tests, ' AND ')})` : source;
}

/** Whether `keySource` gives exactly the rows that have the one key in `known`. */
export function pinsKey(columns: readonly Column[], known: readonly (KnownValues | undefined)[]): boolean {
  return columns.every((column, at) => known[at]?.values.length === 1 && constantTest(column, known[at]) !== undefined);
}

/** Undefined unless the engine's own `=` is right for the two types. */
function constantTest(column: Column, known: KnownValues | undefined): EngineSql | undefined {
  if (!known || known.values.length > MOST_BY_VALUE || !isSortable(column.type) || !isSortable(known.column.type))
    return undefined;
  const types = [column, known.column].map(({ type }) => physicalType(type));
  const zoned = (column.type.kind === 'timestamptz') !== (known.column.type.kind === 'timestamptz');
  if (zoned || (types[0] !== types[1] && !types.every((type) => INTEGERS.includes(type)))) return undefined;
  const constants = known.values.map((value) => literal(value, known.column.type));
  return esql`${physicalColumn(column)} ${constants.length === 1 ? esql`= ${constants[0]}` : esql`IN (${joinSql(constants)})`}`;
}
