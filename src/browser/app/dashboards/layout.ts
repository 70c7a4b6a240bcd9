/**
 * A dashboard is a view whose rows list its charts and filters, and whose comment marks it as one.
 * So it has an owner and grants, and is in every backup, as the charts are.
 */

import { quoteLiteral } from '../../../types/identifiers.js';
import { select } from '../api.js';
import { change } from '../use-load.js';

export interface TilePlace {
  /** The SQL name of a saved chart. */
  readonly chart: string;
  readonly wide: boolean;
}

export interface Layout {
  readonly tiles: readonly TilePlace[];
  /** Names of columns. A filter applies to each chart that has its column. */
  readonly filters: readonly string[];
}

export async function readLayout(view: string, signal: AbortSignal): Promise<Layout> {
  const rows = await select<Record<'kind' | 'name' | 'wide', string>>(
    { sql: `SELECT kind, name, wide FROM ${view} ORDER BY place`, study: [] },
    signal,
  );
  return {
    tiles: rows.filter(({ kind }) => kind === 'chart').map(({ name, wide }) => ({ chart: name, wide: wide === 't' })),
    filters: rows.filter(({ kind }) => kind === 'filter').map(({ name }) => name),
  };
}

export async function createDashboard(view: string): Promise<void> {
  await change({ sql: `CREATE VIEW ${view} ${definitionSql({ tiles: [], filters: [] })}` });
  await change({ sql: `COMMENT ON VIEW ${view} IS '{"dashboard":true}'` });
}

export async function writeLayout(view: string, layout: Layout): Promise<void> {
  await change({ sql: `CREATE OR REPLACE VIEW ${view} ${definitionSql(layout)}` });
}

function definitionSql({ tiles, filters }: Layout): string {
  const rows = [
    ...tiles.map(({ chart, wide }) => `'chart', ${quoteLiteral(chart)}, ${String(wide)}`),
    ...filters.map((column) => `'filter', ${quoteLiteral(column)}, false`),
  ];
  const values = rows.map((row, i) => `(${i + 1}, ${row})`).join(', ');
  return `(place, kind, name, wide) AS ${values ? `VALUES ${values}` : "SELECT 0, ''::text, ''::text, false WHERE false"}`;
}
