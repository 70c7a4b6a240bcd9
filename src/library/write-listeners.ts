/** Listeners that run inside a transaction and may refuse it. Each sees every changed row, or the commit fails. */

import type { Environment } from '../catalog/environment.js';
import type { Table } from '../didgets/catalog.js';
import { refuseUnderRowSecurity } from '../didgets/privileges.js';
import type { StatementContext } from '../executor/statement.js';
import { plainChange, type PlainChange } from '../features/library/changes.js';
import type { RowFilter } from '../features/library/watches.js';
import { reactionsOf, type Reaction } from '../features/live/triggers/reactions.js';
import { resolveSpec } from '../features/live/watchers/resolve-spec.js';
import { scopeOf, type WatchSpec } from '../features/live/watchers/watch-scope.js';
import { covers, eventsOfChanges } from '../features/live/watchers/watcher.js';
import { PgError } from '../types/pg-error.js';
import type { WriteListener } from './backend.js';
import { CommitRunner } from './local-session.js';

/** The changed rows of a table are held in memory, up to this many cells. */
const MAX_CELLS = 4_000_000;

/** Gives the function that removes the listener. */
export function addWriteListener(
  { env, pod }: StatementContext,
  filter: RowFilter,
  listener: WriteListener,
): () => void {
  const spec = resolveSpec({ ...filter, rowLimit: 0 }, env);
  const { searchPath } = env;
  const hear = async (changes: readonly PlainChange[], statement: StatementContext): Promise<void> => {
    const runner = new CommitRunner(statement);
    await listener(changes, runner).finally(() => runner.finish());
  };
  const reaction: Reaction = async (context) => {
    const tables = context.env.transaction.changes.tables().filter((table) => covers(spec, table));
    let changes: PlainChange[] = [];
    for (const table of tables) changes = changes.concat(await changedRows(spec, table, context.env));
    return async () => {
      if (changes.length > 0) await context.runAs(spec.role, (own) => hear(changes, own), { searchPath });
    };
  };
  const unobserve = pod.feed.subscribe({ observes: (table) => covers(spec, table), committed: () => undefined });
  reactionsOf(pod).add(reaction);
  return () => {
    unobserve();
    reactionsOf(pod).delete(reaction);
  };
}

async function changedRows(
  spec: WatchSpec,
  table: Table,
  { catalog, transaction }: Environment,
): Promise<PlainChange[]> {
  if (spec.table !== undefined) refuseUnderRowSecurity(catalog, spec.role, table.record, 'listen to');
  if (!scopeOf(spec, table, catalog)) return [];
  const log = transaction.changes;
  const whole = await log.changesTo(table);
  // ALTER TABLE rewrites rows with no record of them. What is written after it is known again.
  const changes = whole ?? (await log.changesTo(table, log.afterRewrites(table, 0)));
  if (!changes) {
    throw new PgError(
      'object_not_in_prerequisite_state',
      `a listener cannot be shown the rows that were written to "${table.name}"`,
      {
        hint: 'Alter the table before its rows are changed, or in a transaction of its own.',
      },
    );
  }
  const rowLimit = Math.floor(MAX_CELLS / table.columns.length);
  const events = await eventsOfChanges({ ...spec, rowLimit }, table, changes, transaction);
  if (events[0]?.op === 'bulk') {
    throw new PgError(
      'program_limit_exceeded',
      `a listener cannot be shown more than ${rowLimit} changed rows of "${table.name}"`,
      {
        hint: 'Change fewer rows in one transaction.',
      },
    );
  }
  return (whole ? events : [{ table, op: 'bulk' } as const, ...events]).map(plainChange);
}
