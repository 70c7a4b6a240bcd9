/** Part of a group's intervals in order. The engine sorts integers five times as fast as pairs of a key and a value. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { DAY } from '../../types/datetime/calendar.js';
import { recordSql } from '../lowering/containers.js';
import type { Lowering } from '../registry/routine.js';

/** The engine's `list` by a name that the emitter does not sort for. It sorts a finished list several times as fast. */
const UNORDERED_LIST = 'system.main.list';

/**
 * Twice the microseconds of an interval that is all time, and one more for one that is a difference of timestamps,
 * with its whole days apart. NULL for any other.
 */
function codeSql(span: EngineSql): EngineSql {
  const micros = esql`epoch_us(${span})`;
  return esql`CASE WHEN year(${span}) <> 0 OR month(${span}) <> 0 OR abs(day(${span})) > 365000 OR abs(hour(${span})) > 8760000 THEN NULL
    WHEN day(${span}) = 0 THEN ${micros} * 2 WHEN day(${span}) = ${micros} // ${DAY} THEN ${micros} * 2 + 1 END`;
}

function decodedSql(code: EngineSql): EngineSql {
  const micros = esql`(${code} >> 1)`;
  const days = esql`(${micros} // ${DAY} * (${code} & 1))`;
  return esql`(to_days(CAST(${days} AS INTEGER)) + to_microseconds(${micros} - ${days} * ${DAY}))`;
}

/** A list of those from position `first` to `last`, counted from 1. */
export function sortedIntervalsSql(value: Operand, first: EngineSql, last: EngineSql, lowering: Lowering): EngineSql {
  const pairOf = (span: EngineSql): EngineSql => recordSql([lowering.key({ sql: span, type: T.interval }), span]);
  const slice = (list: EngineSql): EngineSql =>
    esql`list_slice(list_sort(${list}, 'ASC', 'NULLS LAST'), ${first}, ${last})`;
  const code = lowering.rows!.hold(codeSql(value.sql));
  const decoded = (codes: EngineSql): EngineSql =>
    esql`list_transform(${codes}, lambda code: ${decodedSql(esql`code`)})`;
  const codes = lowering.aggregate(UNORDERED_LIST, code);
  const other = lowering.rows!.hold(esql`CASE WHEN ${code} IS NULL THEN ${value.sql} END`);

  const all = esql`list_concat(${decoded(codes)}, ${lowering.aggregate(UNORDERED_LIST, other)})`;
  const pairs = esql`list_transform(list_filter(${all}, lambda span: span IS NOT NULL), lambda span: ${pairOf(esql`span`)})`;
  return esql`(CASE WHEN ${lowering.aggregate('count', other)} = 0 THEN ${decoded(slice(codes))}
    ELSE list_transform(${slice(pairs)}, lambda pair: pair.f2) END)`;
}
