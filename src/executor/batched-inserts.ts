import type { Node } from '@pgsql/types';
import { constantRows } from '../planner/constant-rows.js';
import type { Row } from '../types/value.js';
import { boundStatement } from './bound-statements.js';
import { changeSet } from './change-sets.js';
import { constraintCompiler } from './constraint-compiler.js';
import { isPlainInsert } from './run-plan.js';
import { stageRows } from './run-query.js';
import type { StatementContext } from './statement.js';

/**
 * Runs an INSERT for each list of parameters, as one change set, and gives the number of rows that each added.
 * It does nothing, and gives undefined, when one execution could tell that the others ran beside it.
 */
export async function insertBatched(
  node: Node,
  parameterLists: readonly Row[],
  context: StatementContext,
): Promise<number | undefined> {
  const { env, parameterTypes } = context;
  const bound = boundStatement(node, env, parameterTypes);
  const { steps, changes, result, needsWriter } = bound;
  if (result || needsWriter || !isPlainInsert(bound)) return undefined;
  const [[step], [change]] = [steps, changes];
  const { table } = change;
  const refersToItself = table.constraints.some(
    (rule) => rule.kind === 'foreign' && rule.references.table === table.id,
  );
  const rowsFor = !refersToItself && constantRows(step.query, env);
  if (!rowsFor) return undefined;

  const { version } = env.catalog;
  await context.beginWrite('INSERT', { temporary: table.record.subtype === 'temporary' });
  if (env.catalog.version === version) await env.transaction.lockForWriting(changes);
  if (env.catalog.version !== version) return insertBatched(node, parameterLists, context);
  const stage = await stageRows(
    parameterLists.flatMap((parameters) => rowsFor(parameters)),
    step.query,
    step.stored,
    context,
  );
  await env.transaction.write([changeSet(change, stage)], constraintCompiler(context));
  return stage.rowCount / parameterLists.length;
}
