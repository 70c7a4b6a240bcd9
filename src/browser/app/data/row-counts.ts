import { createContext, useContext } from 'react';
import { query } from '../api.js';
import { CatalogContext } from '../catalog.js';
import { useLoad, useSettled } from '../use-load.js';

/** By a relation's id. */
type RowCounts = ReadonlyMap<string | undefined, number>;

const COUNTS = `SELECT oid, reltuples::int8 FROM pg_class WHERE relkind IN ('r', 'm') AND reltuples >= 0`;

export const RowCountsContext = createContext<RowCounts | undefined>(undefined);

/** True once the side bar has had its time to be drawn. What the first screen can do without waits for this. */
export function useAfterCatalog(): boolean {
  return useSettled(useContext(CatalogContext).value !== undefined);
}

/** With many tables, their sizes take as long to read as all the rest of the catalog. */
export function useRowCounts(): RowCounts | undefined {
  const wanted = useAfterCatalog();
  const read = async (signal: AbortSignal): Promise<RowCounts | undefined> => {
    if (!wanted) return undefined;
    return new Map((await query({ sql: COUNTS }, signal)).rows.map(([id, count]) => [id!, Number(count)]));
  };
  return useLoad(wanted, read).value;
}
