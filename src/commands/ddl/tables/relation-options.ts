import type { Table } from '../../../didgets/catalog.js';
import type { Options } from '../../../didgets/records.js';
import { hooksOf } from '../../../executor/command-hooks.js';
import type { StatementContext } from '../../../executor/statement.js';
import { PgError } from '../../../types/pg-error.js';

const BOOLEAN = /^(t(rue)?|f(alse)?|y(es)?|no?|on|off|1|0)$/i;
/** Postgres's storage parameters are kept for dumps, and change nothing here. */
const STORAGE_OPTIONS =
  /^(fillfactor|toast_tuple_target|parallel_workers|user_catalog_table|log_autovacuum_min_duration|(auto)?vacuum_\w+)$/;
const VIEW_OPTIONS = new Map([
  ['check_option', /^(local|cascaded)$/i],
  ['security_barrier', BOOLEAN],
  ['security_invoker', BOOLEAN],
]);

function allowedValues(subtype: string, name: string, context: StatementContext): RegExp | undefined {
  if (subtype === 'local') return VIEW_OPTIONS.get(name);
  if (subtype === 'materialized' && name === 'incremental') return BOOLEAN;
  const isFeatureOption = hooksOf(context, 'tableOptions').some(({ names }) => names.includes(name));
  return subtype !== 'connector' && (STORAGE_OPTIONS.test(name) || isFeatureOption) ? /./ : undefined;
}

/** A misspelt option would otherwise do nothing, and say nothing. */
export function checkOptions(subtype: string, options: Options | undefined, context: StatementContext): void {
  for (const [name, value] of Object.entries(options ?? {})) {
    const allowed = allowedValues(subtype, name, context);
    if (!allowed) throw new PgError('invalid_parameter_value', `unrecognized parameter "${name}"`);
    if (!allowed.test(value))
      throw new PgError('invalid_parameter_value', `invalid value for option "${name}": ${value}`);
  }
}

/** Lets the features check the options that are theirs, once the table has them. */
export function checkFeatureOptions(table: Table, context: StatementContext): void {
  for (const hook of hooksOf(context, 'tableOptions')) hook.check(table);
}
