import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { storageOf } from '../../engine/physical-type.js';
import type { PgType, TypeKind } from '../../types/pg-type.js';
import type { Catalog, Column, Table } from '../catalog.js';
import { physicalColumn, physicalValueIndex, physicalTable, ROW_KEY } from '../physical-names.js';
import type { ValueIndexState, TagDidget } from '../records.js';
import { WINDOW, windowSql, windowTest, type TextHint } from './text-window.js';

/** A value index's column of values. Beside it are the row key and `stray`, true for a pair that an update put out of order. */
export const VALUE = 'v';

/** The types whose stored values the engine can compare as they are, so that their order lets it skip most of a value index. */
const SORTABLE = new Set<TypeKind>([
  ...(['int2', 'int4', 'int8', 'oid', 'float4', 'float8', 'numeric', 'bool'] as const),
  ...(['text', 'varchar', 'name', 'enum', 'bytea', 'uuid', 'date', 'time', 'timestamp', 'timestamptz'] as const),
]);

/**
 * The value index of a column. The pairs of rows with keys up to `upTo` are in the engine table `sql`.
 * Newer rows are the unsorted delta: they are few, and are read by key, so that an insert costs the index nothing.
 */
export interface ValueIndex {
  readonly column: Column;
  readonly sql: EngineSql;
  readonly upTo: number;
  readonly window?: number;
}

export const is3D = (column: Column): boolean => column.type.kind === 'array';

export const valueTypeOf = (column: Column): PgType => column.type.element ?? column.type;

/** How many rows a value index had when it was last sorted. */
export const rowsIn = ({ runs }: ValueIndexState): number => runs.reduce((sum, run) => sum + run.rows, 0);

export function tagOf(catalog: Catalog, column: Column): TagDidget {
  return catalog.require(column.tag!, 'tag');
}

export function isSortable(type: PgType): boolean {
  if (type.collation?.nondeterministic) return false;
  return SORTABLE.has(type.kind) && (type.kind !== 'numeric' || storageOf(type) === 'DECIMAL');
}

/** A 3D column does, and so does the first column of an index. */
export function keepsValueIndex(table: Table, column: Column): boolean {
  if (table.record.subtype === 'temporary' || !isSortable(valueTypeOf(column))) return false;
  return is3D(column) || table.indexes.some(({ keys }) => keys[0].column === column.number);
}

/** Undefined while all of the column is unsorted delta, and when the column is itself in order of value. */
export function valueIndexOf(catalog: Catalog, table: Table, column: Column): ValueIndex | undefined {
  const tag = catalog.get(column.tag!);
  if (tag?.type !== 'tag' || !tag.byValue || tag.byValue.inOrder) return undefined;
  return { column, sql: physicalValueIndex(tag), upTo: tag.byValue.runs.at(-1)!.upTo, window: tag.byValue.window };
}

export function valueIndexesOf(catalog: Catalog, table: Table): ValueIndex[] {
  return table.columns.flatMap((column) => valueIndexOf(catalog, table, column) ?? []);
}

/** The (value, key) pairs that some cells hold. `rest` is the SQL after FROM. NULL is no value. */
export function pairsOfCells(column: Column, cell: string, key: string, rest: EngineSql): EngineSql {
  const value = is3D(column) ? `unnest(${cell})` : cell;
  return esql`SELECT * FROM (SELECT ${value} AS ${VALUE}, ${key} AS ${ROW_KEY} FROM ${rest}) WHERE ${VALUE} IS NOT NULL`;
}

/** The pairs of the rows that pass `where`, read from the table. */
export function pairsByKey(table: Table, column: Column, where: string): EngineSql {
  return pairsOfCells(column, physicalColumn(column), ROW_KEY, esql`${physicalTable(table.record)} WHERE ${where}`);
}

/** Pairs as a value index stores them, in order. */
export function indexRows(pairs: EngineSql, stray: boolean, window: number | undefined): EngineSql {
  const more = window === undefined ? '' : `, ${windowSql(VALUE, window)} AS ${WINDOW}`;
  return esql`SELECT *, ${stray} AS stray${more} FROM (${pairs}) ORDER BY ${VALUE}`;
}

/**
 * A query of the (v, k) pairs of a column, which is quick to filter by `v`. A cell may repeat a value.
 * With a hint, pairs that it rules out may be missing.
 */
export function pairsSql(catalog: Catalog, table: Table, column: Column, hint?: TextHint): EngineSql {
  const index = valueIndexOf(catalog, table, column);
  if (!index) return pairsByKey(table, column, 'true');
  const delta = pairsByKey(table, column, `${ROW_KEY} > ${index.upTo}`);
  return esql`SELECT ${VALUE}, ${ROW_KEY} FROM ${index.sql} WHERE ${windowTest(index.window, hint)} UNION ALL ${delta}`;
}
