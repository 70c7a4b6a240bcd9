/** The common tests of a range, in the engine. It reads the bounds from the canonical text. */

import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { physicalType } from '../../engine/physical-type.js';
import { baseType, type PgType } from '../../types/pg-type.js';
import { subtypeOf } from '../../types/ranges/subtypes.js';
import { unlessRare } from '../lowering/rare-values.js';
import type { Lower, Lowering } from '../registry/routine.js';

interface Bounds {
  /** NULL where there is no bound. */
  readonly lower: EngineSql;
  readonly upper: EngineSql;
  readonly includesLower: EngineSql;
  readonly includesUpper: EngineSql;
  /** Whether it has a bound that the engine would misread. */
  readonly isRare: EngineSql;
}

/** Undefined for a multirange, and for numerics, which the engine cannot read exactly. */
function boundsOf({ sql, type }: Operand): Bounds | undefined {
  const subtype = subtypeOf(type)!;
  if (baseType(type).oid !== subtype.range.oid || subtype.type.kind === 'numeric') return undefined;
  const bound = (part: number, element: PgType): EngineSql =>
    esql`CAST(nullif(trim(split_part(${sql}, ',', ${part}), '[]()"'), '') AS ${physicalType(element)})`;
  return {
    lower: bound(1, subtype.type),
    upper: bound(2, subtype.type),
    includesLower: esql`starts_with(${sql}, '[')`,
    includesUpper: esql`ends_with(${sql}, ']')`,
    isRare: esql`contains(${sql}, 'BC')`,
  };
}

/** Whether `from` is not above `to`, where a missing one is no limit. They may be equal only if `touching`. */
function precedes(from: EngineSql, to: EngineSql, touching: EngineSql): EngineSql {
  return esql`coalesce(CASE WHEN ${touching} THEN ${from} <= ${to} ELSE ${from} < ${to} END, true)`;
}

/** NULL of a NULL argument, and false of an empty range. */
function testSql(ranges: readonly Operand[], others: readonly Operand[], test: EngineSql): EngineSql {
  const anyOf = (operands: readonly Operand[], condition: string): EngineSql =>
    joinSql(
      operands.map(({ sql }) => esql`${sql} ${condition}`),
      ' OR ',
    );
  const isNull = anyOf([...ranges, ...others], 'IS NULL');
  return esql`CASE WHEN ${isNull} THEN NULL WHEN ${anyOf(ranges, "= 'empty'")} THEN false ELSE ${test} END`;
}

export function lowerBound(range: Operand, end: 'lower' | 'upper', lowering: Lowering): EngineSql | undefined {
  const bounds = boundsOf(range);
  return bounds && unlessRare(bounds.isRare, esql`CASE WHEN ${range.sql} <> 'empty' THEN ${bounds[end]} END`, lowering);
}

export function lowerContainment(range: Operand, element: Operand, lowering: Lowering): EngineSql | undefined {
  const bounds = boundsOf(range);
  if (!bounds) return undefined;
  const above = precedes(bounds.lower, element.sql, bounds.includesLower);
  const below = precedes(element.sql, bounds.upper, bounds.includesUpper);
  return unlessRare(bounds.isRare, testSql([range], [element], esql`${above} AND ${below}`), lowering);
}

export const lowerOverlap: Lower = (ranges, lowering) => {
  const [left, right] = ranges.map(boundsOf);
  if (!left || !right) return undefined;
  const startsInTime = (a: Bounds, b: Bounds): EngineSql =>
    precedes(a.lower, b.upper, esql`${a.includesLower} AND ${b.includesUpper}`);
  const test = esql`${startsInTime(left, right)} AND ${startsInTime(right, left)}`;
  return unlessRare(esql`${left.isRare} OR ${right.isRare}`, testSql(ranges, [], test), lowering);
};
