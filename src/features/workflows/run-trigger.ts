import type { TriggerDidget } from '../../didgets/file-store/records.js';
import { PgError } from '../../types/pg-error.js';
import type { StatementContext } from '../../executor/statement.js';
import { runDropZone } from './drop-zones.js';
import { namedTable, qualified } from '../../executor/named-table.js';
import { runSavedSql, withinSavedSql, type Ids } from '../files/saved-sql.js';

const DEEPEST = 16;
/** By the signal of the outermost statement. */
const depths = new WeakMap<AbortSignal, number>();

/** Does one trigger's task with the privileges of the context's role, and gives the Didgets that it produced. */
export async function runTrigger(trigger: TriggerDidget, ids: Ids, context: StatementContext): Promise<Ids> {
  const { signal } = context.env;
  const depth = depths.get(signal) ?? 0;
  if (depth >= DEEPEST) throw new PgError('statement_too_complex', `triggers are nested more than ${DEEPEST} deep`);
  depths.set(signal, depth + 1);
  try {
    return await withinSavedSql(`trigger "${trigger.name}"`, () => perform(trigger, ids, context));
  } finally {
    depths.set(signal, depth);
  }
}

async function perform(trigger: TriggerDidget, ids: Ids, context: StatementContext): Promise<Ids> {
  if (trigger.subtype === 'drop_zone') return runDropZone(trigger, ids, context);
  if (trigger.subtype === 'refresh') {
    const table = namedTable(context, trigger.target);
    if (table.record.subtype === 'materialized') await context.query(`REFRESH MATERIALIZED VIEW ${qualified(table)}`);
    else await context.query('CALL didgets.refresh($1)', [qualified(table)]);
    return [BigInt(table.id)];
  }
  // Named last, the caller's temporary tables cannot stand in for the author's.
  const searchPath = [...trigger.searchPath, 'pg_temp'];
  return context.runAs(context.env.user.id, (inner) => runSavedSql(trigger.sql, ids, inner), { searchPath });
}
