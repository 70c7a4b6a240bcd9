import { afterEach, describe, expect, test, vi } from 'vitest';
import { GroupPlan } from '../../../src/features/live/queries/group-plan.js';
import { Groups } from '../../../src/features/live/queries/groups.js';
import { Random } from '../../support/random/random.js';
import { useServer } from './listener.js';

const at = useServer();
afterEach(() => void vi.restoreAllMocks());

const SETUP = [
  'CREATE TABLE shops (id int PRIMARY KEY, city text)',
  `INSERT INTO shops VALUES (0, 'Oslo'), (1, 'Oslo'), (2, 'Lima'), (3, NULL)`,
  `CREATE TABLE sales (id serial PRIMARY KEY, shop int REFERENCES shops ON DELETE CASCADE, kind text, n int,
     big int8, price numeric(8, 2), free numeric, weight float8, day date, tags text[])`,
  'CREATE VIEW by_kind AS SELECT kind, count(*) AS sales, sum(price) FROM sales GROUP BY kind',
];

const QUERIES = [
  'SELECT count(*), count(n) AS present, sum(n), avg(n), min(n), max(n) FROM sales',
  'SELECT kind, count(*), sum(price), avg(price), min(day), max(day) FROM sales WHERE n > 2 GROUP BY kind',
  'SELECT shop, n % 2 AS odd, sum(big), avg(big), min(kind), max(price) FROM sales GROUP BY 1, 2',
  'SELECT kind, sum(free)::text AS total, avg(free)::text AS mean, sum(weight), avg(weight) FROM sales GROUP BY 1',
  'SELECT kind, sum(price / nullif(n, 0))::text, avg(coalesce(price, 0))::text, avg(big)::text AS big FROM sales GROUP BY 1',
  'SELECT kind, variance(price)::text, (sum(price) / count(*))::text AS each FROM sales GROUP BY 1',
  'SELECT id, (price / 3)::text AS third, (free * price)::text AS product FROM sales WHERE id < 200',
  'SELECT kind, sum(n) FILTER (WHERE price > 5) * 2 AS twice, round(avg(price * n), 3) FROM sales GROUP BY 1 HAVING count(*) > 2',
  'SELECT trim_scale(free) AS free, count(*) FROM sales GROUP BY 1',
  `SELECT kind, count(DISTINCT n), string_agg(n::text, ',' ORDER BY n), bool_or(n > 7) FROM sales GROUP BY 1`,
  'SELECT city, count(*), max(n) FROM sales JOIN shops ON shops.id = shop GROUP BY 1',
  'SELECT city, count(n) FROM shops LEFT JOIN sales ON shops.id = shop GROUP BY 1',
  'SELECT tag, count(*) FROM sales, unnest(tags) tag GROUP BY 1',
  'SELECT tags, count(*) FROM sales GROUP BY 1',
  'SELECT sum(n) FROM sales GROUP BY kind',
  'SELECT kind, sum(n) FROM sales GROUP BY 1 ORDER BY 2 DESC, 1 NULLS FIRST LIMIT 2 OFFSET 1',
  'SELECT * FROM by_kind',
  'SELECT DISTINCT kind, shop FROM sales',
  `SELECT kind, n, price FROM sales WHERE tags = 'x' AND id < 200`,
  'SELECT id, n FROM sales ORDER BY n, id LIMIT 4 OFFSET 2',
  'SELECT kind, count(*) FROM sales WHERE n > (SELECT avg(n) FROM sales) GROUP BY 1',
];

function randomStatement(random) {
  const maybe = (value) => (random.chance(0.15) ? 'NULL' : value);
  const cells = () => ({
    kind: maybe(`'${random.pick(['a', 'b', 'c', 'd'])}'`),
    n: maybe(random.below(10)),
    big: maybe(`${random.below(9)}000000000000${random.below(100)}`),
    price: maybe(`${random.below(12) - 2}.${random.below(100)}`),
    free: maybe(random.pick(['1', '1.0', '2.50', '-0.125', '1e20'])),
    weight: maybe(random.pick(['0.5', '0.25', '8', '-3'])),
    day: maybe(`'2024-01-${1 + random.below(9)}'`),
    tags: maybe(`'{${random.some(2, () => random.pick(['x', 'y', 'z'])).join()}}'`),
  });
  const some = () =>
    random.pick([
      `id % 7 = ${random.below(7)}`,
      `id = (SELECT max(id) FROM sales)`,
      `kind = ${cells().kind}`,
      `n = ${random.below(10)}`,
    ]);
  const insert = (count) => {
    const values = cells();
    const shop = `(SELECT min(id) FROM shops WHERE id >= ${random.below(4)})`;
    return `INSERT INTO sales (shop, ${Object.keys(values).join()}) SELECT ${shop}, ${Object.values(values).join()} FROM generate_series(1, ${count})`;
  };
  const update = () => `UPDATE sales SET ${random.pick(Object.entries(cells())).join(' = ')} WHERE ${some()}`;
  if (random.chance(0.08))
    return random.pick([
      insert(1200),
      'TRUNCATE sales',
      `DELETE FROM shops WHERE id = ${random.below(4)}`,
      `UPDATE shops SET city = 'Lima' WHERE id = ${random.below(4)}`,
    ]);
  return random.pick([
    () => insert(1),
    () => insert(1),
    () => insert(3),
    update,
    update,
    () => `DELETE FROM sales WHERE ${some()}`,
  ])();
}

function randomTransaction(random) {
  const one = () => randomStatement(random);
  if (random.chance(0.6)) return [one()];
  return [
    'BEGIN',
    one(),
    'SAVEPOINT s',
    one(),
    ...(random.chance(0.5) ? ['ROLLBACK TO s'] : []),
    one(),
    random.chance(0.85) ? 'COMMIT' : 'ROLLBACK',
  ];
}

/** Each query's rows as sorted JSON. */
async function results(queries) {
  const [row] = await at.writer.run(`SELECT ${queries.map((sql) => `(SELECT json_agg(q) FROM (${sql}) q)`).join()}`);
  return row.map((json) =>
    JSON.parse(json ?? '[]')
      .map((one) => JSON.stringify(one))
      .sort(),
  );
}

/** Each query's rows as its notifications have told them. */
async function follow(queries) {
  const held = queries.map(() => []);
  at.ear.client.on('notification', ({ channel, payload }) => {
    const { added, removed, error } = JSON.parse(payload);
    const rows = held[Number(channel.slice(1))];
    if (error) return rows.push(error.message);
    for (const row of removed.map((one) => JSON.stringify(one))) {
      if (rows.includes(row)) rows.splice(rows.indexOf(row), 1);
      else rows.push(`never had ${row}`);
    }
    rows.push(...added.map((one) => JSON.stringify(one)));
    rows.sort();
  });
  for (const [n, sql] of queries.entries())
    await at.ear.run(`LISTEN q${n}`, `SELECT didgets.watch_query('q${n}', $$${sql}$$, true)`);
  return held;
}

const SEEDS = (process.env.SEEDS ?? '1').split(',').map(Number);

describe.each(SEEDS)('incremental equals recomputed, seed %i', (seed) => {
  test('for materialized views', async () => {
    const random = new Random(seed);
    await at.writer.run(
      ...SETUP,
      ...QUERIES.map((sql, n) => `CREATE MATERIALIZED VIEW v${n} WITH (incremental = true) AS ${sql}`),
    );
    for (let round = 0; round < 25; round++) {
      const statements = randomTransaction(random);
      await at.writer.run(...statements);
      const views = await results(QUERIES.map((_, n) => `TABLE v${n}`));
      expect(views, statements.join('; ')).toEqual(await results(QUERIES));
    }
  });

  test('for live queries', async () => {
    const random = new Random(seed + 1000);
    await at.writer.run(...SETUP);
    const held = await follow(QUERIES);
    for (let round = 0; round < 20; round++) {
      const statements = random.some(3, () => randomTransaction(random)).flat();
      await at.writer.run(...statements);
      const expected = await results(QUERIES);
      await vi.waitFor(() => expect(held, statements.join('; ')).toEqual(expected), { timeout: 30_000, interval: 5 });
    }
  });
});

test('a key and a sum lose their decimals with the last row that had them', async () => {
  await at.writer.run(
    'CREATE TABLE t (id int PRIMARY KEY, k numeric, x numeric)',
    'INSERT INTO t VALUES (1, 1.50, 2.500), (2, 1.5, 1.5), (3, 1.5, 1)',
    'CREATE MATERIALIZED VIEW keys WITH (incremental = true) AS SELECT k, count(*) FROM t GROUP BY k',
    'CREATE MATERIALIZED VIEW total WITH (incremental = true) AS SELECT sum(x) FROM t',
    'INSERT INTO t VALUES (4, 1.5, 1)',
    'DELETE FROM t WHERE id = 1',
  );
  expect(await at.writer.run('SELECT k, sum FROM keys, total')).toEqual([['1.5', '3.5']]);
});

test('a group is computed again only when it loses its extreme', async () => {
  await at.writer.run(
    'CREATE TABLE t (id int PRIMARY KEY, g int, n int, f float8)',
    'INSERT INTO t SELECT i, i % 2, i, 0.1 FROM generate_series(1, 4000) i',
    'CREATE MATERIALIZED VIEW v WITH (incremental = true) AS SELECT g, count(*), sum(n), avg(n), min(n), max(n), round(sum(f)::numeric, 6) AS f FROM t GROUP BY g',
  );
  const [loads, groups] = [vi.spyOn(Groups, 'load'), vi.spyOn(GroupPlan.prototype, 'partialFor')];
  await at.writer.run(
    'UPDATE t SET n = 7, f = 0.3 WHERE id = 50',
    'DELETE FROM t WHERE id BETWEEN 100 AND 2099',
    'UPDATE t SET n = 5000 WHERE id = 4000',
    'INSERT INTO t VALUES (0, 2, 1, 1)',
  );
  expect(groups).not.toHaveBeenCalled();
  await at.writer.run('DELETE FROM t WHERE id = 1');
  expect(groups.mock.calls.map(([keys]) => keys)).toEqual([[[1]]]);
  await at.writer.run('UPDATE t SET f = 1e20 WHERE id = 4', 'UPDATE t SET f = 0.1 WHERE id = 4');
  expect(loads).not.toHaveBeenCalled();
  expect(await at.writer.run('SELECT g, count, min, max, f FROM v ORDER BY g')).toEqual([
    ['0', '1000', '2', '5000', '100.200000'],
    ['1', '999', '3', '3999', '99.900000'],
    ['2', '1', '1', '1', '1.000000'],
  ]);
});

test('live queries and views stay right while several clients write at once', async () => {
  const sql = 'SELECT g, count(*), sum(n), min(n) FROM t GROUP BY g';
  await at.writer.run(
    'CREATE TABLE t (id serial, g int, n int)',
    `CREATE MATERIALIZED VIEW v WITH (incremental = true) AS ${sql}`,
  );
  const writing = [1, 2, 3].map(async (seed) => {
    const [random, client] = [new Random(seed), await at.listener()];
    for (let turn = 0; turn < 25; turn++) {
      const g = random.below(3);
      await client.run(
        random.chance(0.7)
          ? `INSERT INTO t (g, n) VALUES (${g}, ${random.below(99)})`
          : `DELETE FROM t WHERE n = (SELECT min(n) FROM t WHERE g = ${g})`,
      );
    }
  });
  const held = await follow([sql, sql, sql]);
  await Promise.all(writing);
  const [expected, view] = await results([sql, 'TABLE v']);
  expect(view).toEqual(expected);
  await vi.waitFor(() => expect(held).toEqual([expected, expected, expected]), { timeout: 30_000, interval: 5 });
});
