import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => void (gateway = await startGateway()));
afterAll(() => gateway.stop());

test('pg_stat_statements adds up statements that differ in their constants, and shows a role only its own', async () => {
  const client = await connect(gateway.url);
  await client.query(`CREATE ROLE reader PASSWORD 'hunter2'; CREATE TABLE t AS SELECT n FROM generate_series(1, 9) n`);
  await client.query('SELECT n FROM t WHERE n < 3');
  await client.query('select n\n from T where n < -1; SELECT n FROM t WHERE n < 5');
  await expect(client.query(`SELECT n FROM t WHERE n < 'x'`)).rejects.toThrow();
  const counted = `SELECT query, calls, rows, min_exec_time <= mean_exec_time AND mean_exec_time <= max_exec_time
    FROM pg_stat_statements WHERE calls = 3`;
  expect(await textRows(client, counted)).toEqual([['SELECT n FROM t WHERE n < $1', '3', '6', 't']]);
  expect(await textRows(client, `SELECT query FROM pg_stat_statements WHERE query LIKE 'CREATE ROLE%'`)).toEqual([
    ['CREATE ROLE reader PASSWORD $1'],
  ]);

  await client.query('SET ROLE reader');
  expect(await textRows(client, counted)).toEqual([['<insufficient privilege>', '3', '6', 't']]);
  await expect(client.query('SELECT pg_stat_statements_reset()')).rejects.toMatchObject({ code: '42501' });
  await client.query('RESET ROLE; SELECT pg_stat_statements_reset()');
  expect(await textRows(client, counted)).toEqual([]);
  await client.end();
});
