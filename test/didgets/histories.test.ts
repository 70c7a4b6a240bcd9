import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inScratchDatabase } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { checkHistory } from './histories.js';

/** `HISTORIES=100` runs more, and `FIRST_SEED` others. */
const seeds = Array.from(
  { length: Number(process.env.HISTORIES ?? 2) },
  (_, at) => Number(process.env.FIRST_SEED ?? 1) + at,
);

const folder = mkdtempSync(join(tmpdir(), 'didgets-histories-'));
let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.stop().finally(() => rmSync(folder, { recursive: true })));

test.each(seeds)(
  'concurrent transactions equal a serial run on Postgres (seed %i)',
  async (seed) => {
    const gateway = await startGateway({ path: join(folder, `${seed}`), podOptions: { tailRows: 8 } });
    try {
      const endings = await inScratchDatabase(postgres.url, (url) => checkHistory(gateway.url, url, seed, 25));
      if (process.env.HISTORIES) console.log(JSON.stringify({ seed, ...endings, ...gateway.pod.locks.statistics }));
      expect(endings.committed).toBeGreaterThan(10);
      expect(gateway.pod.locks.statistics.waits).toBeGreaterThan(0);
      expect(gateway.pod.locks.list()).toEqual([]);
    } finally {
      await gateway.stop();
    }
  },
  180_000,
);
