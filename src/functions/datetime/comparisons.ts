import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { compareValues } from '../../types/compare.js';
import { DAY, dayOfTimestamp, isFiniteTimestamp, isValidTimestamp } from '../../types/datetime/calendar.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import { addToTimestamp } from '../../types/datetime/timestamp-arithmetic.js';
import type { PgType } from '../../types/pg-type.js';
import type { Interval, Value } from '../../types/value.js';
import { fn, operator, typeNamed } from '../registry/define.js';
import type { Lower, Lowering, Routine } from '../registry/routine.js';
import { moveClock } from './arithmetic.js';
import { inZone, TIMESTAMP_TYPES, unless, zoneFor } from './engine-sql.js';

type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

/** Which of less, equal and greater each accepts. */
const ACCEPTS: Record<Comparison, [boolean, boolean, boolean]> = {
  '=': [false, true, false],
  '<>': [true, false, true],
  '<': [true, false, false],
  '<=': [true, true, false],
  '>': [false, false, true],
  '>=': [false, true, true],
};
const MIRRORED: Record<Comparison, Comparison> = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' };
const NARROW_AND_WIDE = [
  ['date', 'timestamp'],
  ['date', 'timestamptz'],
  ['timestamp', 'timestamptz'],
];

/** A point on the wider type's line. It may lie beyond that type's range, so comparing never overflows. */
function position(value: number | bigint, zone?: TimeZone): number | bigint {
  if (typeof value === 'number' ? !Number.isFinite(value) : !isFiniteTimestamp(value)) return Number(value) * Infinity;
  const local = typeof value === 'number' ? BigInt(value) * DAY : value;
  return zone ? zone.toInstant(local) : local;
}

function holds(name: Comparison, narrow: number | bigint, wide: bigint, zone: TimeZone): boolean {
  const [a, b] = [position(narrow, zone), position(wide)];
  return ACCEPTS[name][a < b ? 0 : a > b ? 2 : 1];
}

export function crossTypeComparisons(): Routine[] {
  return NARROW_AND_WIDE.flatMap(([narrow, wide]) =>
    (Object.keys(ACCEPTS) as Comparison[]).flatMap((name) => [
      operator(`${narrow} ${name} ${wide} -> bool`, {
        ...inZone(wide, (zone) => (a: number | bigint, b: bigint) => holds(name, a, b, zone)),
        lower: ([a, b], lowering) => comparisonSql(a, name, b, lowering),
      }),
      operator(`${wide} ${MIRRORED[name]} ${narrow} -> bool`, {
        ...inZone(wide, (zone) => (b: bigint, a: number | bigint) => holds(name, a, b, zone)),
        lower: ([b, a], lowering) => comparisonSql(a, name, b, lowering),
      }),
    ]),
  );
}

/** Where one side is constant, the other stays a bare column, which lets the engine skip row groups. */
function comparisonSql(narrow: Operand, name: Comparison, wide: Operand, lowering: Lowering): EngineSql | undefined {
  const zone = zoneFor(wide.type.kind, lowering);
  const { constant } = wide;
  if (narrow.type.kind === 'date' && typeof constant === 'bigint' && isFiniteTimestamp(constant)) {
    const firstDate = (test: Comparison): EngineSql => {
      let days = dayOfTimestamp(constant) - 8;
      while (!holds(test, days, constant, zone)) days++;
      return lowering.literal(days, T.date).sql;
    };
    const within = esql`(${narrow.sql} >= ${firstDate('>=')} AND ${narrow.sql} < ${firstDate('>')})`;
    if (name === '=' || name === '<>') return name === '=' ? within : esql`(NOT ${within})`;
    return esql`(${narrow.sql} ${name[0] === '<' ? '<' : '>='} ${firstDate(name === '<' || name === '>=' ? '>=' : '>')})`;
  }
  if (narrow.constant !== undefined) {
    const point = position(narrow.constant as number | bigint, zone);
    if (typeof point === 'bigint' && !isValidTimestamp(point)) return undefined;
  }
  const native = esql`(${lowering.cast(narrow, T[wide.type.kind as 'timestamp']).sql} ${name} ${wide.sql})`;
  const beyond = narrow.type.kind === 'date' && narrow.constant === undefined && name !== '=';
  return unless([beyond && esql`${narrow.sql} >= DATE '294247-01-01'`], lowering, native);
}

/** Whether two periods share a moment, as far as that is known when some ends are NULL. */
function overlaps(type: PgType, ends: Value[]): boolean | null {
  const compare = (a: Value, b: Value): number => compareValues(type, a, b);
  const [first, second] = [ends.slice(0, 2).sort(compare), ends.slice(2).sort(compare)];
  if (first[0] === null || second[0] === null) return null;
  const order = compare(first[0], second[0]);
  const [earlier, later] = order <= 0 ? [first, second] : [second, first];
  if (earlier[1] === null) return null;
  if (order !== 0 && compare(later[0], earlier[1]) < 0) return true;
  return later[1] === null ? null : order === 0;
}

const lowerOverlaps: Lower = (args, lowering) => {
  const [[a, b], [c, d]] = [args.slice(0, 2), args.slice(2)].map(([start, rest]) => {
    const end = rest.type.kind === 'interval' ? lowering.call(`${start.type.kind} + interval`, start, rest) : rest;
    return [esql`least(${start.sql}, ${end.sql})`, esql`greatest(${start.sql}, ${end.sql})`];
  });
  const lacksEnds = args.map(({ sql }) => esql`${sql} IS NULL`);
  return unless(lacksEnds, lowering, esql`(${a} = ${c} OR (${a} < ${d} AND ${c} < ${b}))`);
};

/** A period's second half is its end or its length. */
export function overlapFunctions(): Routine[] {
  const periods = [...TIMESTAMP_TYPES, 'time'].flatMap((type) =>
    [type, 'interval'].flatMap((first) =>
      [type, 'interval'].map((second) =>
        fn(`overlaps(${type}, ${first}, ${type}, ${second}) -> bool`, {
          strict: false,
          lower: lowerOverlaps,
          ...inZone(type, (zone) => {
            const pointType = typeNamed(type);
            const endOf = (start: bigint | null, end: bigint | Interval | null): Value => {
              if (end === null || typeof end === 'bigint') return end;
              return start === null
                ? null
                : type === 'time'
                  ? moveClock(start, '+', end)
                  : addToTimestamp(start, end, zone);
            };
            return (a: bigint | null, b: bigint | Interval | null, c: bigint | null, d: bigint | Interval | null) =>
              overlaps(pointType, [a, endOf(a, b), c, endOf(c, d)]);
          }),
        }),
      ),
    ),
  );
  const evaluate = (...ends: Value[]): Value => overlaps(T.timetz, ends);
  return [...periods, fn('overlaps(timetz, timetz, timetz, timetz) -> bool', { strict: false, evaluate })];
}
