/**
 * Comments in engine SQL that tell enclosing expressions how a fragment may be used. They travel with the text through
 * any lowering. A string constant that happens to hold one costs at most a needless precaution.
 */

/** Gives another value each time it is evaluated. */
export const VOLATILE = '/*volatile*/';
/** Too slow to evaluate twice. */
export const COSTLY = '/*costly*/';
/** A subquery or a column of an enclosing query, which the engine refuses in the body of a lambda. */
export const FOREIGN = '/*foreign*/';
export const SUBQUERY = `${FOREIGN}${COSTLY}/*subquery*/`;

const LONG_SQL = 1500;

export function isRepeatable(sql: string): boolean {
  return sql.length < LONG_SQL && !sql.includes(VOLATILE) && !sql.includes(COSTLY);
}

/** Whether a second copy is right and affordable where an answer depends on it. */
export function givesSameAgain(sql: string): boolean {
  return sql.length < LONG_SQL * 10 && !sql.includes(VOLATILE) && !sql.includes(SUBQUERY);
}

/** Whether it raises errors of its own or calls JavaScript, which may. */
export function canFail(sql: string): boolean {
  return /\berror\(|\budf_\w+\(/.test(sql);
}

export function isName(sql: string): boolean {
  return /^[a-z]\w*$/.test(sql);
}
