import { esql, joinSql, joinSqlOr, type EngineSql } from '../../engine/engine-sql.js';

/**
 * Numbers of any width as sums of 64-bit integers, each times a power of ten. The engine adds, multiplies and divides
 * these in a nanosecond or two, where one 128-bit division takes it a thousand. Every limb has a bound that is known
 * before the query runs, so none can overflow.
 */

export interface Limb {
  /** A BIGINT, of either sign. */
  readonly sql: EngineSql;
  readonly exponent: number;
  /** Its absolute value is at most this. */
  readonly bound: number;
  readonly isConstant?: boolean;
}

/** Gives a name to a value that is read more than once for a row. */
export type Hold = (sql: EngineSql) => EngineSql;

/** A little under 2^63, which leaves room for the error of the bounds and for rounding. */
export const LIMB_LIMIT = 9e18;
/** The product of two limbs of this many digits fits one. */
export const HALF_DIGITS = 9;

export function tenTo(power: number): string {
  return `1${'0'.repeat(power)}`;
}

export function shiftedSql(sql: EngineSql, digits: number): EngineSql {
  return digits === 0 ? sql : esql`(${sql} * ${tenTo(digits)})`;
}

export function held(limb: Limb, hold: Hold): Limb {
  return limb.isConstant ? limb : { ...limb, sql: hold(limb.sql) };
}

/** The last `digits` digits of a limb, and the rest. */
export function splitLimb(limb: Limb, digits: number, hold: Hold): Limb[] {
  if (limb.bound < 10 ** digits) return [limb];
  const { sql, exponent, bound, isConstant } = held(limb, hold);
  return [
    { sql: esql`(${sql} % ${tenTo(digits)})`, exponent, bound: 10 ** digits - 1, isConstant },
    { sql: esql`(${sql} // ${tenTo(digits)})`, exponent: exponent + digits, bound: bound / 10 ** digits, isConstant },
  ];
}

/** The same sum in as few limbs as fit. */
export function mergeLimbs(limbs: readonly Limb[]): Limb[] {
  const merged: Limb[] = [];
  for (const limb of limbs.toSorted((a, b) => a.exponent - b.exponent)) {
    const last = merged.at(-1);
    const shift = last ? limb.exponent - last.exponent : Infinity;
    const bound = (last?.bound ?? 0) + Math.max(limb.bound, 1) * 10 ** shift;
    if (!last || bound > LIMB_LIMIT) {
      merged.push(limb);
      continue;
    }
    const sql = esql`(${last.sql} + ${shiftedSql(limb.sql, shift)})`;
    merged[merged.length - 1] = { sql, exponent: last.exponent, bound, isConstant: last.isConstant && limb.isConstant };
  }
  return merged;
}

export function negateLimbs(limbs: readonly Limb[]): Limb[] {
  return limbs.map((limb) => ({ ...limb, sql: esql`(- ${limb.sql})` }));
}

export function multiplyLimbs(left: readonly Limb[], right: readonly Limb[], hold: Hold): Limb[] {
  const [a, b] = [left, right].map((limbs) => limbs.map((limb) => held(limb, hold)));
  return mergeLimbs(a.flatMap((x) => b.flatMap((y) => productOf(x, y, hold))));
}

function productOf(a: Limb, b: Limb, hold: Hold): Limb[] {
  const bound = a.bound * b.bound;
  if (bound <= LIMB_LIMIT) return [{ sql: esql`(${a.sql} * ${b.sql})`, exponent: a.exponent + b.exponent, bound }];
  const [larger, smaller] = a.bound > b.bound ? [a, b] : [b, a];
  const digits = Math.max(Math.floor(Math.log10(LIMB_LIMIT / smaller.bound)), HALF_DIGITS);
  return splitLimb(larger, digits, hold).flatMap((part) => productOf(part, smaller, hold));
}

/** The sum as one limb with this exponent, which is no higher than theirs. It is NULL in a row where it passes `limit`. */
export function collapseLimbs(limbs: readonly Limb[], exponent: number, limit: number, hold: Hold): Limb {
  const shiftOf = (limb: Limb): number => limb.exponent - exponent;
  const bound = limbs.reduce((sum, limb) => sum + Math.max(limb.bound, 1) * 10 ** shiftOf(limb), 0);
  const isPartial = bound > limit;
  const parts = isPartial ? limbs.map((limb) => held(limb, hold)) : limbs;
  // A limb that is shifted further is zero wherever the sum is within the limit.
  const terms = parts.filter((limb) => shiftOf(limb) <= 18).map((limb) => shiftedSql(limb.sql, shiftOf(limb)));
  const sum = terms.length === 1 ? terms[0] : esql`(${joinSqlOr(terms, 'CAST(0 AS BIGINT)', ' + ')})`;
  if (!isPartial) return { sql: sum, exponent, bound, isConstant: limbs.every((limb) => limb.isConstant) };
  const sizes = parts.map((limb) => esql`abs(CAST(${limb.sql} AS DOUBLE)) * 1e${shiftOf(limb)}`);
  const sql = esql`(CASE WHEN ${joinSql(sizes, ' + ')} < ${limit.toExponential()} THEN ${sum} END)`;
  return { sql, exponent, bound: limit };
}

/** Integers that are equal for two rows just when their sums are: the digits in groups, after all carries. */
export function canonicalLimbs(limbs: readonly Limb[], hold: Hold): EngineSql[] {
  const lowest = Math.min(...limbs.map((limb) => limb.exponent));
  const groups: EngineSql[][] = [];
  const place = (limb: Limb): void => {
    const offset = limb.exponent - lowest;
    const shift = offset % HALF_DIGITS;
    const [low, ...rest] = splitLimb(limb, HALF_DIGITS - shift, hold);
    (groups[Math.floor(offset / HALF_DIGITS)] ??= []).push(shiftedSql(low.sql, shift));
    rest.forEach(place);
  };
  limbs.forEach(place);

  const base = tenTo(HALF_DIGITS);
  const digits: EngineSql[] = [];
  let carry = esql`0`;
  for (const terms of Array.from(groups, (group: EngineSql[] | undefined) => group ?? [])) {
    const sum = hold(joinSql([...terms, carry], ' + '));
    const digit = esql`((${sum} % ${base} + ${base}) % ${base})`;
    digits.push(digit);
    carry = esql`((${sum} - ${digit}) // ${base})`;
  }
  // Two groups fit one integer, and a sort is quicker with fewer keys.
  const all = [...digits, carry];
  return all.flatMap((low, at) =>
    at % 2 === 1 ? [] : [at + 1 < all.length ? esql`(${low} + ${all[at + 1]} * ${base})` : low],
  );
}
