import { T } from '../../types/builtin-types.js';
import type { Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Table } from '../catalog.js';
import type { Stage } from '../change-set.js';
import { physicalColumn, ROW_KEY } from '../physical-names.js';

/** Up to this many changed rows of a table are held as JavaScript values. More stay in the engine. */
export const FEW_ROWS = 1000;

/** A changed row is in `removed` as it was and in `added` as it is, with the same row key. */
export interface Difference<Rows> {
  readonly removed: Rows;
  readonly added: Rows;
}

/**
 * The net change to one table. Its rows hold the table's columns in order and then the row key.
 * A row that ends as it began is left out.
 */
export interface TableChanges extends Difference<number> {
  readonly table: Table;
  /** Set when the rows are few. */
  readonly rows?: Difference<readonly Row[]>;
  /** The rows under their physical column names, until the next statement begins or the table changes again. */
  stages(): Promise<Difference<Stage>>;
}

export function imageColumns(table: Table): Field[] {
  const columns = table.columns.map((column) => ({ name: physicalColumn(column), type: column.type }));
  return [...columns, { name: ROW_KEY, type: T.int8 }];
}

export function imageList(table: Table, alias?: string): string {
  return imageColumns(table)
    .map(({ name }) => (alias ? `${alias}.${name}` : name))
    .join(', ');
}

export const rowKeyOf = (image: Row): bigint => image[image.length - 1] as bigint;

/** Engine SQL for a value in a form that is equal only when it prints the same: `1 day` is not `24:00:00`. */
export function exactSql({ name, type }: Field, alias: string): string {
  const loose = (type.element ?? type).kind === 'interval';
  return loose ? `CAST(${alias}.${name} AS VARCHAR)` : `${alias}.${name}`;
}

export function sameSql(columns: readonly Field[], left: string, right: string): string {
  const tests = columns.map((column) => `${exactSql(column, left)} IS NOT DISTINCT FROM ${exactSql(column, right)}`);
  return tests.join(' AND ') || 'true';
}
