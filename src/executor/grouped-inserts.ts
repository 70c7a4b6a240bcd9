/**
 * Group commit for INSERT ... VALUES outside a transaction block. Each such statement waits for its table's lock as
 * any other does. Whoever gets the lock also writes the rows of those that wait behind it, so they share one check, one
 * insert and one sync of the log. If that fails, each goes alone and gets its own outcome.
 */
import type { Table } from '../didgets/catalog.js';
import { isFollowed } from '../didgets/changes/dependents.js';
import type { Pod } from '../didgets/pod.js';
import { bindStoredScalar, type BoundStatement } from '../planner/bind/index.js';
import { constantRows } from '../planner/constant-rows.js';
import { findExpression } from '../planner/tree/traverse.js';
import type { Expression } from '../planner/tree/expression.js';
import { PgError } from '../types/pg-error.js';
import type { Row } from '../types/value.js';
import { changeSet } from './change-sets.js';
import { constraintCompiler } from './constraint-compiler.js';
import { isPlainInsert } from './run-plan.js';
import { stageRows } from './run-query.js';
import type { StatementContext } from './statement.js';

/** Watchers hear of each row only up to a hundred. */
const MOST_ROWS = 64;

/** A statement that waits for its lock. */
interface Member {
  /** Statements with the same key were bound to one table and one catalog, and lay their rows out alike. */
  readonly key: string;
  /** Works its rows out at the first call. Undefined when that needs the engine. */
  readonly evaluate: () => Row[] | undefined;
  rows?: Row[];
  readonly leaveQueue: () => void;
  /** Set once another has taken its rows: whether they were committed. */
  outcome?: Promise<boolean>;
}

/** Ends the wait of a member whose rows another has taken. */
const TAKEN = new Error('the rows are written by another statement');

const waiting = new WeakMap<Pod, Set<Member>>();

/**
 * For a statement that is its whole transaction. Gives the number of rows, or undefined when it has written nothing and
 * the statement must be run in the usual way.
 */
export async function insertInGroup(bound: BoundStatement, context: StatementContext): Promise<number | undefined> {
  if (!mayJoinGroup(bound, context)) return undefined;
  const { env, pod } = context;
  const [[step], [change], { version }] = [bound.steps, bound.changes, env.catalog];
  const self: Member = {
    key: `${change.table.id} ${version} ${[...change.values].join()}`,
    evaluate: () => (self.rows ??= constantRows(step.query, env)?.(context.parameters)),
    leaveQueue: () => env.transaction.lockManager.endWait(env.transaction.lockOwner, TAKEN),
  };
  const members = waiting.get(pod) ?? new Set();
  waiting.set(pod, members);

  await context.beginWrite('INSERT');
  if (env.catalog.version !== version) return undefined;
  members.add(self);
  const failure = await env.transaction.lockForWriting([change]).then(
    () => undefined,
    (error: Error) => error,
  );
  members.delete(self);
  // Rows that another has committed must be reported, also when the wait ended in a timeout or a cancel.
  if (await self.outcome) {
    context.wroteNothing();
    return self.rows!.length;
  }
  if (failure === TAKEN) await env.transaction.lockForWriting([change]);
  else if (failure) throw failure;
  if (env.catalog.version !== version) return undefined;

  const others = self.outcome ? [] : [...members].filter(({ key, outcome }) => key === self.key && !outcome);
  const isGroup = others.length > 0 && hasSameRulesForAll(change.table, context);
  const own = isGroup ? self.evaluate() : self.rows;
  if (!own) return undefined;
  const write = async (rows: readonly Row[]): Promise<void> => {
    const stage = await stageRows(rows, step.query, step.stored, context);
    await env.transaction.write([changeSet(change, stage)], constraintCompiler(context));
  };
  if (!isGroup || !(await writeTogether(own, others, write, context))) await write(own);
  return own.length;
}

function mayJoinGroup(bound: BoundStatement, { env }: StatementContext): boolean {
  if (bound.result || bound.needsWriter || !isPlainInsert(bound)) return false;
  const [{ table }] = bound.changes;
  const isSimple = table.record.subtype === 'table' && constantRows(bound.steps[0].query, env) !== undefined;
  // What follows a table runs once for each transaction, and could tell.
  return isSimple && env.transaction.isolation === 'read committed' && !isFollowed(env.catalog, table.id);
}

/** Whether a row passes or fails the table's constraints whoever writes it, and whatever is written with it. */
function hasSameRulesForAll(table: Table, { env }: StatementContext): boolean {
  const dependsOnSession = (node: Expression): boolean =>
    ('routine' in node && node.routine.volatility !== 'immutable') ||
    (node.kind === 'cast' && node.type.category === 'D');
  return table.constraints.every((rule) => {
    if (rule.deferrable) return false;
    if (rule.kind === 'foreign') return rule.references.table !== table.id;
    if (rule.kind !== 'check') return true;
    return !findExpression(bindStoredScalar(rule.expression, env, { table }).expression, dependsOnSession, true);
  });
}

/** False, with nothing written, when some row is refused. */
async function writeTogether(
  own: readonly Row[],
  others: readonly Member[],
  write: (rows: readonly Row[]) => Promise<void>,
  context: StatementContext,
): Promise<boolean> {
  const rows = [...own];
  let settle = (_isCommitted: boolean): void => undefined;
  const outcome = new Promise<boolean>((resolve) => (settle = resolve));
  for (const member of others) {
    const theirs = rowsOrNothing(member);
    if (theirs && rows.length + theirs.length > MOST_ROWS) break;
    member.outcome = theirs ? outcome : Promise.resolve(false);
    rows.push(...(theirs ?? []));
    if (theirs) member.leaveQueue();
  }
  // The next group goes to the engine first, and these clients are answered while it works.
  context.afterCommit(() => void setImmediate(settle, true));
  context.afterRollback(() => settle(false));
  try {
    await context.subtransaction(() => write(rows));
    return true;
  } catch (error) {
    settle(false);
    if (error instanceof PgError && /^2[23]/.test(error.code)) return false;
    throw error;
  }
}

/** A statement whose values are bad meets its error again when it runs alone. */
function rowsOrNothing(member: Member): Row[] | undefined {
  try {
    return member.evaluate();
  } catch {
    return undefined;
  }
}
