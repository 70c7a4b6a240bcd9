import { describe, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { Listener, useServer } from '../features/live/listener.js';

const heard = async (listener) => (await listener.take()).map(({ channel, payload }) => `${channel}:${payload}`);

describe.each([
  ['Postgres', startPostgres],
  ['the gateway', startGateway],
])('LISTEN and NOTIFY on %s', (_, start) => {
  const at = useServer(start);

  test("a notification has its channel, its payload and its sender's process", async () => {
    const [[pid]] = await at.writer.run(`NOTIFY ch, 'é "x"'`, 'NOTIFY other', 'NOTIFY CH', 'SELECT pg_backend_pid()');
    expect(await at.ear.take()).toMatchObject([
      { processId: Number(pid), channel: 'ch', payload: 'é "x"' },
      { channel: 'ch', payload: '' },
    ]);
  });

  test('they are sent at commit, in order and once each, without those that were rolled back', async () => {
    await at.writer.run('BEGIN', `NOTIFY ch, 'a'`, 'SAVEPOINT s', `NOTIFY ch, 'b'`, `NOTIFY ch, 'c'`, 'ROLLBACK TO s');
    await at.writer.run(`SELECT pg_notify('ch', 'c')`, `NOTIFY ch, 'a'`);
    expect(await heard(at.ear)).toEqual([]);
    await at.writer.run('COMMIT', 'BEGIN', `NOTIFY ch, 'd'`, 'ROLLBACK');
    await expect(at.writer.run(`NOTIFY ch, 'e'; SELECT 1/0`)).rejects.toThrow();
    expect(await heard(at.ear)).toEqual(['ch:a', 'ch:c']);
  });

  test('a listener in a transaction hears after it', async () => {
    await at.ear.run('BEGIN');
    await at.writer.run(`NOTIFY ch, 'a'`);
    expect(await heard(at.ear)).toEqual([]);
    await at.ear.run('ROLLBACK');
    expect(await heard(at.ear)).toEqual(['ch:a']);
  });

  test('listening changes at commit, before its own notifications are sent', async () => {
    await at.ear.run('BEGIN', 'NOTIFY late', 'LISTEN late', 'NOTIFY ch', 'UNLISTEN ch');
    expect(await at.ear.run('SELECT pg_listening_channels()')).toEqual([['ch']]);
    await at.ear.run('COMMIT', 'BEGIN', 'LISTEN never', 'ROLLBACK', 'LISTEN "Upper"', 'LISTEN late');
    expect(await heard(at.ear)).toEqual(['late:']);
    expect(await at.ear.run('SELECT * FROM pg_listening_channels()')).toEqual([['late'], ['Upper']]);
  });

  test.each(['UNLISTEN *', 'DISCARD ALL'])('%s ends all listening', async (sql) => {
    await at.ear.run('LISTEN other', sql, 'NOTIFY ch', 'NOTIFY other', 'LISTEN third', 'NOTIFY third');
    expect(await heard(at.ear)).toEqual(['third:']);
  });

  test('pg_notify runs once for each row, in a read-only transaction too', async () => {
    await at.writer.run('CREATE TABLE t (n int)', 'INSERT INTO t VALUES (1), (2), (3)', 'BEGIN READ ONLY');
    await at.writer.run(
      `SELECT pg_notify('ch', n::text) FROM t WHERE n > 1`,
      `SELECT pg_notify('ch', 'no') FROM t WHERE n > 5`,
    );
    await at.writer.run(`SELECT pg_notify('ch', NULL)`, 'COMMIT');
    expect(await heard(at.ear)).toEqual(['ch:2', 'ch:3', 'ch:']);
  });

  test('another database has other channels', async () => {
    const other = await Listener.connect(at.server.url);
    await other.run('NOTIFY ch').finally(() => other.client.end());
    expect(await heard(at.ear)).toEqual([]);
  });

  test.each([
    [`'', 'a'`, 'channel name cannot be empty'],
    [`NULL, 'a'`, 'channel name cannot be empty'],
    [`repeat('x', 64), 'a'`, 'channel name too long'],
    [`'ch', repeat('é', 4000)`, 'payload string too long'],
  ])('pg_notify(%s) is refused', async (args, message) => {
    await expect(at.writer.run(`SELECT pg_notify(${args})`)).rejects.toMatchObject({ code: '22023', message });
  });
});
