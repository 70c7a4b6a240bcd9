import { esql } from '../engine/engine-sql.js';
import { tableSql } from '../engine/engine-sql.js';
import { T } from '../types/builtin-types.js';
import type { TableDidget } from './records.js';
import type { TableSize, Transaction } from './transaction.js';

/** What a value of varying length is taken to need. */
const TYPICAL_WIDTH = 16;

/** From the engine's own counts, which include deleted rows until their space is reclaimed. */
export async function tableSizes(
  tables: readonly TableDidget[],
  transaction: Pick<Transaction, 'rows' | 'catalog'>,
): Promise<Map<number, TableSize>> {
  const counts = await transaction.rows(
    esql`SELECT table_name, estimated_size FROM duckdb_tables(), ${tableSql({ kind: 'internal', name: 'pod.main.didget_pod' })} WHERE table_name GLOB 't[0-9]*'`,
    [T.text, T.int8],
  );
  const rowsByName = new Map(counts.map(([name, rows]) => [name, Number(rows)]));
  return new Map(
    tables.map(({ id }) => {
      const rows = rowsByName.get(`t${id}`) ?? 0;
      const widths = transaction.catalog.relation(id)?.columns.map(({ type }) => type.length) ?? [];
      return [id, { rows, bytes: rows * widths.reduce((sum, width) => sum + (width > 0 ? width : TYPICAL_WIDTH), 0) }];
    }),
  );
}
