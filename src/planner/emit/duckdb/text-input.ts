/** Text that the engine reads as Postgres does. */

import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { physicalType } from '../../../engine/physical-type.js';
import { T } from '../../../types/builtin-types.js';
import type { PgType, TypeKind } from '../../../types/pg-type.js';
import type { Context } from './context.js';

const DATE = '[1-9]\\d{3}-\\d\\d-\\d\\d';
const SECONDS = ':[0-5]\\d(\\.\\d{1,6})?';
const MINUTE = '([01]\\d|2[0-3]):[0-5]\\d';
const CLOCK = MINUTE + SECONDS;
const LOCAL = `${DATE}([ T]${MINUTE}(${SECONDS})?)?`;
const MOMENT = `${DATE}[ T]${CLOCK}`;
const OFFSET = '[-+](0\\d|1[0-5])(:[0-5]\\d)?';
/** A type with no zone ignores one. */
const ANY_MOMENT = `${LOCAL}|${MOMENT}(Z|${OFFSET})`;

/** The engine may still refuse such a text. */
const PLAIN_INPUT: Partial<Record<TypeKind, string>> = {
  bool: 't|f|true|false',
  int2: '-?\\d+',
  int4: '-?\\d+',
  int8: '-?\\d+',
  float8: '-?\\d{1,30}(\\.\\d{1,30})?',
  numeric: '-?[1-9]\\d{0,99}(\\.\\d{1,99})?|0(\\.\\d{1,99})?|-0\\.0{0,99}[1-9]\\d{0,99}',
  uuid: '[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}|[0-9a-fA-F]{32}',
  date: ANY_MOMENT,
  time: CLOCK,
  timestamp: ANY_MOMENT,
  interval: `-?\\d{1,6} (second|minute|hour|day|week|month|year)s?|\\d{2,5}:[0-5]\\d${SECONDS}`,
};

/** NULL for a text that is left to JavaScript. Undefined where every text is. It repeats `text`. */
export function readInEngine(context: Context, text: EngineSql, to: PgType): EngineSql | undefined {
  if (to.kind === 'bytea') return esql`CASE WHEN NOT contains(${text}, '\\') THEN encode(${text}) END`;
  if (to.kind === 'timestamptz') return readInstant(context, text);
  const pattern = PLAIN_INPUT[to.kind];
  if (!pattern) return undefined;
  return esql`CASE WHEN ${matches(text, pattern)} THEN TRY_CAST(${text} AS ${physicalType(to)}) END`;
}

function matches(text: EngineSql, pattern: string): EngineSql {
  return esql`regexp_full_match(${text}, '${pattern}')`;
}

/** The engine's own reading of an offset goes through its calendar library, which is slow. */
function readInstant(context: Context, text: EngineSql): EngineSql {
  const clock = esql`TRY_CAST(${text} AS TIMESTAMP)`;
  const inSessionZone = context.emitters.cast(context, { sql: clock, type: T.timestamp }, T.timestamptz, true).sql;
  const hhmm = esql`CAST(replace(right(${text}, 6), ':', '') AS INTEGER)`;
  const minutes = esql`CASE WHEN contains(right(${text}, 3), ':') THEN ${hhmm} // 100 * 60 + ${hhmm} % 100
    ELSE CAST(right(${text}, 3) AS INTEGER) * 60 END`;
  return esql`CASE WHEN ${matches(text, `${MOMENT}(Z|\\+00(:00)?)`)} THEN ${clock}
    WHEN ${matches(text, LOCAL)} THEN ${inSessionZone}
    WHEN ${matches(text, MOMENT + OFFSET)} THEN ${clock} - to_minutes(${minutes}) END`;
}
