import type { Table } from '../../../didgets/catalog.js';
import { copyOfStage } from '../../../didgets/changes/staged-images.js';
import type { TriggerBinding, TriggerDidget } from '../../../didgets/file-store/records.js';
import { hasPrivilege, isUnderRowSecurity } from '../../../didgets/privileges.js';
import type { StatementContext } from '../../../executor/statement.js';
import { compareText } from '../../../types/compare.js';
import { PgError } from '../../../types/pg-error.js';
import { runTrigger } from '../../workflows/run-trigger.js';
import { eventsOfChanges } from '../watchers/watcher.js';
import { boundAt } from './bindings.js';
import { reactionsOf } from './reactions.js';
import { triggerRows } from './trigger-rows.js';

type Firing = () => Promise<void>;

/**
 * Runs what is bound to the changes of the transaction that is about to commit: triggers in order of name, then the
 * library's reactions. All are chosen before any runs, so what they write fires nothing.
 */
export async function fireTriggers(context: StatementContext): Promise<void> {
  const { catalog, transaction } = context.env;
  const triggers = catalog.all('trigger').filter(({ bindings }) => bindings?.length);
  const written = triggers.length > 0 ? transaction.changes.tables() : [];
  const firings: Firing[] = [];
  for (const trigger of triggers.sort((a, b) => compareText(a.name, b.name))) {
    for (const binding of trigger.bindings!) {
      const table = written.find(({ id }) => id === binding.table);
      const firing = table && (await firingOf(trigger, binding, table, context));
      if (firing) firings.push(firing);
    }
  }
  for (const reaction of reactionsOf(context.pod)) firings.push(await reaction(context));
  for (const fire of firings) await fire();
}

async function firingOf(
  trigger: TriggerDidget,
  binding: TriggerBinding,
  table: Table,
  context: StatementContext,
): Promise<Firing | undefined> {
  const { catalog, transaction, database, format } = context.env;
  // Taking either privilege away is how a table's owner stops another's trigger.
  const allowed = (['TRIGGER', 'SELECT'] as const).every((privilege) =>
    hasPrivilege(catalog, trigger.owner, table.record, privilege),
  );
  if (!allowed || isUnderRowSecurity(catalog, trigger.owner, table.record)) return undefined;
  const made = boundAt.get(binding);
  const since = transaction.changes.afterRewrites(table, made?.transaction === transaction ? made.mark : 0);
  const changes = await transaction.changes.changesTo(table, since);
  if (!changes) {
    throw new PgError('object_in_use', `cannot ALTER TABLE "${table.name}" because it has pending trigger events`, {
      hint: 'Change its columns before its rows, or in another transaction.',
    });
  }
  const spec = { role: trigger.owner, database: database.id, format, column: binding.column, rowLimit: 0 };
  const summary = (await eventsOfChanges(spec, table, changes, transaction)).at(0);
  const counts = summary?.op === 'bulk' ? summary.counts : undefined;
  const happened = { insert: counts?.inserted, update: counts?.updated, delete: counts?.deleted };
  if (!binding.events.some((event) => happened[event])) return undefined;

  const { removed, added } = await changes.stages();
  // The triggers may change the table, which a large stage of inserted rows reads.
  const rows = { removed, added: await copyOfStage(added, transaction), names: table.columns.map(({ name }) => name) };
  const run = async (asOwner: StatementContext): Promise<void> => {
    triggerRows.set(transaction, rows);
    await runTrigger(trigger, [], asOwner).finally(() => triggerRows.delete(transaction));
  };
  return () => context.runAs(trigger.owner, run);
}
