import { collectRows } from '../../engine/value-rows.js';
import { parse, parseOwn } from '../../planner/parse/parse.js';
import { kindOf } from '../../planner/parse/syntax.js';
import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { arrayOf } from '../../types/pg-type.js';
import type { StatementContext } from '../../executor/statement.js';

/** The Didgets that pass from step to step. Null before any step has chosen some. */
export type Ids = readonly bigint[] | null;

/** These act on the session or talk to its client, and a trigger has neither of its own. */
const SESSION_STATEMENTS =
  /^(Transaction|Copy|VariableSet|Discard|DeclareCursor|Fetch|ClosePortal|Prepare|Execute|Deallocate|Listen|Unlisten)Stmt$/;

/** An error in SQL that was given as a string has no position in the client's text, and says where it was instead. */
export async function withinSavedSql<Result>(where: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    const { fields } = error;
    const inside = [fields.where, where].filter(Boolean).slice(0, 2).join('\n');
    throw new PgError(error, error.message, { ...fields, location: undefined, position: undefined, where: inside });
  }
}

export function checkSavedSql(sql: string): void {
  const statements = parse(sql);
  if (statements.length === 0) throw new PgError('syntax_error', 'the SQL of a trigger is empty');
  const refused = statements.find(({ node }) => SESSION_STATEMENTS.test(kindOf(node)));
  if (refused) throw unsupported(`${refused.text.trim().split(/\W/)[0].toUpperCase()} in a trigger`);
}

/** Runs each statement with the ids as $1. Gives the column `id` of the last result that has one, else the same ids. */
export async function runSavedSql(sql: string, ids: Ids, context: StatementContext): Promise<Ids> {
  let produced = ids;
  for (const { text } of parse(sql)) {
    const { rows } = await context.withParameters([arrayOf(T.int8)], [ids]).run(parseOwn(text));
    if (!rows) continue;
    const at = rows.columns.findIndex(({ name, type }) => name === 'id' && ['int4', 'int8'].includes(type.kind));
    const all = await collectRows(rows.stream);
    if (at >= 0) produced = [...new Set(all.flatMap((row) => (row[at] === null ? [] : [BigInt(row[at] as number)])))];
  }
  return produced;
}
