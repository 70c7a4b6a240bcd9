import type pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

let gateway: Awaited<ReturnType<typeof startGateway>>;
let client: pg.Client;
beforeAll(async () => {
  gateway = await startGateway({ podOptions: { tailRows: 8 } });
  client = await connect(gateway.url);
  await client.query(`SET TimeZone = 'America/Denver'; CREATE TYPE size AS ENUM ('small', 'medium', 'large', 'huge')`);
});
afterAll(() => client.end().then(gateway.stop));

async function both(sql: string, values?: unknown[]) {
  const run = (setting: string) =>
    client.query(`SET didgets.by_value = ${setting}`).then(() => textRows(client, sql, values));
  expect(await run('off'), sql).toEqual(await run('on'));
}

const planOf = async (sql: string) => (await textRows(client, `EXPLAIN ${sql}`)).join('\n');

/** A type, its value for the number `n`, rare values that are added later, and a value of another type. */
test.each([
  ['int2', 'n', ['-32768', '32767'], '70000'],
  ['int8', 'n * 1e10', ['-9223372036854775808', '7'], '7.0'],
  ['float4', 'n / 10.0', ['NaN', '-0', '-Infinity'], '0.1::float8'],
  ['float8', 'n / 10.0', ['NaN', '-0', 'Infinity'], '0'],
  ['numeric(8,2)', 'n / 4.0', ['-999999.99', '0.1'], '0.101'],
  [
    'uuid',
    'md5(n::text)',
    ['ffffffff-ffff-ffff-ffff-ffffffffffff', '00000000-0000-0000-0000-000000000000'],
    'NULL::uuid',
  ],
  ['date', `date '2020-01-01' + n`, ['infinity', '4713-01-01 BC'], `timestamp '2020-01-05 12:00'`],
  ['timestamptz', `date '2020-01-01' + n`, ['-infinity', '2020-03-08 02:30'], `date '2020-01-05'`],
  ['bytea', `decode(md5(n::text), 'hex')`, ['\\x', '\\x0027ff'], `''::bytea`],
  ['text', `'https://example.com/😀/' || n`, ['', "it's", 'https://example.com/😀/'], `'it''s'::varchar`],
  ['size', `CASE WHEN n % 2 = 0 THEN 'medium' ELSE 'large' END`, ['small', 'huge'], 'NULL::size'],
])('a by-value side of %s finds what a scan finds', async (type, usual, rare, other) => {
  await client.query(`DROP TABLE IF EXISTS t; CREATE TABLE t (id serial, one ${type}, many ${type}[]); CREATE INDEX ON t (one);
    INSERT INTO t (one, many) SELECT v, ARRAY[v] FROM (SELECT (${usual})::${type} v FROM (SELECT i * 37 % 400 + 1 n FROM generate_series(1, 400) i) n) v`);
  for (const [at, value] of rare.entries()) {
    await client.query(`UPDATE t SET one = $1, many = many || $1::${type} WHERE id IN (${at + 1}, 300)`, [value]);
  }
  // Numerics inside arrays are held as text, and have no side.
  const indexed = type.startsWith('numeric') ? 'one' : 'many';
  expect(await planOf(`SELECT * FROM t WHERE ${indexed} = ${client.escapeLiteral(rare[0])}::${type}`)).toContain(
    'By-Value',
  );
  for (const column of ['one', 'many']) {
    for (const operator of ['=', '<=', '>']) {
      for (const value of rare)
        await both(`SELECT id FROM t WHERE ${column} ${operator} $1::${type} ORDER BY 1`, [value]);
      await both(`SELECT count(*) FROM t WHERE ${column} ${operator} ${other}`);
    }
  }
  await both('SELECT id FROM t WHERE many && $1 ORDER BY 1', [rare]);
  await both('SELECT id FROM t WHERE one = ANY ($1) ORDER BY 1', [rare]);
  await client.query('DELETE FROM t WHERE id IN (1, 300)');
  expect(await textRows(client, 'SELECT * FROM didgets.check_pod()')).toEqual([]);
});

test('the side is used only when it is selective, and not when the setting is off', async () => {
  await client.query(`CREATE TABLE tagged AS SELECT i, ARRAY['all', 'n' || i] AS tags FROM generate_series(1, 500) i`);
  const uses = async (where: string) => (await planOf(`SELECT i FROM tagged WHERE ${where}`)).includes('By-Value');
  expect([await uses(`tags = 'n7'`), await uses(`tags = 'all'`), await uses(`tags LIKE '%7'`)]).toEqual([
    true,
    false,
    false,
  ]);
  await client.query('SET didgets.by_value = off');
  expect(await uses(`tags = 'n7'`)).toBe(false);
});
