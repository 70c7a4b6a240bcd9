/**
 * A delete usually scans its table twice: once for the row keys, and once to remove those rows. A writer who knows
 * how many rows its keys will find, as a replica does, needs only the second scan.
 */
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { physicalType } from '../../engine/physical-type.js';
import { T } from '../../types/builtin-types.js';
import type { Catalog, Table } from '../catalog.js';
import type { ChangeSet, KeyMatch } from '../change-set.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../physical-names.js';
import { isSortable, valueIndexesOf } from '../value-index/value-index.js';
import type { WriteTarget } from './write-context.js';

type Delete = Extract<ChangeSet, { op: 'delete' }>;

/** The keys found another number of rows than was promised. The caller must roll back. */
export class UnexpectedRowCount extends Error {}

/**
 * The change that deletes the `rowCount` rows which have these distinct keys. Its stage is a query of the table, so
 * each reader of the old rows costs a scan. Undefined where that is known to be slower, or the engine's `=` is wrong.
 */
export function deleteByKey(catalog: Catalog, table: Table, byKey: KeyMatch, rowCount: number): Delete | undefined {
  const { columns, keys } = byKey;
  const comparesAsStored = columns.every(
    ({ type }, at) => isSortable(type) && physicalType(type) === physicalType(keys.columns[at].type),
  );
  const indexed = valueIndexesOf(catalog, table).map(({ column }) => column.number);
  const hasOtherIndex = indexed.some((number) => columns.length > 1 || number !== columns[0].number);
  // A change of no rows is skipped, so nothing would check that the keys find none.
  if (rowCount === 0 || !comparesAsStored || hasOtherIndex || table.record.storedOn) return undefined;
  const sql = esql`(SELECT t.${ROW_KEY} AS row_key FROM ${physicalTable(table.record)} t, ${matching(byKey)})`;
  const rows = { sql, columns: [{ name: 'row_key', type: T.int8 }], rowCount };
  return { table, op: 'delete', rows, rowKey: 'row_key', byKey };
}

export async function applyDeleteByKey({ table, rows }: Delete, byKey: KeyMatch, target: WriteTarget): Promise<void> {
  await target.apply(table.record, esql`DELETE FROM ${physicalTable(table.record)} t USING ${matching(byKey)}`, true);
  if (target.rowsApplied !== rows.rowCount) throw new UnexpectedRowCount();
}

/** The keys as a FROM item, and the WHERE clause that joins them to the table `t`. */
function matching({ columns, keys }: KeyMatch): EngineSql {
  const tests = columns.map((column, at) => `t.${physicalColumn(column)} = s.${keys.columns[at].name}`);
  // Always true. The engine puts a Bloom filter into the table's scan only when the other side has some filter.
  const filter = `hash(s.${keys.columns[0].name}) IS NOT NULL`;
  return esql`${keys.sql} s WHERE ${[...tests, filter].join(' AND ')}`;
}
