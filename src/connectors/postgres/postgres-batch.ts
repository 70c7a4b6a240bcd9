import type pg from 'pg';
import type { PostgresClient } from './postgres-client.js';

/**
 * Sends statements in one round trip, and gives the rows of all of them as text. Each has a message of its own, since
 * Citus passes a setting or DDL on to its workers with the whole text that it came in.
 */
export function sendBatch(client: PostgresClient, statements: readonly string[]): Promise<(string | null)[][]> {
  return new Promise((resolve, reject) => {
    const rows: (string | null)[][] = [];
    function submit(connection: pg.Connection): void {
      connection.stream.cork();
      for (const text of statements) {
        connection.parse({ name: '', text, types: [] }, true);
        connection.bind({}, true);
        connection.execute({}, true);
      }
      connection.sync();
      connection.stream.uncork();
    }
    const handlers = {
      handleDataRow: ({ fields }: { fields: (string | null)[] }) => rows.push(fields),
      handleCommandComplete: () => {},
      handleError: reject,
      handleReadyForQuery: () => resolve(rows),
    };
    client.query({ submit, ...handlers });
  });
}
