import { once } from 'node:events';
import { expect, test } from 'vitest';
import { sendCopy } from '../../src/connectors/postgres/postgres-copy.js';
import type { Watchdog } from '../../src/connectors/watchdog.js';
import { connected, textRows } from '../support/client.js';
import { startPostgres } from '../support/postgres.js';

test("rows that come after the server has refused a COPY end in the server's error", async () => {
  const server = await startPostgres();
  try {
    await connected(server.url, async (client) => {
      await client.query('create table t (n int not null)');
      const watchdog = { wait: (work) => work() } as Watchdog;
      for (const later of [['2\n'], []]) {
        const refusal = once(client.connection, 'errorMessage');
        const rows = async function* () {
          yield Buffer.from('\\N\n');
          await refusal;
          yield* later.map((row) => Buffer.from(row));
        };
        const copied = sendCopy(client, 'copy t from stdin', rows(), watchdog, (error) => error);
        await expect(copied).rejects.toMatchObject({ code: '23502' });
        expect(await textRows(client, 'select count(*) from t')).toEqual([['0']]);
      }
    });
  } finally {
    await server.stop();
  }
});
