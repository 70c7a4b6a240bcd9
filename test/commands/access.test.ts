import { afterAll, beforeAll, expect, test } from 'vitest';
import { ask } from '../support/answer.js';
import { connect, connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

let gateway: Awaited<ReturnType<typeof startGateway>>;
const admin = (sql: string) => connected(gateway.url, (client) => client.query(sql));
const urlOf = (username: string, password = 'pass', database = 'postgres') =>
  Object.assign(new URL(gateway.url), { username, password, pathname: `/${database}` }).href;
const loginCode = (url: string) =>
  connected(url, async () => 'admitted').catch((error: { code: string }) => error.code);

beforeAll(async () => {
  gateway = await startGateway();
  await admin(`CREATE TABLE secrets (id int PRIMARY KEY, word text, others text[]);
    INSERT INTO secrets VALUES (1, 'xyzzy', '{xyzzy}');
    CREATE USER stranger PASSWORD 'pass';
    CREATE SCHEMA own AUTHORIZATION stranger`);
});
afterAll(() => gateway.stop());

test('a login follows its role', async () => {
  await admin(`CREATE USER ann PASSWORD 'pass'; ALTER ROLE ann SET statement_timeout = '30s'`);
  expect(await connected(urlOf('ann'), (client) => textRows(client, 'SHOW statement_timeout'))).toEqual([['30s']]);
  await connected(urlOf('ann'), (client) => client.query(`ALTER ROLE ann PASSWORD 'newer'`));
  expect(await loginCode(urlOf('ann'))).toBe('28P01');
  for (const [change, outcome] of [
    [`VALID UNTIL '2001-01-01'`, '28P01'],
    [`VALID UNTIL '-infinity'`, '28P01'],
    [`VALID UNTIL 'infinity'`, 'admitted'],
    ['CONNECTION LIMIT 0', '53300'],
    ['CONNECTION LIMIT -1 NOLOGIN', '28000'],
    ['LOGIN PASSWORD NULL', '28P01'],
  ]) {
    await admin(`ALTER ROLE ann ${change}`);
    expect([change, await loginCode(urlOf('ann', 'newer'))]).toEqual([change, outcome]);
  }
});

test('a database admits those with CONNECT, and its owner may create in its schema public', async () => {
  await admin(`CREATE USER keeper PASSWORD 'pass'`);
  await admin('CREATE DATABASE kept OWNER keeper');
  await admin('REVOKE CONNECT ON DATABASE kept FROM PUBLIC');
  expect(await loginCode(urlOf('stranger', 'pass', 'kept'))).toBe('42501');
  await connected(urlOf('keeper', 'pass', 'kept'), (client) => client.query('CREATE TABLE t (a int)'));
  await expect(connected(urlOf('keeper'), (client) => client.query('CREATE TABLE t (a int)'))).rejects.toMatchObject({
    code: '42501',
  });
  await expect(admin('DROP ROLE keeper')).rejects.toMatchObject({
    detail: 'owner of database kept\n1 object in database kept',
  });
});

test.each([
  'COPY secrets TO STDOUT',
  'COPY (SELECT word FROM secrets) TO STDOUT',
  'EXPLAIN ANALYZE SELECT * FROM secrets',
  'PREPARE p AS SELECT * FROM secrets; EXECUTE p',
  'BEGIN; DECLARE c CURSOR FOR SELECT * FROM secrets; FETCH c',
  'CREATE VIEW own.v AS SELECT * FROM secrets; SELECT * FROM own.v',
  'CREATE MATERIALIZED VIEW own.m AS SELECT * FROM secrets',
  'CREATE TABLE own.t (id int REFERENCES secrets)',
  'CREATE TABLE own.t (id int); INSERT INTO own.t SELECT 1 WHERE EXISTS (SELECT FROM secrets)',
  'CREATE TABLE own.t (id int); MERGE INTO own.t USING secrets ON true WHEN NOT MATCHED THEN DO NOTHING',
  `SELECT * FROM didgets.value_counts('secrets', 'others')`,
  `SELECT * FROM didgets.formats('secrets', 'word')`,
  `SELECT didgets.watch('channel', 'secrets')`,
  `CALL didgets.save_definition('own.shape', 'secrets')`,
  `CREATE SERVER s FOREIGN DATA WRAPPER postgres`,
  `SELECT set_config('role', 'postgres', false)`,
  'SELECT rolpassword FROM pg_authid',
])('a stranger is refused: %s', async (sql) => {
  expect(await connected(urlOf('stranger'), (client) => ask(client, sql))).toMatchObject({ error: '42501' });
});

test('a superuser sees no verifier', async () => {
  const sql =
    'SELECT a::text FROM pg_authid a UNION ALL SELECT s::text FROM pg_shadow s UNION ALL SELECT r::text FROM didgets.records r';
  const seen = (await connected(gateway.url, (client) => textRows(client, sql))).join();
  expect(seen).toContain('stranger');
  expect(seen).not.toContain('SCRAM');
});

test('a revoked privilege and a dropped role reach open sessions and their prepared statements', async () => {
  await admin(`CREATE USER brief PASSWORD 'pass'; GRANT SELECT ON secrets TO brief`);
  const client = await connect(urlOf('brief'));
  const read = () => client.query({ name: 'read', text: 'SELECT word FROM secrets' });
  expect((await read()).rows).toEqual([{ word: 'xyzzy' }]);
  await admin('REVOKE SELECT ON secrets FROM brief');
  await expect(read()).rejects.toMatchObject({ code: '42501' });
  await admin('DROP ROLE brief');
  await expect(read()).rejects.toMatchObject({ code: expect.stringMatching(/^(28|42)/) });
  await client.end();
});
