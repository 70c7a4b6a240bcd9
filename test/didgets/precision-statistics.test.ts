import { afterAll, beforeAll, expect, test } from 'vitest';
import { answerLines, ask } from '../support/answer.js';
import { connect } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';

const QUERIES = [
  'select sum(n * price * (1 - rate)), sum(even * n), sum(mixed), sum(mixed * even), min(mixed), max(even) from t',
  'select sum(q * q * p), round(avg(e), 6) from (select n::int8 as q, price as p, even as e from t) v',
  'select id, even, mixed, mixed + n, even - price, mixed::text, array[mixed] from t where id < 9 order by id',
  'select id, mixed from t where mixed > 1200.1 and even < 9000 order by mixed desc, id limit 5',
  'select count(distinct mixed), count(*) from t join (select mixed as m from t where id < 50) u on m = even',
];

/** Each breaks the bounds that the columns had before it, in its own way. */
const WRITES = [
  'insert into t select i, i % 50, i % 977 / 4.0, i % 11 / 100.0, (i / 2.0)::numeric(9,2), round(i / 8.0, i % 4) from generate_series(10, 10000) i',
  'insert into t values (1, 2147483647, 9999999999.99, -99.99, 1.005, 7)',
  'begin; insert into t values (2, 1, 1, 0, 0.00001, 0.1234567); rollback',
  'update t set even = even * 1000.5, mixed = mixed + 0.00001 where id between 100 and 300',
  'insert into t select -i, -i, -i, 0, -i, null from generate_series(1, 100) i',
  'alter table t alter even type numeric using even * 1.0001',
  "update t set mixed = 'NaN', even = 1e30 where id = 1",
];

let servers: { url: string; stop: () => Promise<void> }[];
let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => void (servers = [await startPostgres(), (gateway = await startGateway())]));
afterAll(() => Promise.all(servers.map((server) => server.stop())));

test("arithmetic on large columns gives Postgres's answers as their values grow", async () => {
  const clients = await Promise.all(servers.map(({ url }) => connect(url)));
  const both = async (sql: string) => {
    const [expected, got] = await Promise.all(clients.map(async (client) => answerLines(await ask(client, sql))));
    expect(got, sql).toEqual(expected);
    expect(expected[0], sql).not.toMatch(/^ERROR/);
  };
  const digits = () => gateway.pod.catalog.all('tag').find(({ name }) => name === 'mixed')!.digits;
  await both(
    'create table t (id int primary key, n int, price numeric(12,2), rate numeric(4,2), even numeric, mixed numeric)',
  );
  for (const write of WRITES) {
    await both(write);
    if (write === WRITES[0]) expect(digits()).toEqual({ whole: 4, leastScale: 0, scale: 3 });
    for (const query of QUERIES) await both(query);
  }
  await Promise.all(clients.map((client) => client.end()));
});
