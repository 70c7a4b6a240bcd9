/** The small chart in a column's header. It shows a shape, so floats are exact enough to place a value in its bin. */
import { splitArray } from '../types/array-text.js';
import type { Cell, ColumnInfo, Distribution } from './protocol.js';

const BINS = 16;
const COMMONEST = 8;
/** A rarer value's bar would be drawn wider than its share. */
const LEAST_SHARE = 0.01;
const LABEL_CHARACTERS = 40;

export function distributionOf(column: ColumnInfo, cells: readonly Cell[]): Distribution {
  const all = column.many ? cells.flatMap((cell) => (cell === null ? [null] : splitArray(cell))) : cells;
  const values = all.filter((value) => value !== null);
  return { ...(binned(column, values) ?? commonest(values)), nulls: all.length - values.length };
}

type Bars = Omit<Distribution, 'nulls'>;

/** NaN for a value that has no place on an axis, such as `infinity`. */
function placeOf({ kind }: ColumnInfo, value: string): number {
  if (kind === 'number') return Number(value);
  return kind === 'time' && /^\d{4}-\d\d-\d\d\b(?!.*BC)/.test(value) ? Date.parse(value) : NaN;
}

/** Undefined unless the values are numbers or times, and not all equal. */
function binned(column: ColumnInfo, values: readonly string[]): Bars | undefined {
  const placed = values
    .map((value) => ({ value, place: placeOf(column, value) }))
    .filter(({ place }) => Number.isFinite(place))
    .sort((a, b) => a.place - b.place);
  const [least, most] = [placed.at(0), placed.at(-1)];
  if (!least || !most) return undefined;
  const span = most.place - least.place;
  if (span === 0 || span === Infinity) return undefined;
  // Bins of whole numbers all hold as many of them, or an even spread would look like a comb.
  const whole = placed.every(({ place }) => Number.isInteger(place));
  const width = whole ? Math.ceil((span + 1) / BINS) : span / BINS;
  const bars = Array.from({ length: whole ? Math.ceil((span + 1) / width) : BINS }, () => ({ count: 0 }));
  for (const { place } of placed) bars[Math.min(Math.floor((place - least.place) / width), bars.length - 1)].count++;
  return { bars, range: [label(least.value), label(most.value)], others: values.length - placed.length };
}

function commonest(values: readonly string[]): Bars {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const bars = [...counts]
    .filter(([, count]) => count >= LEAST_SHARE * values.length && (count > 1 || counts.size < values.length))
    .sort(([, a], [, b]) => b - a)
    .slice(0, COMMONEST)
    .map(([value, count]) => ({ value: label(value), count }));
  const others = bars.reduce((left, { count }) => left - count, values.length);
  return { bars, others, distinct: counts.size };
}

function label(value: string): string {
  return value.length > LABEL_CHARACTERS ? `${value.slice(0, LABEL_CHARACTERS)}…` : value;
}
