import type { Catalog } from '../didgets/catalog.js';
import type { PgType } from '../types/pg-type.js';

export const PAGE_SIZE = 8192;
const ROW_KEY_WIDTH = 8;
const VARIABLE_WIDTH = 16;

function widthOf(types: readonly (PgType | undefined)[]): number {
  return types.reduce((sum, type) => sum + (type && type.length > 0 ? type.length : VARIABLE_WIDTH), ROW_KEY_WIDTH);
}

/** An estimate, from the types alone, of the bytes of one row of a table or an index. 0 for anything else. */
export function rowWidth(catalog: Catalog, id: number): number {
  const record = catalog.get(id);
  if (record?.type === 'index') return widthOf(record.keys.map((key) => catalog.type(key.type)));
  return record?.type === 'table' ? widthOf(catalog.relation(id)!.columns.map((column) => column.type)) : 0;
}
