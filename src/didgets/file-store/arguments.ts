/** The arguments of the store's routines, as they reach the Manager. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';

/** All of a statement's calls of one routine. */
export interface Requests {
  /** A subquery of `n`, which numbers the calls, and the arguments by their names. */
  readonly sql: EngineSql;
  readonly types: Readonly<Record<string, PgType>>;
  readonly count: number;
}

/** For a strict routine: the calls that have no NULL argument. */
export function complete({ sql, types }: Requests): EngineSql {
  const given = Object.keys(types).map((name) => `"${name}" IS NOT NULL`);
  return esql`(SELECT * FROM ${sql} WHERE ${given.join(' AND ')})`;
}

/** The result of calls that each say whether they changed something. `changed` gives the numbers of those that did. */
export function outcomes(calls: EngineSql, changed: EngineSql): EngineSql {
  return esql`SELECT n, n IN (${changed}) FROM ${calls}`;
}

/** An argument that decides which tables are read, and so has to be known before the query runs. */
export function constantArgument(operand: Operand, what: string): string {
  if (typeof operand.constant === 'string') return operand.constant;
  if (operand.constant === null) throw new PgError('null_value_not_allowed', `the ${what} cannot be null`);
  throw new PgError('feature_not_supported', `the ${what} must be a constant or a parameter`, {
    hint: 'To choose it by a column, join to didgets.tag_values or didgets.set_members.',
  });
}
