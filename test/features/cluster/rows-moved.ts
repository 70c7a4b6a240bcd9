// What runs on the server: each statement gives the answer of a copy in the pod, and moves few rows.
import { expect, test } from 'vitest';
import { newDatabase, onServer, world, type Session } from './world.js';

const SHOP = `
CREATE TYPE state AS ENUM ('new', 'paid', 'lost');
CREATE DOMAIN cents AS numeric(12,2) CHECK (VALUE >= 0);
CREATE TABLE regions (id int PRIMARY KEY, name text, zone int);
INSERT INTO regions SELECT i, 'region ' || i, i % 3 FROM generate_series(0, 9) i;
CREATE TABLE customers (id int PRIMARY KEY, region int, name varchar(20));
INSERT INTO customers SELECT i, i % 10, 'Çustomer ' || i FROM generate_series(1, 200) i;
CREATE TABLE orders (customer int, id int, total cents, state state, placed timestamptz, tags text[], sizes int[], PRIMARY KEY (customer, id));
INSERT INTO orders SELECT 1 + i % 200, i, i * 7 % 1000 / 4.0, (enum_range(NULL::state))[1 + i % 3],
  timestamptz '2024-01-01 00:00+00' + i * interval '37 min', ARRAY['t' || i % 5, 'T' || i % 7, 't' || i % 5], ARRAY[i % 11, NULL, i % 13]
  FROM generate_series(1, 4000) i;
CREATE INDEX ON orders USING gin (tags)`;

async function twins() {
  const [own, remote] = [await newDatabase(SHOP), await newDatabase(SHOP)];
  await remote.run("ALTER TABLE orders SET (server = 'big', distributed_by = 'customer')");
  await remote.run("ALTER TABLE customers SET (server = 'big', distributed_by = 'id')");
  for (const db of [own, remote]) await db.run("SET TIME ZONE 'Asia/Kolkata'");
  return { own, remote };
}

async function expectSame({ own, remote }: { own: Session; remote: Session }, sql: string, most: number) {
  const { rows, moved } = await remote.traffic(sql);
  expect.soft(rows, sql).toEqual(await own.rows(sql));
  expect.soft(moved, sql).toBeLessThanOrEqual(most);
}

export function rowsMovedTests() {
  test('queries', async () => {
    const dbs = await twins();
    const queries: [string, number][] = [
      ['SELECT count(*), sum(total), avg(total), avg(id), max(placed) FROM orders', 1],
      ['SELECT state, count(*), count(DISTINCT customer) FROM orders GROUP BY 1 ORDER BY 1', 3],
      ["SELECT date_trunc('month', placed), sum(total) FROM orders WHERE state <> 'lost' GROUP BY 1 ORDER BY 1", 4],
      ['SELECT * FROM orders ORDER BY total DESC, id LIMIT 10', 10],
      ['SELECT * FROM orders WHERE customer = 8 AND id = 7', 1],
      ['SELECT c.region, sum(total) FROM orders o JOIN customers c ON c.id = o.customer GROUP BY 1 ORDER BY 1', 10],
      [
        'SELECT c.id, c.name, count(*) FROM orders o JOIN customers c ON c.id = o.customer GROUP BY c.id ORDER BY 1 LIMIT 3',
        3,
      ],
      ["SELECT count(*) FROM orders WHERE tags = 't3'", 1],
      ["SELECT count(*) FROM orders WHERE tags IN ('t3', 'T6') AND sizes > 11 AND tags NOT LIKE '%0'", 1],
      ['SELECT count(*) FROM orders WHERE sizes BETWEEN 4 AND 5 OR NOT sizes < 3', 1],
      // The pod's table travels.
      [
        `SELECT r.name, sum(total) FROM orders o JOIN customers c ON c.id = o.customer JOIN regions r ON r.id = c.region
          WHERE r.zone = 1 GROUP BY 1 ORDER BY 1`,
        3,
      ],
      ['SELECT count(*) FROM customers WHERE region NOT IN (SELECT id FROM regions WHERE zone > 0)', 1],
      // Citus has no ROLLUP.
      [
        'SELECT state, customer % 4, count(*), avg(total), min(id) FROM orders GROUP BY ROLLUP (1, 2) ORDER BY 1, 2',
        16,
      ],
      ["SELECT * FROM didgets.value_counts('orders', 'tags')", 12],
      ["SELECT * FROM didgets.formats('orders', 'tags')", 2],
      ["SELECT * FROM didgets.formats('customers', 'name')", 3],
      ["SELECT * FROM didgets.pivot('orders', 'tags', 'sizes', 'total', 'sum')", 30],
      ["SELECT * FROM didgets.profile('orders')", 20],
      ["SELECT * FROM didgets.preview('orders', 'tags', 'upper')", 35],
    ];
    for (const [sql, most] of queries) await expectSame(dbs, sql, most);
  });

  test('writes', async () => {
    const dbs = await twins();
    for (const db of [dbs.own, dbs.remote]) {
      const place = db === dbs.own ? '' : "WITH (server = 'big', distributed_by = 'customer')";
      await db.run(
        `CREATE TABLE totals (customer int PRIMARY KEY, n int, label varchar(8), twice int GENERATED ALWAYS AS (n * 2) STORED) ${place}`,
      );
    }
    const writes: [string, number][] = [
      ['INSERT INTO totals SELECT customer, count(*) FROM orders GROUP BY 1', 0],
      ["UPDATE orders SET state = 'paid', sizes = sizes || 99 WHERE tags = 't1'", 0],
      ['UPDATE totals SET n = n + 1, label = customer', 0],
      ['UPDATE totals SET n = n + 1 WHERE customer = 7 RETURNING *', 1],
      ['UPDATE customers c SET name = r.name FROM regions r WHERE r.id = c.region AND r.zone = 2', 0],
      ['DELETE FROM orders o USING customers c WHERE c.id = o.customer AND c.region = 4', 0],
      ['DELETE FROM orders WHERE id = 12 RETURNING id, state, total', 1],
      [
        "INSERT INTO customers VALUES (1, 1, 'a'), (900, 2, 'b') ON CONFLICT (id) DO UPDATE SET name = customers.name || excluded.name",
        0,
      ],
      [
        "INSERT INTO customers SELECT i, 0, 'new' FROM generate_series(150, 450) i ON CONFLICT (id) DO UPDATE SET region = excluded.region + 5",
        0,
      ],
      ["INSERT INTO customers SELECT i, 0, 'newer' FROM generate_series(400, 600) i ON CONFLICT DO NOTHING", 0],
      // These go step by step, and only the rows that they touch come here.
      [
        "INSERT INTO customers VALUES (2, 1, 'x'), (901, 2, 'y') ON CONFLICT (id) DO UPDATE SET name = excluded.name RETURNING *",
        2,
      ],
      ['UPDATE orders SET total = total + floor(random()) + 1 WHERE customer = 3', 20],
      ['UPDATE orders SET customer = 3, id = -id WHERE customer = 3', 20],
      [
        'MERGE INTO totals t USING regions r ON t.customer = r.id WHEN MATCHED THEN UPDATE SET n = zone WHEN NOT MATCHED THEN INSERT VALUES (id, 0)',
        10,
      ],
    ];
    for (const [sql, most] of writes) await expectSame(dbs, sql, most);
    for (const table of ['orders', 'customers', 'totals'])
      await expectSame(dbs, `SELECT * FROM ${table} ORDER BY 1, 2`, Infinity);

    // An assignment refuses a value that a cast would cut.
    for (const sql of [
      "UPDATE totals SET label = 'customer ' || customer",
      "INSERT INTO totals (customer, label) SELECT id + 5000, name || '........' FROM customers",
      'INSERT INTO customers SELECT customer + 5000, 1, repeat(tags[1], 20) FROM orders WHERE id = 5',
    ])
      expect((await dbs.remote.failure(sql)).code, sql).toBe('22001');
  });

  test('EXPLAIN shows what moves, and a GIN index serves a 3D comparison', async () => {
    const { remote } = await twins();
    const joined = await remote.plan(
      'SELECT r.name, count(*) FROM customers c JOIN regions r ON r.id = c.region WHERE zone = 1 GROUP BY 1',
    );
    expect(joined).toMatch(/Foreign Server: big\n.*Rows Sent: 3 of r\n.*Remote SQL: SELECT/);
    expect(await remote.plan('DELETE FROM orders WHERE id = 1')).toMatch(/Remote SQL: DELETE FROM didgets_/);
    expect(await remote.plan('UPDATE orders SET id = id * random()')).toMatch(/Rows Sent: those of the plans below/);
    expect(await remote.value('SELECT count(*) FROM orders')).toBe('4000');

    await remote.run("SELECT count(*) FROM orders WHERE tags = 't3'");
    const sent = world.relay.statements.findLast((sql) => sql.startsWith('SELECT count'));
    const [[name]] = await remote.rows("SELECT remote_name FROM didgets.cluster_tables WHERE name = 'orders'");
    expect(sent).toContain(name);
    const plan = await onServer(
      'BEGIN',
      "SET LOCAL citus.propagate_set_commands = 'local'",
      'SET LOCAL enable_seqscan = off',
      `EXPLAIN ${sent}`,
    );
    expect(plan.join('\n')).toMatch(/Bitmap Index Scan/);
  });
}
