import { expect, test, vi } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { mixedLoad } from '../support/load.js';

test('200 connections that read and write meet no error and lose no update', async () => {
  const gateway = await startGateway();
  try {
    const { transfers, moves, entries, totals, expectedTotal } = await mixedLoad(gateway.url, 200, 4);
    expect(transfers).toBeGreaterThan(150);
    expect([moves, entries, totals]).toEqual([transfers, transfers, [expectedTotal]]);
    await vi.waitFor(() => expect(gateway.sessions.activity()).toEqual([]), 10_000);
  } finally {
    await gateway.stop();
  }
});
