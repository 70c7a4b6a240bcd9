import { Ellipsis } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { query } from '../api.js';
import type { Relation } from '../catalog.js';
import { chartData } from '../charts/chart-data.js';
import { ChartFigure } from '../charts/chart-figure.js';
import type { ChartData } from '../charts/chart-points.js';
import { hasLabel, type ChartSource, type Table } from '../charts/chart-settings.js';
import { completeSettings } from '../charts/first-chart.js';
import { tableAddress } from '../data/tab-address.js';
import { comparable } from '../data/tab-sql.js';
import { IconButton } from '../ui/controls.js';
import { Awaited, Boundary } from '../ui/feedback.js';
import { menuOf, type MenuGroups } from '../ui/overlays.js';
import { useLoad } from '../use-load.js';

export type FilterValue = readonly [column: string, value: string];

interface TileProps {
  readonly name: string;
  /** Absent when the chart is gone, or the role may not read it. */
  readonly view?: Relation;
  readonly wide: boolean;
  readonly filters: readonly FilterValue[];
  /** Goes up when the rows may have changed. */
  readonly version: number;
  readonly menu?: () => MenuGroups;
}

export function Tile({ name, view, wide, filters, version, menu }: TileProps): ReactNode {
  const title = view?.name ?? name;
  const applied = filters.filter(([column]) => view?.columns.some((each) => each.name === column));
  const ignored = filters.filter((filter) => !applied.includes(filter)).map(([column]) => `not filtered by ${column}`);
  // A load ends before the next begins, so that steady changes cannot keep a slow chart from ever being drawn.
  const [loading, setLoading] = useState(version);
  const data = useLoad([view?.chart, applied, loading], (signal) => tileData(view, applied, signal));
  useEffect(() => {
    if (!data.stale) setLoading(version);
  }, [data.stale, version]);
  const terms = applied.map(([column, value]) => [column, '=', value] as const);
  return (
    <section className="card chart dashboard-tile" aria-label={title} data-wide={wide} data-kind={view?.chart?.kind}>
      <div className="row">
        <h2 className="clip">{view ? <a href={tableAddress(view.sql, terms)}>{title}</a> : title}</h2>
        <small className="muted grow">{[...(data.value?.notes ?? []), ...ignored].join('; ')}</small>
        {menu && <IconButton icon={Ellipsis} label={`Menu of ${title}`} onClick={menuOf(menu)} />}
      </div>
      <Boundary>
        <Awaited of={data}>
          {(drawn) =>
            view?.chart && <ChartFigure kind={view.chart.kind} data={drawn} stacked={!!view.chart.settings.stacked} />
          }
        </Awaited>
      </Boundary>
    </section>
  );
}

/** The filters' values travel as parameters. */
async function tileData(
  view: Relation | undefined,
  filters: readonly FilterValue[],
  signal: AbortSignal,
): Promise<ChartData> {
  if (!view?.chart) throw new Error('this chart is gone, or you may not read it');
  const { kind, settings } = view.chart;
  const { columns } = await query({ sql: `SELECT * FROM ${view.sql} LIMIT 0`, study: [] }, signal);
  const conditions = filters.map(([name], i) => {
    const column = columns.find((each) => each.name === name)!;
    return column.many ? `$${i + 1} = ANY (${comparable(column)})` : `${comparable(column)} = $${i + 1}`;
  });
  const sql = `SELECT * FROM ${view.sql}${conditions.length ? ` WHERE ${conditions.join(' AND ')}` : ''}`;
  const parameters = filters.map(([, value]) => value);
  const run = async (text: string): Promise<Table> => (await query({ sql: text, parameters, study: [] }, signal)).rows;
  const firstRows = (limit: number): Promise<Table> => run(`${sql} LIMIT ${limit}`);
  const source: ChartSource = { sql, columns, unmeasured: [], stored: true, run, firstRows };
  const needed = [hasLabel(kind) && settings.label, settings.measure !== 'count' && settings.value, settings.series];
  const lost = needed.find((name) => name && !columns.some((column) => column.name === name));
  if (lost) throw new Error(`this chart draws the column "${lost}", which its view no longer has`);
  return chartData(source, completeSettings(source, { rows: 0, distinct: () => Infinity }, kind, settings), kind);
}
