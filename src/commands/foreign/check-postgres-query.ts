import { parse } from '../../planner/parse/parse.js';
import { PgError } from '../../types/pg-error.js';

const EFFECTS = ['intoClause', 'lockingClause', 'InsertStmt', 'UpdateStmt', 'DeleteStmt', 'MergeStmt', 'ParamRef'];

function hasEffects(node: unknown): boolean {
  if (typeof node !== 'object' || node === null) return false;
  return Object.entries(node).some(([key, value]) => EFFECTS.includes(key) || hasEffects(value));
}

/** Gives the text of one read-only SELECT without its semicolon, and refuses anything else. */
export function checkPostgresQuery(text: string): string {
  let statements;
  try {
    // The parser marks where a statement ends only when another follows.
    statements = parse(`${text}\n;SELECT`).slice(0, -1);
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    throw new PgError({ code: error.code }, `in the query of the foreign table: ${error.message}`);
  }
  const [only] = statements;
  if (statements.length === 1 && 'SelectStmt' in only.node && !hasEffects(only.node)) return only.text;
  throw new PgError('fdw_invalid_attribute_value', 'the query of a foreign table must be one read-only SELECT');
}
