import { counted } from '../words.js';
import { columnNamed, numberSql, type ChartData } from './chart-points.js';
import type { ChartSource } from './chart-settings.js';

const MAX_BINS = 30;

/** Round numbers, from one at or below `least` to one above `most`. */
function binEdges(least: number, most: number, whole: boolean): number[] {
  const resolution = Math.max(Math.abs(least), Math.abs(most)) * 1e-13;
  const rough = Math.max(most / MAX_BINS - least / MAX_BINS || 1, resolution, whole ? 1 : 1e-300);
  const power = 10 ** Math.floor(Math.log10(rough));
  const width = [1, 2, 5].map((digit) => digit * power).find((each) => each >= rough) ?? 10 * power;
  const edge = (at: number): number => Number((at * width).toPrecision(15));
  let at = Math.floor(least / width) + 1;
  while (edge(at) > least) at--;
  const edges = [edge(at)];
  while (edges.at(-1)! <= most) edges.push(edge(++at));
  return edges;
}

/** A bin holds its lower edge and not its upper. Values are compared in their own type, never as floats. */
export async function histogram(source: Required<ChartSource>, value: string): Promise<ChartData> {
  const column = columnNamed(source, value);
  const from = `(SELECT ${numberSql(column)} AS v FROM (${source.sql}) r) r`;
  const finite = "v::float8 > '-Infinity' AND v::float8 < 'Infinity'";
  const [[least, most]] = await source.run(`SELECT min(v), max(v) FROM ${from} WHERE ${finite}`);
  if (least === null) return { series: ['count'], points: [], notes: [] };
  const edges = binEdges(Number(least), Number(most), /int/.test(column.type));
  const starts = edges.slice(0, -1);
  // The outer bins are open, so that they hold a value which a float rounds to just inside its edge.
  const below = edges.slice(1, -1).map((edge) => `count(*) FILTER (WHERE ${finite} AND v < ${edge})`);
  const [[total, ...running]] = await source.run(
    `SELECT ${['count(*)', ...below, `count(*) FILTER (WHERE ${finite})`].join()} FROM ${from}`,
  );
  const points = starts.map((start, i) => ({
    label: `${start} to ${edges[i + 1]}`,
    values: [String(Number(running[i]) - (i ? Number(running[i - 1]) : 0))],
  }));
  const rest = Number(total) - Number(running.at(-1));
  return { series: ['count'], points, notes: rest ? [`${counted(rest, 'row')} without a number left out`] : [] };
}
