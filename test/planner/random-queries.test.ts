import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { compareRandomQueries } from '../support/random/compare.js';

test('random queries give the answers that Postgres gives', async () => {
  const [postgres, gateway] = await Promise.all([startPostgres(), startGateway()]);
  onTestFinished(async () => void (await Promise.all([postgres.stop(), gateway.stop()])));
  const { counts, disagreements } = await compareRandomQueries(
    { postgres: postgres.url, gateway: gateway.url },
    1,
    600,
  );
  expect(disagreements).toEqual([]);
  expect(counts.same).toBeGreaterThan(560);
});
