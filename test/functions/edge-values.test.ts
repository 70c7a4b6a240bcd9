// EDGE_COUNT, EDGE_SEED and EDGE_ONLY (a pattern for signatures) make a deeper or a narrower run.
import { expect, test } from 'vitest';
import { connected } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { edgeCalls, randomFor } from './edge-calls.js';
import { compareCall } from './edge-comparison.js';

const { EDGE_COUNT = '4', EDGE_SEED = '1', EDGE_ONLY = '' } = process.env;

test(
  'functions, operators, aggregates and casts agree with Postgres on edge values',
  { timeout: 3_600_000 },
  async () => {
    const servers = await Promise.all([startPostgres(), startGateway()]);
    const seed = Number(EDGE_SEED);
    const differences: string[] = [];
    let compared = 0;
    try {
      await connected(servers[0].url, (postgres) =>
        connected(servers[1].url, async (gateway) => {
          for (const client of [postgres, gateway])
            await client.query("create type mood as enum ('sad', 'ok', 'happy')");
          for (const call of edgeCalls(seed).filter(({ signature }) => new RegExp(EDGE_ONLY).test(signature))) {
            const random = randomFor(call.signature, seed);
            const zone = random.pick(['UTC', 'America/New_York']);
            for (const client of [postgres, gateway]) await client.query(`set time zone '${zone}'`);
            const result = await compareCall(call, postgres, gateway, Number(EDGE_COUNT), random);
            differences.push(...result.differences.slice(0, 3).map((text) => `[${zone}] ${text}`));
            compared += result.compared;
          }
        }),
      );
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
    expect(differences.join('\n')).toBe('');
    expect(compared).toBeGreaterThan(EDGE_ONLY ? 0 : 2000);
  },
);
