import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { compareValues } from '../../types/compare.js';
import { arrayOf } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import { TEXT_NUMERIC } from '../lowering/numeric-forms.js';
import { aggregate } from '../registry/define.js';
import { javaScriptOf } from '../registry/implementation.js';
import { routineWithSignature } from '../registry/registry.js';
import type { CallSite, Lower, Routine } from '../registry/routine.js';
import { outOfRange } from './errors.js';
import { sortedIntervalsSql } from './sorted-intervals.js';

type Pick = (fraction: number, sorted: readonly Value[]) => Value;

function atFraction(pick: Pick, fraction: number | null, values: readonly Value[]): Value {
  if (fraction === null) return null;
  if (!(fraction >= 0 && fraction <= 1)) throw outOfRange(`percentile value ${fraction} is not between 0 and 1`);
  return values.length === 0 ? null : pick(fraction, values);
}

const discrete: Pick = (fraction, sorted) => sorted[Math.max(Math.ceil(fraction * sorted.length), 1) - 1];

/** The value that lies `share` of the way from one to another, by the type's own operators. */
function interpolation(type: string, site: CallSite): (low: Value, high: Value, share: number) => Value {
  const [minus, times, plus] = [`${type} - ${type}`, `${type} * float8`, `${type} + ${type}`].map((signature) => {
    const routine = routineWithSignature(signature);
    return javaScriptOf(routine, site)!;
  });
  return (low, high, share) => (share === 0 ? low : plus(low, times(minus(high, low), share)));
}

function continuous(type: string, site: CallSite): Pick {
  const between = interpolation(type, site);
  return (fraction, sorted) => {
    const position = fraction * (sorted.length - 1);
    return between(sorted[Math.floor(position)], sorted[Math.ceil(position)], position % 1);
  };
}

function nativeQuantile(name: string): Lower {
  return ([fraction, value], lowering) => {
    const { constant } = fraction;
    const fractions = Array.isArray(constant) ? (constant as Value[]) : [constant];
    const isFraction = (one: Value | undefined): boolean => typeof one === 'number' && one >= 0 && one <= 1;
    // The engine counts a negative fraction from the top.
    const { descending } = lowering.within![0];
    const plain =
      fractions.length > 0 &&
      fractions.every(isFraction) &&
      (!descending || (typeof constant === 'number' && constant > 0));
    const comparable = lowering.key(value).equals(value.sql);
    if (!plain || !comparable || value.type.kind === 'array' || value.type.kind === 'record') return undefined;
    const sql = lowering.aggregate(name, value.sql, descending ? esql`- ${fraction.sql}` : fraction.sql);
    if (!Array.isArray(constant)) return { sql, type: value.type };
    if (value.type.kind !== 'numeric') return sql;
    // An array holds numerics as text.
    const item = { sql: lowering.variable(), type: value.type };
    return esql`list_transform(${sql}, lambda ${item.sql}: ${lowering.cast(item, TEXT_NUMERIC).sql})`;
  };
}

/** The engine sorts each group's values as a list, and JavaScript gets only the two around the percentile. */
const lowerIntervalPercentile: Lower = ([{ constant: fraction }, value], lowering) => {
  if (typeof fraction !== 'number' || !(fraction >= 0 && fraction <= 1) || lowering.within?.[0].descending)
    return undefined;
  const count = lowering.aggregate('count', value.sql);
  const position = esql`${lowering.literal(fraction, T.float8).sql} * (${count} - 1)`;
  const [first, last] = ['floor', 'ceil'].map((name) => esql`CAST(${name}(${position}) AS BIGINT) + 1`);
  const around = sortedIntervalsSql(value, first, last, lowering);
  const between = interpolation('interval', lowering);
  const interpolate = (values: Value[], size: bigint): Value =>
    size === 0n ? null : between(values[0], values.at(-1)!, (fraction * Number(size - 1n)) % 1);
  const inputs = [
    { sql: around, type: arrayOf(T.interval) },
    { sql: count, type: T.int8 },
  ];
  return lowering.udf(interpolate, inputs, T.interval);
};

function percentiles(name: string, type: string, picker: (site: CallSite) => Pick, lower?: Lower): Routine[] {
  const present = (values: readonly Value[]): Value[] => values.filter((value) => value !== null);
  return [
    aggregate(`${name}(float8 order by ${type}) -> ${type}`, {
      lower,
      prepare: (site) => (fraction: number | null, values: Value[]) =>
        atFraction(picker(site), fraction, present(values)),
    }),
    aggregate(`${name}(float8[] order by ${type}) -> ${type === 'anyelement' ? 'anyarray' : `${type}[]`}`, {
      lower,
      prepare: (site) => (fractions: (number | null)[] | null, values: Value[]) => {
        const sorted = present(values);
        return fractions && sorted.length
          ? fractions.map((fraction) => atFraction(picker(site), fraction, sorted))
          : null;
      },
    }),
  ];
}

/** The value of the first of the longest runs. */
function modeOf({ argTypes }: CallSite, values: readonly Value[]): Value {
  const sorted = values.filter((value) => value !== null);
  let [best, longest, start] = [null as Value, 0, 0];
  sorted.forEach((value, index) => {
    if (compareValues(argTypes[0], sorted[start], value) !== 0) start = index;
    if (index - start + 1 > longest) [best, longest] = [sorted[start], index - start + 1];
  });
  return best;
}

interface Standing {
  readonly total: number;
  readonly before: number;
  readonly distinctBefore: number;
  readonly peers: number;
}

/** Where a hypothetical row would stand. `args` are its values, then the sorted column of each key. */
function standingOf({ argTypes, within = [] }: CallSite, args: readonly Value[]): Standing {
  const columns = args.slice(within.length) as Value[][];
  const rows = columns[0].map((_, row) => columns.map((column) => column[row]));
  const compare = (a: readonly Value[], b: readonly Value[]): number => {
    for (const [index, { descending, nullsFirst }] of within.entries()) {
      const nulls = Number(a[index] === null) - Number(b[index] === null);
      if (nulls !== 0) return nullsFirst ? -nulls : nulls;
      const order = a[index] === null ? 0 : compareValues(argTypes[within.length + index], a[index], b[index]);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  };
  const before = rows.filter((row) => compare(row, args) < 0);
  return {
    total: rows.length,
    before: before.length,
    distinctBefore: before.filter((row, index) => index === 0 || compare(before[index - 1], row) !== 0).length,
    peers: rows.filter((row) => compare(row, args) === 0).length,
  };
}

function hypothetical(name: string, type: string, result: (standing: Standing) => Value): Routine {
  const routine = aggregate(`${name}(variadic any) -> ${type}`, {
    prepare:
      (site) =>
      (...args: Value[]) =>
        result(standingOf(site, args)),
  });
  return { ...routine, directArgs: 1 };
}

export function orderedSetEntries(): Routine[] {
  return [
    ...percentiles('percentile_disc', 'anyelement', () => discrete, nativeQuantile('quantile_disc')),
    ...percentiles('percentile_cont', 'float8', (site) => continuous('float8', site), nativeQuantile('quantile_cont')),
    ...percentiles('percentile_cont', 'interval', (site) => continuous('interval', site), lowerIntervalPercentile),
    aggregate('mode(order by anyelement) -> anyelement', {
      prepare: (site) => (values: Value[]) => modeOf(site, values),
      lower: ([value], lowering) =>
        lowering.key(value).equals(value.sql)
          ? { sql: lowering.aggregate('mode', value.sql), type: value.type }
          : undefined,
    }),
    hypothetical('rank', 'int8', ({ before }) => BigInt(before + 1)),
    hypothetical('dense_rank', 'int8', ({ distinctBefore }) => BigInt(distinctBefore + 1)),
    hypothetical('percent_rank', 'float8', ({ before, total }) => (total ? before / total : 0)),
    hypothetical('cume_dist', 'float8', ({ before, peers, total }) => (before + peers + 1) / (total + 1)),
  ];
}
