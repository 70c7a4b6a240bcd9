import { useState } from 'react';
import { joinArray } from '../../../types/array-text.js';
import { select, sql } from '../api.js';
import type { Relation } from '../catalog.js';
import { useWatcher } from '../data/use-live.js';
import { useLoad } from '../use-load.js';

/** The tables that the role may read among those under some views, through any number of other views. */
async function tablesUnder(views: readonly string[], signal: AbortSignal): Promise<string[]> {
  const rows = await select<{ name: string }>(
    sql`WITH RECURSIVE used(oid) AS (
        SELECT to_regclass(name)::oid FROM unnest(${joinArray([...views])}::text[]) name
        UNION SELECT d.refobjid FROM used JOIN pg_rewrite r ON r.ev_class = used.oid
          JOIN pg_depend d ON d.objid = r.oid AND d.classid = 'pg_rewrite'::regclass AND d.refclassid = 'pg_class'::regclass)
      SELECT c.oid::regclass::text AS name FROM used JOIN pg_class c ON c.oid = used.oid
      WHERE c.relkind IN ('r', 'p', 'm') AND has_any_column_privilege(c.oid, 'SELECT') ORDER BY 1`,
    signal,
  );
  return rows.map(({ name }) => name);
}

/** A number that goes up after commits to the charts' tables. One connection watches them all. */
export function useTableChanges(charts: readonly Relation[]): number {
  const [version, setVersion] = useState(0);
  const views = charts.flatMap((view) => [view.sql, ...(view.chart?.tables ?? [])]);
  const tables = useLoad(views, (signal) => tablesUnder(views, signal)).value ?? [];
  const calls = tables.map((_, i) => `didgets.watch('browser', $${i + 1}::text)`);
  const request = tables.length ? { sql: `SELECT ${calls.join(', ')}`, parameters: tables } : undefined;
  useWatcher(request, () => Promise.resolve(setVersion((last) => last + 1)));
  return version;
}
