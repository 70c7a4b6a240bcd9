import { STORE_ID } from '../../didgets/file-store/layout.js';
import type { TriggerDidget, WorkflowDidget } from '../../didgets/file-store/records.js';
import { findRunnable } from '../../didgets/file-store/triggers.js';
import { addMarker, type NewMarker } from '../../didgets/markers.js';
import { StaleCatalog } from '../../didgets/transaction.js';
import type { StatementContext } from '../../executor/statement.js';
import { PgError } from '../../types/pg-error.js';
import { fileStoreReader } from '../files/open-store.js';
import type { Ids } from '../files/saved-sql.js';
import { addFailureMarkers } from './failure-markers.js';
import { runTrigger } from './run-trigger.js';

/** Runs a workflow or a lone trigger, all or nothing, and leaves a marker for the run and for each step. */
export async function runNamed(context: StatementContext, name: string, given: Ids): Promise<Ids> {
  const { transaction, database, user } = context.env;
  const task = findRunnable(context.env.catalog, database.id, name);
  if (!task) throw new PgError('undefined_object', `trigger or workflow "${name}" does not exist`);

  const parent = task.parent === STORE_ID ? database.id : task.id;
  const run: NewMarker = {
    id: transaction.newId(),
    subtype: task.type,
    name,
    parent,
    owner: user.id,
    started: Date.now(),
  };
  const steps: NewMarker[] = [];
  let ids = given;
  try {
    for (const trigger of task.type === 'trigger' ? [task] : stepsOf(task, context)) {
      const step = { ...run, id: undefined, subtype: 'step', name: trigger.name, run: run.id, step: steps.length + 1 };
      const started = Date.now();
      steps.push({ ...step, started });
      ids = await runTrigger(trigger, ids, context);
      steps[steps.length - 1] = { ...step, started, finished: Date.now(), rows: ids?.length };
    }
  } catch (error) {
    if (error instanceof StaleCatalog) throw error;
    const failure = { finished: Date.now(), error: error instanceof PgError ? error.message : 'internal error' };
    const ended = steps.map((step) => (step.finished ? { ...step, detail: 'rolled back' } : { ...step, ...failure }));
    addFailureMarkers(context, [{ ...run, ...failure }, ...(task.type === 'workflow' ? ended : [])]);
    throw error;
  }
  // A step may have dropped the very thing that was run.
  if (!context.env.catalog.get(parent)) return ids;
  await addMarker(transaction, { ...run, finished: Date.now(), rows: ids?.length });
  if (task.type === 'workflow') for (const step of steps) await addMarker(transaction, step);
  return ids;
}

export function stepsOf({ steps }: WorkflowDidget, context: StatementContext): TriggerDidget[] {
  const { catalog, records } = fileStoreReader(context);
  return steps.map((id) => {
    const step = catalog.get(id) ?? records.get(id);
    if (step?.type === 'trigger') return step;
    throw new PgError('undefined_object', `trigger ${id} of the workflow has been dropped`);
  });
}
