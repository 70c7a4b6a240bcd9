import type { EngineSql } from '../../engine/engine-sql.js';

const LONG_SQL = 1500;

/** Whether a second copy is right and costs little. */
export function isRepeatable(sql: EngineSql): boolean {
  return sql.text.length < LONG_SQL && !sql.is('volatile') && !sql.is('costly') && !sql.is('subquery');
}

/** Whether a second copy is right and affordable where an answer depends on it. */
export function givesSameAgain(sql: EngineSql): boolean {
  return sql.text.length < LONG_SQL * 10 && !sql.is('volatile') && !sql.is('subquery');
}

/** The engine takes neither a subquery nor an outer column in a lambda, in VALUES or in an outer join's condition. */
export function readsOtherLevel(sql: EngineSql): boolean {
  return sql.is('correlated') || sql.is('subquery');
}
