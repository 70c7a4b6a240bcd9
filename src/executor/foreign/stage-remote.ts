import type { Environment } from '../../catalog/environment.js';
import type { RemoteRead } from '../../connectors/remote-read.js';
import type { Stage } from '../../didgets/change-set.js';
import type { RowBatch } from '../../didgets/transaction.js';

/** The rows of all of a read's statements. */
export async function* remoteBatches(
  { connection, sql, columns, timeZone }: RemoteRead,
  asValues = false,
): AsyncGenerator<RowBatch> {
  for (const statement of [sql].flat()) yield* connection.read(statement, columns, { timeZone, asValues });
}

/** `onRows` hears the count so far after each batch, and may throw to end the read. */
export function stageRemote(read: RemoteRead, env: Environment, onRows: (count: number) => void): Promise<Stage> {
  async function* batches(): AsyncGenerator<RowBatch> {
    let count = 0;
    for await (const batch of remoteBatches(read)) {
      env.signal.throwIfAborted();
      onRows((count += batch.length));
      yield batch;
    }
  }
  return env.transaction.load(
    read.columns.map(({ type }, index) => ({ name: `c${index + 1}`, type })),
    batches,
  );
}
