import type { Node } from '@pgsql/types';
import type { BoundStatement } from '../planner/bind/index.js';
import type { Step } from '../planner/tree/plan.js';
import { loadForeignSources } from './foreign/load-foreign.js';
import type { ResultColumn, StatementContext, StatementHandler, StatementResult } from './statement.js';
import { boundStatement } from './bound-statements.js';
import { insertInGroup } from './grouped-inserts.js';
import { lockRowsOf } from './row-locks.js';
import { runPlan } from './run-plan.js';

/** The handler of SELECT, INSERT, UPDATE, DELETE or MERGE. */
export function dataStatement<Statement>(wrap: (statement: Statement) => Node): StatementHandler<Statement> {
  return {
    describe(statement, env, parameterTypes) {
      const bound = boundStatement(wrap(statement), env, parameterTypes);
      return { parameterTypes: bound.parameterTypes, columns: resultColumns(bound) };
    },
    run: (statement, context) => run(wrap(statement), context),
  };
}

function resultColumns({ result, origins }: BoundStatement): ResultColumn[] | undefined {
  return result?.columns.map(({ id, name, type }) => ({ name, type, origin: origins.get(id) }));
}

async function run(node: Node, context: StatementContext): Promise<StatementResult> {
  if ('InsertStmt' in node && context.isWholeTransaction) {
    const inserted = await insertInGroup(boundStatement(node, context.env, context.parameterTypes), context);
    if (inserted !== undefined) return { tag: `INSERT 0 ${inserted}` };
  }
  const bound = await readyToRun(node, context);
  const { changed, stream } = await runPlan(bound, context);
  const rows = stream && { columns: resultColumns(bound)!, stream };
  if (bound.command === 'SELECT') return { tag: (count) => `SELECT ${count}`, rows };
  return { tag: `${bound.command}${bound.command === 'INSERT' ? ' 0' : ''} ${changed}`, rows };
}

/** Binds, and takes the locks that the statement needs. Rows from connectors are fetched before the wait. */
async function readyToRun(node: Node, context: StatementContext): Promise<BoundStatement> {
  const { env, parameterTypes } = context;
  const bound = boundStatement(node, env, parameterTypes);
  if (bound.changes.length === 0 && !bound.needsWriter) return bound;

  const steps: Step[] = [];
  for (const step of bound.steps) steps.push({ ...step, query: await loadForeignSources(step.query, context) });
  const { version } = env.catalog;
  const temporary = !bound.needsWriter && bound.changes.every(({ table }) => table.record.subtype === 'temporary');
  await context.beginWrite(bound.changes.length > 0 ? bound.command : bound.needsWriter!, { temporary });
  if (env.catalog.version === version) await lockRowsOf(bound, context);
  return env.catalog.version === version ? { ...bound, steps } : readyToRun(node, context);
}
