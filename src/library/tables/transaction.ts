import { valueChanges } from '../../features/live/watchers/value-watcher.js';
import { PgError } from '../../types/pg-error.js';
import type { Link, Runner } from '../link.js';
import { pendingChanges, type Change } from './listeners.js';
import { plainValueChange, type ValueChange } from './values.js';

/** Given to the callback of `DidgetPod.transaction`. */
export interface Transaction {
  /** The net changes to rows since the outermost transaction began. */
  changes(): Promise<Change[]>;
  valueChanges(): Promise<ValueChange[]>;
  /** Undoes the callback's work when it returns, without an error. */
  rollback(): void;
}

type Work<Result> = (transaction: Transaction) => Result | Promise<Result>;

let lastSavepoint = 0;

export async function inTransaction<Result>(link: Link, work: Work<Result>): Promise<Result> {
  const { enclosing } = link;
  if (enclosing) {
    const name = `nested_${++lastSavepoint}`;
    await enclosing.query(`SAVEPOINT ${name}`, []);
    return run(link, enclosing, work, { commit: `RELEASE ${name}`, rollback: `ROLLBACK TO ${name}; RELEASE ${name}` });
  }
  const session = await link.openSession();
  try {
    await session.query('BEGIN');
    session.state.block.open().changes.observesAll = true;
    return await run(link, session, work, { commit: 'COMMIT', rollback: 'ROLLBACK' });
  } finally {
    await session.close();
  }
}

async function run<Result>(
  link: Link,
  runner: Runner,
  work: Work<Result>,
  ends: { commit: string; rollback: string },
): Promise<Result> {
  let keep = true;
  const transaction: Transaction = {
    changes: () => runner.perform('pending changes', pendingChanges),
    valueChanges: () =>
      runner.perform('pending changes', async ({ env: { catalog, user, database }, pod }) => {
        const hasOwn = catalog.version > pod.catalog.version;
        return hasOwn
          ? valueChanges({ role: user.id, database: database.id }, pod.catalog, catalog).map(plainValueChange)
          : [];
      }),
    rollback: () => void (keep = false),
  };
  try {
    const result = await link.within(runner, () => work(transaction));
    const { tag } = await runner.query(keep ? ends.commit : ends.rollback, []);
    if (keep && tag === 'ROLLBACK')
      throw new PgError(
        'in_failed_sql_transaction',
        'the transaction was rolled back because one of its statements failed',
      );
    return result;
  } catch (error) {
    await runner.query(ends.rollback, []).catch(() => undefined);
    throw error;
  }
}
