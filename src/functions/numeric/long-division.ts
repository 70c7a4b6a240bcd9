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
/** More groups than any limb has, to keep a floored division positive. */
const GROUP_OFFSET = 100;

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
  const divisor = held(collapseLimbs([b], exponent, LIMB_LIMIT / GROUP_BASE, hold), hold);
  const scale = quotientScale(a, b, Math.max(left.scale, right.scale, GROUP), hold);
  if (!scale) return undefined;

  // As many digits at a time as leave the remainder, once shifted, within a limb.
  const room = Math.log10(LIMB_LIMIT / divisor.bound);
  const step = Math.min(Math.max(Math.floor(room / GROUP), 1) * GROUP, SIGNIFICANT_DIGITS);
  const by = divisor.sql;
  const half = hold(esql`sign(${dividend.sql}) * (abs(${by}) // 2)`);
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
    const cases = end < scale.most ? [esql`WHEN ${scale.sql} > ${end} THEN ${shifted} // ${by}`] : [];
    for (let last = end; last > start && last >= scale.least; last -= GROUP) {
      const rounded = esql`((${shiftedSql(remainder, last - start)} + ${half}) // ${by})`;
      cases.push(esql`WHEN ${scale.sql} = ${last} THEN ${shiftedSql(rounded, end - last)}`);
    }
    const chosen = esql`(CASE ${joinSql(cases, ' ')} WHEN ${scale.sql} <= ${start} THEN 0 END)`;
    limbs.push({ sql: end < scale.least ? esql`(${shifted} // ${by})` : chosen, exponent: -end, bound: 10 ** width });
  }
  // The engine gives NULL for a division by zero.
  return { limbs, displayScale: scale.sql, scale: scale.most, isPartial: true };
}

interface Scale {
  /** NULL where it is outside these bounds. */
  readonly sql: EngineSql;
  readonly least: number;
  readonly most: number;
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
  const weight = esql`((${a.rank} - ${b.rank} + ${GROUP_OFFSET * GROUP_BASE - 1}) // ${GROUP_BASE} - ${GROUP_OFFSET})`;
  const sql = hold(esql`${SIGNIFICANT_DIGITS} - ${GROUP} * ${weight}`);
  if (least === lowest && most === highest) return { sql, least, most };
  return { sql: hold(esql`CASE WHEN ${sql} BETWEEN ${least} AND ${most} THEN ${sql} END`), least, most };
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
