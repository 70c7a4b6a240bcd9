import { esql, type EngineSql } from '../../engine/engine-sql.js';

/** An indexed set fails when it has given this many rows for one row of its input. */
export const MOST_SET_ROWS = 2 ** 32;

/** A set that is known to be no longer than this is cheaper as a list. */
export const SHORT_SET_ROWS = 2048;

/** The rows of a series that has `distance` to go. Truncating division gives 0 or less if it starts past its end. */
export function stepCountSql(distance: EngineSql, step: EngineSql): EngineSql {
  const count = esql`(${distance} + ${step}) // ${step}`;
  return esql`CAST(least(greatest(${count}, 0), ${MOST_SET_ROWS + 1}) AS BIGINT)`;
}
