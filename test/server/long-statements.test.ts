import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { connect, connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';

let gateway: Awaited<ReturnType<typeof startGateway>>;
let client: Awaited<ReturnType<typeof connect>>;
beforeAll(async () => {
  gateway = await startGateway();
  client = await connect(gateway.url);
});
afterAll(() => gateway.stop());

const list = (count: number, item: (n: number) => string) => Array.from({ length: count }, (_, n) => item(n)).join(',');
const COLUMNS = `(id serial, k int PRIMARY KEY, s varchar(30) DEFAULT 'none', price numeric(9,2), exact numeric, tags text[], day date)`;
/** Only a late row gives `s`, and a few need the engine. */
const row = (n: number) =>
  `(${n}, ${n === 4000 ? `'é''s'` : 'DEFAULT'}, ${n}.005, ${n % 1500 === 0 ? 'coalesce(1.50, 2)' : `${n}.10`}, '{a,${n}}', ${n % 2 ? 'NULL' : `'2020-02-29'`})`;
const insert = (table: string, rows: string) => `INSERT INTO ${table} (k, s, price, exact, tags, day) VALUES ${rows}`;

test('a long INSERT stores what short ones do', async () => {
  await client.query(`CREATE TABLE long ${COLUMNS}; CREATE TABLE short ${COLUMNS}`);
  expect((await client.query(insert('long', list(5000, row)))).rowCount).toBe(5000);
  for (let start = 0; start < 5000; start += 250)
    await client.query(
      insert(
        'short',
        list(250, (n) => row(start + n)),
      ),
    );
  const all = (table: string) => textRows(client, `SELECT * FROM ${table} ORDER BY k`);
  expect(await all('long')).toEqual(await all('short'));

  const upsert = `${insert(
    'long',
    list(5000, (n) => row(n + 2500)),
  )} ON CONFLICT (k) DO UPDATE SET s = 'again' RETURNING s`;
  const returned = await client.query({ name: 'prepared', text: upsert });
  expect(returned.rows.filter(({ s }) => s === 'again').length).toBe(2500);
  expect(returned.rows.length).toBe(5000);
  expect((await client.query('EXECUTE prepared')).rows.length).toBe(5000);
});

test('an error in a long statement has its place, and nothing is stored', async () => {
  await client.query(`CREATE TABLE failed ${COLUMNS}`);
  const start = insert('failed', list(5000, row));
  const failure = (rest: string) =>
    client.query(start + rest).catch(({ code, position }) => [code, position - start.length]);
  expect(await failure(`,('x', '', 1, 1, NULL, NULL)`)).toEqual(['22P02', 3]);
  expect(await failure(`,(1, 2)`)).toEqual(['42601', 3]);
  expect(await failure(`,,`)).toEqual(['42601', 2]);
  expect((await failure(`,${row(7)}`))[0]).toBe('23505');
  expect(await textRows(client, 'SELECT count(*) FROM failed')).toEqual([['0']]);
});

test('long lists, many parameters and many statements come back whole from the parser', async () => {
  const among = `SELECT count(*) FROM generate_series(1, 50000) n WHERE n IN (${list(15_000, (n) => `${n * 2 + 1}`)})`;
  expect(await textRows(client, `${among} AND '$list' <> ''`)).toEqual([['15000']]);
  await client.query('CREATE TABLE given (n int)');
  const values = Array.from({ length: 9000 }, (_, n) => n);
  await client.query(`INSERT INTO given VALUES ${list(9000, (n) => `($${n + 1})`)}`, values);
  expect(await textRows(client, 'SELECT sum(n) FROM given')).toEqual([[String((9000 * 8999) / 2)]]);
  const results = (await client.query(values.map((n) => `SELECT ${n} AS n`).join(';'))) as unknown as {
    rows: { n: number }[];
  }[];
  expect(results.map(({ rows }) => Number(rows[0].n))).toEqual(values);
});

test('long IN lists and VALUES lists give what Postgres gives', async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.stop());
  const numbers = list(12_000, (n) => `${n * 3 + 100_000}`);
  const words = list(9000, (n) => `'w${n * 2 + 100_000}'`);
  const script = [
    `CREATE TABLE keys AS SELECT n, ('w' || n)::varchar(9) AS word, ('w' || n)::char(9) AS padded, (n / 10.0)::float4 AS tenth,
      date '2000-01-01' + n % 9000 AS day FROM generate_series(100000, 120000) n`,
    ...[
      `n IN (${numbers})`,
      `n NOT IN (${numbers})`,
      `n NOT IN (${numbers}, NULL)`,
      `(n IN (${numbers}, NULL)) IS NULL`,
      `n IN (${numbers}, 100001.0, 100002.5, 9223372036854775808)`,
      `n IN (${numbers}, -2147483648, 5000000000, '100001')`,
      `n IN (${numbers}, 'x')`,
      `n IN (${numbers}, true)`,
      `n IN (${numbers}, 100000 + 1)`,
      `word IN (${words}) OR n = 100001`,
      `padded IN (${words})`,
      `tenth IN (${list(9000, (n) => `${10000 + n}.1`)})`,
      `day IN (${list(6000, (n) => `'${2000 + (n % 30)}-0${1 + (n % 9)}-1${n % 7}'`)})`,
      `EXISTS (SELECT FROM generate_series(1, 2) g WHERE n + g IN (${numbers}))`,
    ].map((condition) => `SELECT count(*), sum(n) FROM keys WHERE ${condition}`),
    `SELECT a, b, c, pg_typeof(a) FROM (VALUES ${list(6000, (n) => `(${n}, NULL, '${n}'::numeric(9,2))`)}, (1.50, 'x', NULL)) v(a, b, c)`,
    `VALUES ${list(9000, (n) => `(${n}, 'w')`)} LIMIT 2 OFFSET 7000`,
    `VALUES ${list(9000, (n) => `(${n}, 'w')`)}, (1)`,
    `UPDATE keys SET word = v.word FROM (VALUES ${list(6000, (n) => `(${100_000 + n}, 'u${n}')`)}) v(n, word) WHERE v.n = keys.n`,
    `DELETE FROM keys WHERE n IN (${numbers})`,
    `SELECT count(*), min(word) FROM keys`,
  ];
  await connected(postgres.url, async (oracle) => {
    for (const [at, text] of script.entries()) {
      const answer = (server: typeof client) =>
        server.query({ text, rowMode: 'array', name: at % 2 ? `long${at}` : undefined }).then(
          ({ rows, rowCount }) => JSON.stringify([rowCount, rows]),
          ({ code }) => code,
        );
      expect(await answer(client), `${text.slice(0, 60)} ... ${text.slice(-40)}`).toBe(await answer(oracle));
    }
  });
});
