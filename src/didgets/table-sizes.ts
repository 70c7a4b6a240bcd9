import { esql } from '../engine/engine-sql.js';
import { tableSql } from '../engine/engine-sql.js';
import { T } from '../types/builtin-types.js';
import type { Relation } from './catalog.js';
import type { TableDidget } from './records.js';
import type { TableSize, Transaction } from './transaction.js';

/** What a value of varying length is taken to need. */
const TYPICAL_WIDTH = 16;

/** In bytes, before compression. */
export function rowWidth(table: Relation | undefined): number {
  return (table?.columns ?? []).reduce((sum, { type }) => sum + (type.length > 0 ? type.length : TYPICAL_WIDTH), 0);
}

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
      return [id, { rows, bytes: rows * rowWidth(transaction.catalog.relation(id)) }];
    }),
  );
}
