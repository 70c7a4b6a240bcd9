import type { RowStream } from '../../src/engine/rows.js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { esql } from '../../src/engine/engine-sql.js';
import { collectRows } from '../../src/engine/value-rows.js';
import { T } from '../../src/types/builtin-types.js';
import { connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => void (gateway = await startGateway()));
afterAll(() => gateway.stop());

const EVERY_STORAGE = `SELECT n, n % 2 = 0, (n % 999)::int2, n::int8 * n, n / 7::float8, (n / 3.0)::numeric(9,2),
  (n * 1e20)::numeric(30,3), nullif(repeat('é' || n, n % 40), ''), convert_to(repeat('b', n % 20), 'UTF8'), md5(n::text)::uuid,
  date '2020-01-01' + n, timestamp '2020-01-01' + n * interval '1 s', n * interval '1 min', NULL::text,
  CASE WHEN n % 5 > 0 THEN ARRAY[repeat('x', n % 30), NULL] WHEN n % 2 = 0 THEN '{}' END, row(n, repeat('r', n % 17))
  FROM generate_series(1, 30000) n`;

test('the rows of a cursor are the same after another statement has had them spooled', () =>
  connected(gateway.url, async (client) => {
    const direct = await textRows(client, EVERY_STORAGE);
    await client.query(`BEGIN; DECLARE c NO SCROLL CURSOR FOR ${EVERY_STORAGE}`);
    const first = await textRows(client, 'FETCH 10 FROM c');
    await client.query('SELECT count(*) FROM generate_series(1, 3)');
    expect(JSON.stringify([...first, ...(await textRows(client, 'FETCH ALL FROM c'))])).toBe(JSON.stringify(direct));
  }));

test('a cursor goes back to rows that it has moved to disk', () =>
  connected(gateway.url, async (client) => {
    const text = (n: number) => `${n} `.repeat(400);
    const fetch = async (how: string) => (await textRows(client, `FETCH ${how} FROM c`)).flat();
    await client.query(`BEGIN; DECLARE c SCROLL CURSOR WITH HOLD FOR
      SELECT repeat(n || ' ', 400) FROM generate_series(1, 20000) n; COMMIT`);
    expect(await fetch('LAST')).toEqual([text(20_000)]);
    expect(await fetch('ABSOLUTE 14337')).toEqual([text(14_337)]);
    expect(await fetch('BACKWARD 2')).toEqual([text(14_336), text(14_335)]);
    expect(await fetch('FIRST')).toEqual([text(1)]);
  }));

async function limitedStream(work: (connection: ReturnType<Engine['connect']>, stream: RowStream) => Promise<void>) {
  const engine = await Engine.open(':memory:');
  engine.spoolLimits = { bytes: 6 * 2 ** 20, stallMs: 2000 };
  const connection = engine.connect();
  try {
    await work(connection, await connection.open(esql`SELECT range FROM range(2000000)`, [T.int8]));
  } finally {
    await connection.close();
    await engine.close();
  }
}

test('a reader that keeps moving gets every row, however far past the limit the result is', () =>
  limitedStream(async (connection, stream) => {
    const spooled = connection.spoolStream();
    const rows = await collectRows(stream);
    await spooled;
    expect(rows.length).toBe(2_000_000);
    expect(rows.every(([n], at) => n === BigInt(at))).toBe(true);
  }));

test('a stalled reader is ended at the limit, after the rows that were spooled', () =>
  limitedStream(async (connection, stream) => {
    await connection.spoolStream();
    expect(connection.hasOpenStream).toBe(false);
    expect((await stream.next()).rows()[5]).toEqual([5n]);
    await expect(collectRows(stream)).rejects.toMatchObject({ code: '53400' });
  }));

test('a query that fails after sending rows gives its own error, and draws from a sequence once', () =>
  connected(gateway.url, async (client) => {
    await client.query('CREATE SEQUENCE s');
    const failing = client.query(`SELECT 1 / (nextval('s') - 400000), n FROM generate_series(1, 500000) n`);
    await expect(failing).rejects.toMatchObject({ code: '22012' });
    const [[next]] = await textRows(client, `SELECT nextval('s')`);
    expect(Number(next)).toBeGreaterThan(400_000);
    expect(Number(next)).toBeLessThan(410_000);
  }));
