import type { Environment } from '../../../catalog/environment.js';
import { requireOwner } from '../../../didgets/privileges.js';
import { procedure } from '../../../executor/define-routine.js';
import { parseQualifiedName } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { periodOf } from './options.js';

/** didgets.schedule_refresh: one schedule for all the copies of a schema. NULL ends it. */
export const scheduleRoutine = procedure(
  'didgets.schedule_refresh(schema text, every text)',
  {},
  async (context, schema, every) => {
    if (schema === null) throw new PgError('null_value_not_allowed', 'the schema to refresh must not be null');
    periodOf('every', every ?? undefined);
    await context.beginWrite('didgets.schedule_refresh()');
    await setSchedule(parseQualifiedName(schema).join('.'), every ?? undefined, context.env);
  },
);

export async function setSchedule(name: string, refreshEvery: string | undefined, env: Environment): Promise<void> {
  const schema = env.catalog.find(env.database.id, name, 'set');
  if (schema?.subtype !== 'schema') throw new PgError('invalid_schema_name', `schema "${name}" does not exist`);
  requireOwner(env.catalog, env.user.id, schema);
  await env.transaction.put({ ...schema, refreshEvery });
}
