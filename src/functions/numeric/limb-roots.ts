import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { collapseLimbs, held, LIMB_LIMIT, shiftedSql, tenTo, type Hold } from './limbs.js';
import { lowestExponent, weightsOf, type Expansion } from './long-division.js';

/**
 * Postgres's square root, in limbs. The number is shifted to a whole one of 15 to 18 digits. The floor of its root and
 * the remainder are exact, and from those two a double gives the other eight digits.
 */

const TAIL_DIGITS = 8;
/** A tail this near to a half is left to JavaScript. Its error is a tenth of that. */
const TIE_MARGIN = 1e-6;
const LEAST_WEIGHT = -3;

/** By the position of the number's first group of four digits. */
const scaleAt = (weight: number): number => 15 - 2 * weight;
const shiftAt = (weight: number): number => 2 * (scaleAt(weight) - TAIL_DIGITS);

export function squareRootOf(square: Expansion, hold: Hold): Expansion | undefined {
  const limb = held(collapseLimbs(square.limbs, lowestExponent(square), LIMB_LIMIT, hold), hold);
  const { sql, exponent } = limb;
  const { leastWeight, mostWeight } = weightsOf(limb);
  const isCovered = (weight: number): boolean =>
    weight >= LEAST_WEIGHT && shiftAt(weight) + exponent >= 0 && scaleAt(weight) >= square.scale;
  const all = Array.from({ length: mostWeight - leastWeight + 1 }, (_, at) => mostWeight - at);
  const weights = all.filter(isCovered);
  if (weights.length === 0 || square.scale > scaleAt(0)) return undefined;

  const byWeight = (result: (weight: number) => EngineSql | number, ofZero: number): EngineSql => {
    const cases = all.map((weight) => {
      const least = tenTo(Math.max(4 * weight - exponent, 0));
      return esql`WHEN ${sql} >= ${least} THEN ${isCovered(weight) ? result(weight) : 'NULL'}`;
    });
    return hold(esql`CASE ${joinSql(cases, ' ')} WHEN ${sql} = 0 THEN ${ofZero} END`);
  };
  const shifted = byWeight((weight) => shiftedSql(sql, shiftAt(weight) + exponent), 0);
  const scale = byWeight(scaleAt, scaleAt(0));
  const rough = hold(esql`sqrt(CAST(${shifted} AS DOUBLE))`);
  const head = hold(esql`CAST(floor(${rough}) AS BIGINT)`);
  const tail = hold(esql`(${shifted} - ${head} * ${head}) * 1e${TAIL_DIGITS} / greatest(${rough} + ${head}, 1)`);
  const isClear = esql`abs(${tail} - floor(${tail}) - 0.5e0) > ${TIE_MARGIN}`;
  const root = hold(esql`CASE WHEN ${isClear} THEN ${shiftedSql(head, TAIL_DIGITS)} + CAST(${tail} AS BIGINT) END`);
  const limbs = weights.map((weight) => ({
    sql: weights.length === 1 ? root : esql`(${root} * CAST(${scale} = ${scaleAt(weight)} AS BIGINT))`,
    exponent: -scaleAt(weight),
    bound: 1e17,
  }));
  return { limbs, displayScale: scale, scale: Math.max(...weights.map(scaleAt), scaleAt(0)), isPartial: true };
}
