import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { normalize } from '../../src/session/normalize.js';
import { connect, connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { rawClient, send } from '../support/raw-client.js';

let gateway: Awaited<ReturnType<typeof startGateway>>;
let admin: Awaited<ReturnType<typeof connect>>;
beforeAll(async () => {
  gateway = await startGateway();
  admin = await connect(gateway.url);
  await admin.query(`CREATE TABLE t AS SELECT n, repeat('a', 201) || '!' || n AS s FROM generate_series(1, 5000) n`);
});
afterAll(() => gateway.stop());

const PATIENT = { timeout: 60_000 };
const stateOf = async (pid: unknown) =>
  (await textRows(admin, `SELECT state FROM pg_stat_activity WHERE pid = $1`, [pid]))[0]?.[0];
const BACKTRACKS = String.raw`'^(a*)(a*)(a*)(a*)(a*)(a*)\6\5\4\3\2\1!'`;

// None of these ends by itself in a test's time, so each assertion fails unless the server is serving meanwhile.
describe.each([
  ['many short calls', `SELECT max(to_char(n * 1.5, '999G999G999G999D99RN')) FROM generate_series(1, 1e11::int8) n`],
  ['one long call on a column', `SELECT count(*) FROM t WHERE s ~ ${BACKTRACKS}`],
  ['one long call on constants', `SELECT '${'a'.repeat(201)}!' ~ ${BACKTRACKS}`],
  ['one long call in a write', `UPDATE t SET n = 0 WHERE s ~ ${BACKTRACKS}`],
])('%s', (_, sql) => {
  test('leaves others served, and ends at a cancel, a timeout or a terminate', async () => {
    const client = await connect(gateway.url);
    const [[pid]] = await textRows(client, 'SELECT pg_backend_pid()');
    const stoppedBy = async (signal: string) => {
      const ended = client.query(sql).catch((error) => error.code);
      await expect.poll(() => stateOf(pid), PATIENT).toBe('active');
      const found = await connected(gateway.url, (other) => textRows(other, 'SELECT n FROM t WHERE n = 7'));
      expect(found).toEqual([['7']]);
      await admin.query(`SELECT ${signal}(${pid})`);
      return ended;
    };
    expect(await stoppedBy('pg_cancel_backend')).toBe('57014');
    await expect(client.query(`SET LOCAL statement_timeout = 150; ${sql}`)).rejects.toThrow(/statement timeout/);
    expect(await stoppedBy('pg_terminate_backend')).toBe('57P01');
    expect((await admin.query('UPDATE t SET n = n WHERE n = 1')).rowCount).toBe(1);
  });
});

test('a call that moves to a worker gives the same answer', async () => {
  const sql = `SELECT md5(initcap(s)) = md5('Éa' || repeat(' Ab', 800000)), s::jsonb FROM`;
  const long = `(SELECT 'éa' || repeat(' aB', 799999 + n) AS s FROM t WHERE n = 1) long`;
  expect(await textRows(admin, `${sql.replace(', s::jsonb', '')} ${long}`)).toEqual([['t']]);
  await expect(admin.query(`${sql} ${long}`)).rejects.toMatchObject({ code: '22P02' });
});

test('a timeout ends a statement whose client has stopped reading', async () => {
  const client = await rawClient(gateway.url);
  client.socket.pause();
  client.write(send.query(`BEGIN; SET statement_timeout = 1000; UPDATE t SET n = n WHERE n = 2; SELECT * FROM t, t u`));
  await expect.poll(() => stateOf(client.pid), PATIENT).toBe('idle in transaction (aborted)');
  expect((await admin.query('UPDATE t SET n = n WHERE n = 2')).rowCount).toBe(1);
  client.close();
});

test('a role can shorten its time limit, and can lift neither that nor its connection limit', async () => {
  await admin.query(`CREATE ROLE bounded LOGIN PASSWORD 'p' CONNECTION LIMIT 1;
    ALTER ROLE bounded SET didgets.statement_time_limit = '1s'`);
  const url = gateway.url.replace(/postgres:[^/@]+@/, 'bounded:p@');
  const options = `?options=${encodeURIComponent('-c didgets.statement_time_limit=0')}`;
  await expect(connect(url + options)).rejects.toMatchObject({ code: '42501' });
  await connected(url, async (client) => {
    await expect(connect(url)).rejects.toMatchObject({ code: '53300' });
    for (const lift of [
      'SET didgets.statement_time_limit = 0',
      'RESET didgets.statement_time_limit',
      `SELECT set_config('didgets.statement_time_limit', '0', false)`,
      'ALTER ROLE bounded RESET didgets.statement_time_limit',
      'ALTER ROLE bounded CONNECTION LIMIT -1',
    ])
      await expect(client.query(lift)).rejects.toMatchObject({ code: '42501' });
    for (const sql of ['ALTER ROLE bounded RESET ALL', 'DISCARD ALL', 'SET statement_timeout = 0'])
      await client.query(sql);
    await expect(client.query('SELECT pg_sleep(600)')).rejects.toThrow(/statement timeout/);
  });
  expect(await textRows(admin, `SELECT rolconfig FROM pg_roles WHERE rolname = 'bounded'`)).toEqual([
    ['{didgets.statement_time_limit=1s}'],
  ]);
});

test.each([
  [`select 1, -2.5e3, a-1, 'it''s' /* a /* b */ secret */ , $1 -- secret`, 'select $2, $3, a-$4, $5 , $1'],
  [String.raw`SELECT E'a\'b', $x$ ' $x$, "it's", t1.c2, true;`, `SELECT $1, $2, "it's", t1.c2, $3`],
  [`ALTER ROLE r PASSWORD '${'secret'.repeat(1000)}'`, 'ALTER ROLE r PASSWORD $1'],
])('a statement is shown without its constants', (sql, shown) => expect(normalize(sql).text).toBe(shown));
