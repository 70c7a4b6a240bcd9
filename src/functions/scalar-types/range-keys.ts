/**
 * A stored range as two integers, its least and greatest key. A value's key is twice its count of units, so a bound that
 * is left out lies between two values. A test is then two plain comparisons, whose sides a join works out once a row.
 */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { physicalType } from '../../engine/physical-type.js';
import { T } from '../../types/builtin-types.js';
import { baseType } from '../../types/pg-type.js';
import { heldSpans } from '../../types/ranges/range-text.js';
import { includesLower, includesUpper } from '../../types/ranges/range.js';
import { subtypeOf, type Element, type Subtype } from '../../types/ranges/subtypes.js';
import { TIMESTAMP_INFINITY } from '../../types/value.js';
import { recordSql } from '../lowering/containers.js';
import type { Lowering } from '../registry/routine.js';

export type End = 'lower' | 'upper';

const INFINITE = 2n ** 70n;
const UNBOUNDED = 2n * INFINITE;
/** An empty range starts after all others, and ends before them. */
const EMPTY = 3n * INFINITE;

const keySql = (key: EngineSql | bigint): EngineSql => esql`CAST(${key} AS HUGEINT)`;

/** Undefined for any type but a range, and for a range of numerics, which the engine cannot read exactly. */
export function readableSubtype({ type }: Operand): Subtype | undefined {
  const subtype = subtypeOf(type);
  return baseType(type).oid === subtype?.range.oid && subtype.type.kind !== 'numeric' ? subtype : undefined;
}

/** NULL where there is no bound. It is not for an empty range, nor for one with a year BC. */
export function boundSql(range: EngineSql, end: End, { type }: Subtype): EngineSql {
  const comma = esql`strpos(${range}, ',')`;
  const [start, length] =
    end === 'lower' ? [esql`2`, esql`${comma} - 2`] : [esql`${comma} + 1`, esql`strlen(${range}) - ${comma} - 1`];
  const bare = esql`CAST(nullif(substring(${range}, ${start}, ${length}), '') AS ${physicalType(type)})`;
  if (type.kind !== 'timestamp' && type.kind !== 'timestamptz') return bare;
  // A finite timestamp stands in quotes. The engine is slow to read an offset, which is always +00.
  const unread = type.kind === 'timestamp' ? '""'.length : '"+00"'.length;
  const quoted = esql`CAST(substring(${range}, ${start} + 1, ${length} - ${unread}) AS TIMESTAMP)`;
  return esql`(CASE WHEN ${length} > ${'-infinity'.length} THEN ${quoted} ELSE ${bare} END)`;
}

/** NULL for an infinity. */
function finiteKeySql(value: EngineSql, { type }: Subtype): EngineSql {
  if (type.category !== 'D') return esql`${keySql(value)} * 2`;
  const units = type.kind === 'date' ? esql`date_diff('day', DATE '1970-01-01', ${value})` : esql`epoch_us(${value})`;
  return esql`${keySql(units)} * 2`;
}

export function valueKeySql({ sql }: Operand, subtype: Subtype): EngineSql {
  const finite = finiteKeySql(sql, subtype);
  if (subtype.type.category !== 'D') return finite;
  const infinite = esql`CASE ${sql} > '1970-01-01' WHEN true THEN ${keySql(INFINITE)} WHEN false THEN ${keySql(-INFINITE)} END`;
  return esql`coalesce(${finite}, ${infinite})`;
}

function valueKey(value: Element, { type }: Subtype): bigint {
  const infinity = type.kind === 'date' ? Infinity : TIMESTAMP_INFINITY;
  if (type.category === 'D' && (value === infinity || value === -infinity))
    return value === infinity ? INFINITE : -INFINITE;
  return 2n * BigInt(value);
}

function endKey(held: string, end: End, subtype: Subtype): bigint {
  const outwards = end === 'lower' ? -1n : 1n;
  const span = heldSpans(subtype, held).at(0);
  if (!span) return -outwards * EMPTY;
  const { value } = span[end];
  if (value === null) return outwards * UNBOUNDED;
  const isIncluded = (end === 'lower' ? includesLower : includesUpper)(span);
  return valueKey(value, subtype) - (isIncluded ? 0n : outwards);
}

export function endKeySql(range: Operand, end: End, subtype: Subtype, lowering: Pick<Lowering, 'udf'>): EngineSql {
  const { sql, constant } = range;
  if (typeof constant === 'string') return keySql(endKey(constant, end, subtype));
  const bound = finiteKeySql(boundSql(sql, end, subtype), subtype);
  const evaluate = (held: string): string => String(endKey(held, end, subtype));
  const slow = keySql(lowering.udf(evaluate, [range], T.text, { rare: true }).sql);
  const [finite, unbounded] =
    end === 'lower'
      ? [
          esql`${bound} + CAST(starts_with(${sql}, '(') AS INTEGER)`,
          esql`WHEN starts_with(${sql}, '(,') THEN ${keySql(-UNBOUNDED)}`,
        ]
      : [
          esql`${bound} - CAST(ends_with(${sql}, ')') AS INTEGER)`,
          esql`WHEN ends_with(${sql}, ',)') THEN ${keySql(UNBOUNDED)} WHEN ends_with(${sql}, ',infinity)') THEN ${keySql(INFINITE - 1n)}`,
        ];
  return esql`coalesce(CASE WHEN ${sql} <> 'empty' AND NOT contains(${sql}, 'B') THEN ${finite} END,
    CASE ${unbounded} WHEN ${sql} IS NOT NULL THEN ${slow} END)`;
}

/** For ORDER BY, where an empty range comes first. Undefined for a value that has no keys. */
export function rangeSortKey(range: Operand, caller: Pick<Lowering, 'udf'>): Operand | undefined {
  const subtype = range.constant === undefined ? readableSubtype(range) : undefined;
  if (!subtype) return undefined;
  const keys = (['lower', 'upper'] as const).map((end) => endKeySql(range, end, subtype, caller));
  const sql = esql`(CASE WHEN ${range.sql} IS NOT NULL THEN ${recordSql([esql`${range.sql} <> 'empty'`, ...keys])} END)`;
  return { sql, type: range.type };
}
