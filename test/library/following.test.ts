import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { connected, textRows } from '../support/client.js';
import { LOGICAL_REPLICATION, startPostgres } from '../support/postgres.js';
import { PLACES, usePod } from './open.js';

let source;
beforeAll(async () => void (source = await startPostgres({ ...LOGICAL_REPLICATION, wal_writer_delay: '10ms' })));
afterAll(() => source.stop());
const onSource = (sql: string) => connected(source.url, (client) => textRows(client, sql));

describe.each(PLACES)('%s', (_, remote) => {
  const at = usePod('', remote);

  test('an imported schema is refreshed, followed, caught up with and let go', async () => {
    const { pod } = at;
    const ids = async () => (await pod.query('SELECT id FROM shop.items ORDER BY id')).rows.map(({ id }) => id);
    const slots = async () => (await onSource('SELECT slot_name FROM pg_replication_slots WHERE NOT temporary')).length;
    for (const sql of ['DROP TABLE IF EXISTS items', 'CREATE TABLE items (id int PRIMARY KEY)']) await onSource(sql);
    await pod.importDatabase(source.url, { schema: 'shop' });
    await onSource('INSERT INTO items VALUES (1)');
    await pod.refresh('shop');
    expect(await ids()).toEqual([1]);
    await expect(pod.catchUp('shop')).rejects.toMatchObject({ code: '55000' });

    await pod.follow('shop');
    const live = await pod.liveQuery('SELECT count(*)::int AS n FROM shop.items');
    await onSource('INSERT INTO items VALUES (2), (3)');
    await pod.catchUp('shop', { timeout: '30 s' });
    expect([await ids(), await slots()]).toEqual([[1, 2, 3], 1]);
    await vi.waitFor(() => expect(live.rows).toEqual([{ n: 3 }]), 20_000);
    await expect(pod.query('DELETE FROM shop.items')).rejects.toMatchObject({ code: '55000' });
    await expect(pod.transaction(() => pod.catchUp('shop'))).rejects.toMatchObject({ code: '25001' });

    await pod.unfollow('shop');
    await vi.waitFor(async () => expect(await slots()).toBe(0), 20_000);
    await pod.query('DELETE FROM shop.items WHERE id = 1');
    expect(await ids()).toEqual([2, 3]);
    await expect(pod.follow('nothing')).rejects.toMatchObject({ code: '42P01' });
  });

  test('an import can follow from the start', async () => {
    await onSource('CREATE TABLE IF NOT EXISTS events (n int PRIMARY KEY)');
    await at.pod.importDatabase(source.url, { schema: 'log', tables: ['events'], follow: true });
    const [[n]] = await onSource('INSERT INTO events SELECT count(*) + 1 FROM events RETURNING n');
    await at.pod.catchUp('log.events');
    expect((await at.pod.query('SELECT max(n) FROM log.events')).rows).toEqual([{ max: Number(n) }]);
    await at.pod.unfollow('log');
  });
});
