import type { Environment } from '../../catalog/environment.js';
import type { RemoteRead } from '../../connectors/remote-read.js';
import type { Stage } from '../../didgets/change-set.js';
import type { RowBatch } from '../../didgets/transaction.js';

/** `onRows` hears the count so far after each batch, and may throw to end the read. */
export function stageRemote(read: RemoteRead, env: Environment, onRows: (count: number) => void): Promise<Stage> {
  async function* batches(): AsyncGenerator<RowBatch> {
    let count = 0;
    for await (const batch of read.connection.read(read.sql, read.columns)) {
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
