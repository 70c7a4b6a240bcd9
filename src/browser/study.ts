import type { Session } from '../session/session.js';
import { quoteIdentifier } from '../types/identifiers.js';
import type { NamedQuery } from './protocol.js';

/**
 * Sorting, filtering or analysing a result runs its query again. That must not repeat what the query's functions
 * changed, nor spoil the user's open transaction, so it is done read-only and rolled back.
 */
export async function studying<T>(
  session: Session,
  queries: readonly NamedQuery[] | undefined,
  work: () => Promise<T>,
): Promise<T> {
  if (!queries) return work();
  const nested = session.status !== 'idle';
  await session.query(nested ? 'SAVEPOINT didget_browser' : 'BEGIN');
  try {
    for (const { name, columns, sql } of queries)
      await session.query(
        `CREATE TEMP VIEW ${quoteIdentifier(name)} (${columns.map(quoteIdentifier).join()}) AS ${sql}`,
      );
    await session.query('SET TRANSACTION READ ONLY');
    return await work();
  } finally {
    await session.query(nested ? 'ROLLBACK TO didget_browser; RELEASE didget_browser' : 'ROLLBACK');
  }
}
