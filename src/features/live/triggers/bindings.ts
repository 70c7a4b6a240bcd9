import type { Environment } from '../../../catalog/environment.js';
import { requireColumn } from '../../../commands/ddl/tables/edit.js';
import type { TriggerBinding, TriggerDidget } from '../../../didgets/file-store/records.js';
import { refuseUnderRowSecurity, requireOwner, requirePrivilege } from '../../../didgets/privileges.js';
import type { Transaction } from '../../../didgets/transaction.js';
import { procedure } from '../../../executor/define-routine.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Routine } from '../../../functions/registry/routine.js';
import { PgError } from '../../../types/pg-error.js';
import { storedTable } from '../watchers/resolve-spec.js';

type Text = string | null;

const EVENTS = ['insert', 'update', 'delete'] as const;

/** For a binding that a transaction has made, the place in its log of changes from which it counts. */
export const boundAt = new WeakMap<TriggerBinding, { readonly transaction: Transaction; readonly mark: number }>();

function ownTrigger(name: Text, { catalog, database, user }: Environment): TriggerDidget {
  const trigger = name === null ? undefined : catalog.find(database.id, name, 'trigger');
  if (!trigger) throw new PgError('undefined_object', `trigger "${name}" does not exist`);
  requireOwner(catalog, user.id, trigger);
  return trigger;
}

function eventNamed(name: Text): (typeof EVENTS)[number] {
  const event = EVENTS.find((known) => known === name?.toLowerCase());
  if (event) return event;
  throw new PgError('invalid_parameter_value', `unrecognized trigger event "${name}"`, {
    hint: 'The events are insert, update and delete.',
  });
}

async function bind(
  { env }: StatementContext,
  name: Text,
  tableName: Text,
  events: readonly Text[] | null,
  column: Text,
): Promise<void> {
  const { catalog, transaction } = env;
  const trigger = ownTrigger(name, env);
  if (trigger.subtype !== 'sql' && trigger.subtype !== 'refresh')
    throw new PgError('wrong_object_type', `trigger "${name}" runs neither SQL nor a refresh`);
  if (tableName === null) throw new PgError('null_value_not_allowed', 'the table of a trigger must not be null');
  const table = storedTable(tableName, env);
  if (table.record.subtype !== 'table') throw new PgError('wrong_object_type', `"${table.name}" is not a table`);
  for (const privilege of ['TRIGGER', 'SELECT'] as const)
    requirePrivilege(catalog, trigger.owner, table.record, privilege);
  refuseUnderRowSecurity(catalog, trigger.owner, table.record, 'bind a trigger to');
  const binding: TriggerBinding = {
    table: table.id,
    events: events?.map(eventNamed) ?? EVENTS,
    column: column === null ? undefined : requireColumn(table, column).number,
  };
  boundAt.set(binding, { transaction, mark: transaction.changes.mark });
  await transaction.put({ ...trigger, bindings: [...otherBindings(trigger, table.id, env), binding] });
}

async function unbind({ env }: StatementContext, name: Text, tableName: Text): Promise<void> {
  const trigger = ownTrigger(name, env);
  const bindings = tableName === null ? [] : otherBindings(trigger, storedTable(tableName, env).id, env);
  await env.transaction.put({ ...trigger, bindings });
}

/** Those of tables that have been dropped go too. */
function otherBindings({ bindings = [] }: TriggerDidget, table: number, { catalog }: Environment): TriggerBinding[] {
  return bindings.filter((binding) => binding.table !== table && catalog.get(binding.table));
}

export const bindingRoutines: readonly Routine[] = [
  procedure(
    'didgets.bind_trigger(name text, table_name text, events text[] = null, column_name text = null)',
    { writes: true },
    bind,
  ),
  procedure('didgets.unbind_trigger(name text, table_name text = null)', { writes: true }, unbind),
];
