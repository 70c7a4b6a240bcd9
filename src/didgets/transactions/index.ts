/**
 * Transactions: Postgres's isolation levels, savepoints and table locks, over an engine that has only snapshots.
 *
 * One class is built in layers, a file each: `ReadingTransaction`, `SideReadingTransaction`, `LockingTransaction`,
 * `RewindableTransaction` and `PodTransaction`. A `Client` has one open at a time. `SharedState` is what clients share.
 *
 * Invariants:
 *
 * 1. One writer a table. The engine can lose one of two updates to a row, so whoever changes a table holds its lock
 *    until the transaction ends, and its snapshot has that table's last commit. Readers take no locks.
 * 2. Changes lock for themselves. `put`, `remove` and `write` take what `../locks` says that they need. With each lock
 *    they check that the statement has read nothing of its target that has since changed. If it has, the statement is
 *    undone and runs again with its locks (StaleCatalog), or fails with 40001 when its snapshot must be kept.
 * 3. Records and rows belong together. SQL that was made from one catalog runs only on a snapshot in which its tables
 *    have the same shape.
 * 4. The replay log is the transaction. A logged statement reads only stages and the table that it changes, and calls
 *    nothing whose result could differ. With 1, the engine's transaction can be rolled back at any time and made again
 *    on a newer snapshot. Savepoints, restarts, READ COMMITTED and checkpoints all rest on that.
 * 5. Commits have one order. They run one at a time, and in that order get their number, extend the catalog and the
 *    `CommitHistory`, and reach the feed. Locks are released only afterwards. A commit only adds rows to the pod's own
 *    tables, so the engine never sees a conflict.
 * 6. Counters are outside transactions. Each commit stores their high-water marks, so no id, row key or sequence value
 *    that it used is given again. Row keys are drawn under the table's lock, so within a table they rise by commit.
 */
export { Client } from './client.js';
export { SharedState } from './shared-state.js';
