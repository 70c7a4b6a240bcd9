import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect } from 'vitest';
import { connected, inScratchDatabase } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';

export const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

export function loadShop(url: string) {
  return connected(url, (client) => client.query(readFileSync(here('shop.sql'), 'utf8')));
}

/** Starts Postgres and the gateway for a test file. */
export function useServers() {
  const urls = { postgres: '', gateway: '' };
  let servers: { url: string; stop(): Promise<void> }[] = [];
  beforeAll(async () => {
    servers = await Promise.all([startPostgres(), startGateway()]);
    [urls.postgres, urls.gateway] = servers.map(({ url }) => url);
  });
  afterAll(() => Promise.all(servers.map((server) => server.stop())));

  /** What `work` gives on each server, in a new database that holds shop.sql. */
  async function onBoth<Result>(work: (url: string) => Promise<Result>) {
    const inShop = (server: string) => inScratchDatabase(server, (url) => loadShop(url).then(() => work(url)));
    const running = [inShop(urls.postgres), inShop(urls.gateway)];
    await Promise.allSettled(running);
    const [postgres, gateway] = await Promise.all(running);
    return { postgres, gateway };
  }
  /** The gateway's transcript must be Postgres's, and hold `landmark`, which shows that the client got far. */
  async function expectSame(transcript: (url: string) => Promise<string>, landmark: string) {
    const { postgres, gateway } = await onBoth(transcript);
    expect(gateway).toBe(postgres);
    expect(gateway).toContain(landmark);
  }

  return { urls, onBoth, expectSame };
}
