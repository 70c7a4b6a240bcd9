import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { collapseLimbs, held, LIMB_LIMIT, shiftedSql, tenTo, type Hold, type Limb } from './limbs.js';

/** Postgres's quotient, by long division in 64-bit steps. */

/** A number as limbs. */
export interface Expansion {
  /** Some limb is NULL in a row where the number is. */
  readonly limbs: readonly Limb[];
  /** The decimals that Postgres prints, which are at most `scale`. Absent when they are always `scale`. */
  readonly displayScale?: EngineSql;
  readonly scale: number;
  /** Whether a limb may also be NULL for a number that the limbs cannot hold, or whose computation fails. */
  readonly isPartial: boolean;
}

/** Postgres counts digits in groups of four. */
const GROUP = 4;
const GROUP_BASE = 10_000;
const SIGNIFICANT_DIGITS = 16;
const MOST_SCALE = 36;
/** A shifted remainder is doubled to round it. */
const MOST_SHIFTED = LIMB_LIMIT / 2;

export function lowestExponent({ limbs }: Expansion): number {
  return Math.min(...limbs.map((limb) => limb.exponent));
}

/** Where the first group of a limb that is not zero can stand. */
export function weightsOf({ exponent, bound }: Limb): { leastWeight: number; mostWeight: number } {
  const firstDigit = Math.floor(Math.log10(Math.max(bound, 1))) + exponent;
  return { leastWeight: Math.floor(exponent / GROUP), mostWeight: Math.floor(firstDigit / GROUP) };
}

export function divideExpansions(left: Expansion, right: Expansion, hold: Hold): Expansion | undefined {
  const [a, b] = [left, right].map((side) =>
    held(collapseLimbs(side.limbs, lowestExponent(side), LIMB_LIMIT, hold), hold),
  );
  const exponent = Math.min(a.exponent, b.exponent);
  const dividend = held(collapseLimbs([a], exponent, LIMB_LIMIT, hold), hold);
  const divisor = held(collapseLimbs([b], exponent, MOST_SHIFTED / GROUP_BASE, hold), hold);
  const scale = quotientScale(a, b, Math.max(left.scale, right.scale, GROUP), hold);
  if (!scale) return undefined;

  // As many digits at a time as leave the remainder, once shifted, within a limb.
  const room = Math.log10(MOST_SHIFTED / divisor.bound);
  const step = Math.min(Math.max(Math.floor(room / GROUP), 1) * GROUP, SIGNIFICANT_DIGITS);
  const by = divisor.sql;

  // A short dividend gives its first decimals along with the whole part.
  const spare = Math.floor(Math.log10(LIMB_LIMIT / Math.max(dividend.bound, 1)) / GROUP) * GROUP;
  const first = Math.min(spare, scale.least - GROUP);
  let shifted = first > 0 ? hold(shiftedSql(dividend.sql, first)) : dividend.sql;
  const limbs: Limb[] = [{ sql: esql`(${shifted} // ${by})`, exponent: -first, bound: dividend.bound * 10 ** first }];
  for (let start = first; start < scale.most; start += step) {
    const remainder = hold(esql`${shifted} % ${by}`);
    const width = Math.min(step, scale.most - start);
    const end = start + width;
    shifted = shiftedSql(remainder, width);

    // The limb in which a row's last decimal falls is rounded there, and the limbs after it are zero.
    const cases = start >= scale.least ? [esql`WHEN ${scale.isAtMost(start)} THEN 0`] : [];
    for (let last = Math.max(start + GROUP, scale.least); last <= end; last += GROUP) {
      const rounded = roundedQuotient(remainder, last - start, by);
      cases.push(esql`WHEN ${scale.isAtMost(last)} THEN ${shiftedSql(rounded, end - last)}`);
    }
    const cut = esql`(${shifted} // ${by})`;
    const otherwise = end < scale.most ? esql` ELSE ${cut}` : '';
    const sql = cases.length === 0 ? cut : esql`(CASE ${joinSql(cases, ' ')}${otherwise} END)`;
    limbs.push({ sql, exponent: -end, bound: 10 ** width });
  }
  // The engine gives NULL for a division by zero.
  return { limbs, displayScale: scale.sql, scale: scale.most, isPartial: true };
}

/** The whole number of halves, less the whole number of ones, is the nearest number with a tie away from zero. */
function roundedQuotient(remainder: EngineSql, digits: number, by: EngineSql): EngineSql {
  return esql`(${remainder} * ${2n * 10n ** BigInt(digits)} // ${by} - ${shiftedSql(remainder, digits)} // ${by})`;
}

interface Scale {
  /** NULL where it is outside these bounds. */
  readonly sql: EngineSql;
  readonly least: number;
  readonly most: number;
  /** Not true where the scale is below the least. */
  isAtMost(scale: number): EngineSql;
}

/** Postgres guesses a quotient's size from the first groups of the operands, and gives 16 digits from there on. */
function quotientScale(dividend: Limb, divisor: Limb, leastAllowed: number, hold: Hold): Scale | undefined {
  const [a, b] = [dividend, divisor].map((limb) => leadingGroup(limb, hold));
  const scaleAt = (weight: number): number => SIGNIFICANT_DIGITS - GROUP * weight;
  const lowest = scaleAt(Math.max(a.mostWeight, 0) - b.leastWeight);
  const highest = scaleAt(Math.min(a.leastWeight, 0) - b.mostWeight - 1);
  const least = Math.max(lowest, Math.ceil(leastAllowed / GROUP) * GROUP);
  const most = Math.min(highest, MOST_SCALE);
  if (least > most) return undefined;
  // Each group by which the dividend's rank passes the divisor's takes a group from the scale.
  const leadOf = (scale: number): number => ((SIGNIFICANT_DIGITS - scale) / GROUP) * GROUP_BASE;
  const difference = hold(esql`${a.rank} - ${b.rank}`);
  const lead =
    least === lowest
      ? difference
      : hold(esql`CASE WHEN ${difference} <= ${leadOf(least - GROUP)} THEN ${difference} END`);
  const isAtMost = (scale: number): EngineSql => esql`${lead} > ${leadOf(scale)}`;
  const scales = Array.from({ length: (most - least) / GROUP + 1 }, (_, at) => least + at * GROUP);
  const cases = scales.map((scale) => esql`WHEN ${isAtMost(scale)} THEN CAST(${scale} AS BIGINT)`);
  return { sql: esql`(CASE ${joinSql(cases, ' ')} END)`, least, most, isAtMost };
}

/** `rank` is the position of the first group that is not zero, times 10,000, plus the group. That of zero is 0. */
function leadingGroup(limb: Limb, hold: Hold): { rank: EngineSql; leastWeight: number; mostWeight: number } {
  const { exponent } = limb;
  const size = held({ ...limb, sql: esql`abs(${limb.sql})` }, hold).sql;
  const { leastWeight, mostWeight } = weightsOf(limb);
  const cases: EngineSql[] = [];
  for (let weight = mostWeight; weight >= leastWeight; weight--) {
    const below = GROUP * weight - exponent;
    const group = below > 0 ? esql`${size} // ${tenTo(below)}` : shiftedSql(size, -below);
    const rank = weight === 0 ? group : esql`(${group} + ${weight * GROUP_BASE})`;
    if (leastWeight === 0 && mostWeight === 0) return { rank, leastWeight, mostWeight };
    cases.push(esql`WHEN ${size} >= ${tenTo(Math.max(below, 0))} THEN ${rank}`);
  }
  return { rank: esql`(CASE ${joinSql(cases, ' ')} ELSE 0 END)`, leastWeight, mostWeight };
}
