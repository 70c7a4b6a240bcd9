/**
 * The common tests of a range, in the engine. Its bounds are a constant's, or the arguments of the constructor that
 * made it, or are read from its canonical text. Tests of stored ranges go by their keys.
 */

import { esql, joinSqlOr, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { baseType, type TypeKind } from '../../types/pg-type.js';
import { heldSpans } from '../../types/ranges/range-text.js';
import { includesLower, includesUpper } from '../../types/ranges/range.js';
import { subtypeOf, type Subtype } from '../../types/ranges/subtypes.js';
import { unlessRare } from '../lowering/rare-values.js';
import { isRepeatable, readsOtherLevel } from '../lowering/sql-facts.js';
import type { Evaluate, Lower, Lowering } from '../registry/routine.js';
import { boundSql, endKeySql, readableSubtype, valueKeySql, type End } from './range-keys.js';

/** A truth value that may be known before the query runs. */
type Test = EngineSql | boolean;

interface Bounds {
  /** NULL where there is no bound. */
  readonly lower: Operand;
  readonly upper: Operand;
  readonly includesLower: Test;
  readonly includesUpper: Test;
  readonly isNull: Test;
  readonly isEmpty: Test;
  /** Whether the bounds cannot be trusted, or the range is an error. */
  readonly isRare: Test;
}

/** From here on, the canonical form of a range that includes its upper bound may not fit. */
const LAST_VALUES: Partial<Record<TypeKind, string>> = {
  int4: String(2 ** 31 - 1),
  int8: String(2n ** 63n - 1n),
  date: "DATE '9999-12-31'",
};

/** By the SQL of a constructor's call. */
const constructed = new WeakMap<EngineSql, Bounds>();

function compare(left: Operand, operator: string, right: Operand, lowering: Lowering): EngineSql {
  const { name } = baseType(left.type);
  return lowering.call(`${name} ${operator} ${name}`, left, right).sql;
}

/** The range is still built by JavaScript, but not for a test that can go by its arguments. */
export function lowerConstructor(subtype: Subtype, evaluate: Evaluate): Lower {
  return (args, lowering) => {
    const [lower, upper] = args;
    const flags = args.length > 2 ? args[2].constant : '[)';
    const isPlain = ({ sql }: Operand): boolean => isRepeatable(sql) && !readsOtherLevel(sql);
    // The canonical form of a discrete range moves a lower bound that it leaves out.
    const known = subtype.next ? /^\[[\])]$/ : /^[[(][\])]$/;
    if (typeof flags !== 'string' || !known.test(flags) || !isPlain(lower) || !isPlain(upper)) return undefined;
    const range = lowering.udf(evaluate, args, subtype.range, { strict: false });
    const last = flags === '[]' ? LAST_VALUES[subtype.type.kind] : undefined;
    constructed.set(range.sql, {
      lower,
      upper,
      includesLower: flags[0] === '[',
      includesUpper: flags[1] === ']',
      isNull: false,
      isEmpty: flags !== '[]' && compare(lower, '=', upper, lowering),
      isRare: anyOf([compare(lower, '>', upper, lowering), last !== undefined && esql`${upper.sql} >= ${last}`]),
    });
    return range;
  };
}

/** Undefined for a multirange. */
function boundsOf(range: Operand, lowering: Lowering): Bounds | undefined {
  const subtype = subtypeOf(range.type)!;
  if (baseType(range.type).oid !== subtype.range.oid) return undefined;
  if (typeof range.constant !== 'string') return constructed.get(range.sql) ?? boundsInText(range);
  const span = heldSpans(subtype, range.constant).at(0);
  return {
    lower: lowering.literal(span?.lower.value ?? null, subtype.type),
    upper: lowering.literal(span?.upper.value ?? null, subtype.type),
    includesLower: span !== undefined && includesLower(span),
    includesUpper: span !== undefined && includesUpper(span),
    isNull: false,
    isEmpty: span === undefined,
    isRare: false,
  };
}

function boundsInText(range: Operand): Bounds | undefined {
  const { sql } = range;
  const subtype = readableSubtype(range);
  if (!subtype) return undefined;
  return {
    lower: { sql: boundSql(sql, 'lower', subtype), type: subtype.type },
    upper: { sql: boundSql(sql, 'upper', subtype), type: subtype.type },
    includesLower: esql`starts_with(${sql}, '[')`,
    includesUpper: esql`ends_with(${sql}, ']')`,
    isNull: esql`${sql} IS NULL`,
    isEmpty: esql`${sql} = 'empty'`,
    isRare: esql`contains(${sql}, 'BC')`,
  };
}

function anyOf(tests: readonly Test[]): EngineSql {
  return esql`(${joinSqlOr(tests.filter(Boolean), 'false', ' OR ')})`;
}

function bothOf(first: Test, second: Test): Test {
  if (typeof first === 'boolean') return first && second;
  return typeof second === 'boolean' ? second && first : esql`${first} AND ${second}`;
}

/** Whether `from` is not above `to`, where a missing one is no limit. They may be equal only if `touching`. */
function precedes(from: Operand, to: Operand, touching: Test, lowering: Lowering): EngineSql {
  const by = (operator: string): EngineSql => compare(from, operator, to, lowering);
  if (typeof touching === 'boolean') return esql`coalesce(${by(touching ? '<=' : '<')}, true)`;
  return esql`coalesce(CASE WHEN ${touching} THEN ${by('<=')} ELSE ${by('<')} END, true)`;
}

/** NULL of a NULL argument, and false of an empty range. */
function testSql(ranges: readonly Bounds[], isOtherNull: Test, test: EngineSql, lowering: Lowering): EngineSql {
  const isNull = anyOf([...ranges.map((range) => range.isNull), isOtherNull]);
  const isEmpty = anyOf(ranges.map((range) => range.isEmpty));
  const usual = esql`CASE WHEN ${isNull} THEN NULL WHEN ${isEmpty} THEN false ELSE ${test} END`;
  return unlessRare(anyOf(ranges.map((range) => range.isRare)), usual, lowering);
}

export function lowerBound(range: Operand, end: End, lowering: Lowering): EngineSql | undefined {
  const bounds = boundsInText(range);
  if (!bounds) return undefined;
  return unlessRare(
    anyOf([bounds.isRare]),
    esql`CASE WHEN NOT ${bounds.isEmpty} THEN ${bounds[end].sql} END`,
    lowering,
  );
}

/** Each range's keys, if some range is a stored one and none is made on the spot. */
function keysOf(ranges: readonly Operand[], lowering: Lowering): Record<End, EngineSql>[] | undefined {
  const isReadable = (range: Operand): boolean => readableSubtype(range) !== undefined && !constructed.has(range.sql);
  if (!ranges.every(isReadable) || ranges.every(({ constant }) => constant !== undefined)) return undefined;
  const keyOf = (range: Operand, end: End): EngineSql => endKeySql(range, end, readableSubtype(range)!, lowering);
  return ranges.map((range) => ({ lower: keyOf(range, 'lower'), upper: keyOf(range, 'upper') }));
}

export function lowerInclusion(outer: Operand, inner: Operand, lowering: Lowering): EngineSql | undefined {
  const keys = keysOf([outer, inner], lowering);
  return keys && esql`(${keys[0].lower} <= ${keys[1].lower} AND ${keys[1].upper} <= ${keys[0].upper})`;
}

export function lowerContainment(range: Operand, element: Operand, lowering: Lowering): EngineSql | undefined {
  const keys = keysOf([range], lowering)?.[0];
  if (keys) {
    const key = valueKeySql(element, readableSubtype(range)!);
    return esql`(${keys.lower} <= ${key} AND ${key} <= ${keys.upper})`;
  }
  const bounds = boundsOf(range, lowering);
  if (!bounds) return undefined;
  const above = precedes(bounds.lower, element, bounds.includesLower, lowering);
  const below = precedes(element, bounds.upper, bounds.includesUpper, lowering);
  return testSql([bounds], esql`${element.sql} IS NULL`, esql`${above} AND ${below}`, lowering);
}

export const lowerOverlap: Lower = (ranges, lowering) => {
  const keys = keysOf(ranges, lowering);
  if (keys) return esql`(${keys[0].lower} <= ${keys[1].upper} AND ${keys[1].lower} <= ${keys[0].upper})`;
  const [left, right] = ranges.map((range) => boundsOf(range, lowering));
  if (!left || !right) return undefined;
  const startsInTime = (a: Bounds, b: Bounds): EngineSql =>
    precedes(a.lower, b.upper, bothOf(a.includesLower, b.includesUpper), lowering);
  return testSql([left, right], false, esql`${startsInTime(left, right)} AND ${startsInTime(right, left)}`, lowering);
};
