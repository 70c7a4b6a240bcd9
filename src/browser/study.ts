import type { Session } from '../session/session.js';
import { quoteIdentifier } from '../types/identifiers.js';
import type { NamedQuery } from './protocol.js';

/**
 * Sorting, filtering or analysing a result runs its query again. That must not repeat what the query's functions
 * changed, nor spoil the user's open transaction, so it is done read-only and then undone.
 */
export async function undone<T>(session: Session, work: () => Promise<T>): Promise<T> {
  const nested = session.status !== 'idle';
  await session.query(nested ? 'SAVEPOINT didget_browser' : 'BEGIN');
  try {
    return await work();
  } finally {
    await session.query(nested ? 'ROLLBACK TO didget_browser; RELEASE didget_browser' : 'ROLLBACK');
  }
}

export async function prepareStudy(session: Session, queries: readonly NamedQuery[]): Promise<void> {
  for (const { name, columns, sql } of queries)
    await session.query(`CREATE TEMP VIEW ${quoteIdentifier(name)} (${columns.map(quoteIdentifier).join()}) AS ${sql}`);
  await session.query('SET TRANSACTION READ ONLY');
}
