/** Following as its user meets it, whatever the source: what it feeds, what it refuses, and how it ends. */
import { describe, expect, onTestFinished, test } from 'vitest';
import { didgets } from '../../../support/cli.js';
import { connect, textRows } from '../../../support/client.js';
import { startGateway } from '../../../support/gateway.js';
import { eventually, followNew, openPod, useSource } from './pods.js';
import { startPostgresSource, type Database } from './sources.js';

const SHOP = `CREATE TABLE customers (id int PRIMARY KEY, name text); INSERT INTO customers VALUES (1, 'one'), (2, 'two');
  CREATE TABLE customer_phones (id int PRIMARY KEY, customer int REFERENCES customers, phone varchar(5));
  INSERT INTO customer_phones VALUES (1, 1, '111'), (2, 1, '112');
  CREATE TABLE orders (id int PRIMARY KEY, customer int REFERENCES customers, total numeric(8,2)); INSERT INTO orders VALUES (1, 1, 5);`;
const FOLD = `fold => '{customer_phones}'`;

/** The slots and the published tables of a source's database. */
async function traces(source: Database) {
  const [row] =
    await source.run(`SELECT (SELECT count(*) FROM pg_replication_slots WHERE database = current_database() AND NOT temporary),
    (SELECT count(*) FROM pg_publication), (SELECT string_agg(tablename, ',' ORDER BY tablename) FROM pg_publication_tables)`);
  return row.join(' ').trim();
}

describe('following', () => {
  const world = useSource(() => startPostgresSource(15));
  const start = (sql = SHOP, options = FOLD) => followNew(world.source, sql, options);

  test('watchers, live queries, incremental views, word indexes and folded columns all follow', async () => {
    const pod = await start();
    await pod.lines(
      `CREATE MATERIALIZED VIEW totals WITH (incremental = true) AS SELECT customer, sum(total) FROM orders GROUP BY 1`,
    );
    await pod.lines(`CALL didgets.create_index('names', 'customers', 'name')`);
    const listener = await connect(pod.url);
    onTestFinished(() => listener.end());
    const heard: Record<string, unknown> = {};
    listener.on('notification', ({ channel, payload }) => (heard[channel] = JSON.parse(payload!)));
    await listener.query(`LISTEN rows; LISTEN sums; SELECT didgets.watch('rows', 'public.customers', row_key => '2'),
      didgets.watch_query('sums', 'SELECT sum(total) FROM orders')`);

    await pod.source
      .run(`UPDATE customers SET name = 'zebra' WHERE id = 2; UPDATE customer_phones SET customer = 2 WHERE id = 1;
      INSERT INTO orders VALUES (2, 1, 2.5)`);
    await pod.expectStreamed();
    await eventually(async () => heard.rows && heard.sums);
    expect(heard).toEqual({
      rows: {
        table: 'public.customers',
        op: 'update',
        key: { id: 2 },
        changes: { name: ['two', 'zebra'], phones: [[], ['111']] },
      },
      sums: { added: [{ sum: 7.5 }], removed: [{ sum: 5 }] },
    });
    expect(await pod.lines('TABLE totals')).toEqual(['1 | 7.50']);
    expect(await pod.lines(`SELECT word FROM didgets.search('names', 'zebra')`)).toEqual(['zebra']);
    expect(await pod.lines(`SELECT name FROM customers WHERE phones = '111'`)).toEqual(['zebra']);

    await pod.source.run(
      `ALTER TABLE customer_phones ALTER phone TYPE varchar(20); UPDATE customer_phones SET phone = '801-555-0100'`,
    );
    await pod.expectEqual();
  });

  test('a watcher hears many updates as updates, and nothing of rows that stayed the same', async () => {
    const pod = await start(
      'CREATE TABLE t (id int PRIMARY KEY, v int); INSERT INTO t SELECT generate_series(1, 20), 0',
      '',
    );
    const listener = await connect(pod.url);
    onTestFinished(() => listener.end());
    const heard: unknown[] = [];
    listener.on('notification', ({ payload }) => heard.push(JSON.parse(payload!)));
    await listener.query(`LISTEN rows; SELECT didgets.watch('rows', 'public.t')`);
    await pod.source.run('UPDATE t SET v = (id = 7)::int');
    await pod.expectStreamed();
    await listener.query('SELECT');
    expect(heard).toEqual([{ table: 'public.t', op: 'update', key: { id: 7 }, changes: { v: [0, 1] } }]);
  });

  test('a folded child without a key is refreshed, and its parent goes on streaming', async () => {
    const pod = await start(`${SHOP} ALTER TABLE customer_phones DROP id`);
    await pod.source.run(
      `INSERT INTO customers VALUES (3, 'three'); INSERT INTO customer_phones VALUES (3, '333'); UPDATE customer_phones SET customer = 2 WHERE phone = '111'`,
    );
    await pod.expectStreamed();
  });

  test("a user's write to a followed column is refused with a hint", async () => {
    const pod = await start();
    for (const sql of [
      `INSERT INTO customers VALUES (9, 'x')`,
      `UPDATE customers SET phones = '{}'`,
      'DELETE FROM orders',
      'TRUNCATE orders',
      `MERGE INTO orders USING (SELECT 1 AS id) s ON s.id = orders.id WHEN MATCHED THEN UPDATE SET total = 0`,
      'ALTER TABLE orders ALTER total TYPE numeric(8,2) USING 0',
    ]) {
      expect(await pod.error(sql), sql).toMatchObject({
        code: '55000',
        hint: expect.stringContaining('didgets.unfollow'),
      });
    }
    await pod.lines(`CALL didgets.refresh('public')`);
    await pod.lines(`CALL didgets.unfollow('orders'); UPDATE orders SET total = 0`);
    expect(await pod.lines('SELECT total FROM orders')).toEqual(['0.00']);
  });

  test('the copy may be renamed, lose a column and be written beside the follower', async () => {
    const pod = await start(SHOP, '');
    await pod.lines(
      `ALTER TABLE orders RENAME TO sales; ALTER TABLE sales RENAME total TO amount; ALTER TABLE sales DROP customer, ADD seen int DEFAULT 0`,
    );
    const [writer, reader] = [await pod.source.open(), await connect(pod.url)];
    for (let round = 0; round < 30; round++) {
      await writer.run('UPDATE orders SET total = total + 1');
      await reader.query('UPDATE sales SET seen = seen + 1');
    }
    await Promise.all([writer.end(), reader.end()]);
    await pod.catchUp();
    expect(await pod.lines('TABLE sales')).toEqual(['1 | 35.00 | 30']);
    expect(pod.recopied()).toEqual([]);
    await pod.source.run('ALTER TABLE orders ADD note text');
    await pod.catchUp();
    expect(await pod.lines('TABLE sales')).toEqual(['1 | 35.00 | 30 | NULL']);
  });

  test("a table of the user's that forbids a change stops the follower with the reason, until it is out of the way", async () => {
    const pod = await start();
    await pod.lines('CREATE TABLE reviews (id int REFERENCES orders); INSERT INTO reviews VALUES (1)');
    await pod.source.run('DELETE FROM orders');
    await eventually(async () => /violates foreign key/.test(await pod.value('SELECT error FROM didgets.replication')));
    expect(await pod.error(`CALL didgets.catch_up('public', '200 ms')`)).toMatchObject({
      code: '57014',
      detail: expect.stringContaining('reviews'),
    });
    expect(await didgets(['status', '--url', pod.url])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('error: update or delete'),
    });
    await pod.lines('DELETE FROM reviews');
    await pod.expectStreamed();
  });

  test('a transaction larger than memory commits as one', async () => {
    const pod = await followNew(world.source, 'CREATE TABLE t (id int PRIMARY KEY, body text)', '', {
      memoryLimit: '100MB',
    });
    const reader = await connect(pod.url);
    onTestFinished(() => reader.end());
    await pod.source.run(
      `INSERT INTO t SELECT n, repeat(md5(n::text), 40) FROM generate_series(1, 90000) n; UPDATE t SET id = -id WHERE id % 100 = 0`,
    );
    const seen = new Set<string>();
    await eventually(async () => seen.add((await textRows(reader, 'SELECT count(*), sum(id) FROM t')).join()).size > 1);
    expect([...seen]).toEqual(['0,', (await pod.source.run('SELECT count(*), sum(id) FROM t')).join()]);
    expect(pod.recopied()).toEqual([]);
  });

  test('unfollowing, or dropping the copies or their server, removes what was made on the source', async () => {
    const pod = await start();
    expect(await traces(pod.source)).toBe('1 1 customer_phones,customers,orders');
    await pod.lines(`BEGIN; CALL didgets.unfollow('public'); ROLLBACK`);
    await pod.lines('DROP TABLE orders');
    expect(await traces(pod.source)).toBe('1 1 customer_phones,customers');
    await pod.source.run(`UPDATE customers SET name = 'same'`);
    await pod.catchUp();
    expect(await pod.lines(`SELECT DISTINCT name, to_regclass('orders') FROM customers`)).toEqual(['same | NULL']);

    await pod.lines(`CALL didgets.unfollow('public')`);
    expect(await traces(pod.source)).toBe('0 0');
    expect(
      await pod.lines(
        `SELECT server FROM didgets.replication UNION ALL SELECT tablename FROM pg_tables WHERE tablename ~ 'rows'`,
      ),
    ).toEqual([]);

    for (const ending of ['DROP TABLE customers', `DROP SERVER ${pod.source.name} CASCADE`]) {
      await pod.lines(`CALL didgets.import($1, replace => true, tables => '{customers}', ${FOLD})`, [pod.source.url]);
      await pod.source.run(`UPDATE customer_phones SET phone = phone::int + 1`);
      await pod.lines(`CALL didgets.follow('customers')`);
      await pod.catchUp();
      expect(await pod.value('SELECT phones FROM customers WHERE id = 1')).toBe(
        (await pod.source.run('SELECT array_agg(phone ORDER BY id) FROM customer_phones')).join(),
      );
      await pod.lines(ending);
      expect(await traces(pod.source), ending).toBe('0 0');
    }
    await pod.lines(`UPDATE customers SET name = 'ours'`);
  });

  test('an import that fails, is rolled back, or goes with its database or its pod in memory leaves nothing on the source', async () => {
    const [source, pod] = [await world.source.create(), await openPod()];
    await source.run(SHOP);
    const call = `CALL didgets.import('${source.url}', follow => true)`;
    expect((await pod.error(`CREATE TABLE orders (id int); ${call}`)).code).toBe('42P07');
    expect(await traces(source)).toBe('0 0');
    await pod.lines(`BEGIN; ${call}; ROLLBACK`);
    await eventually(async () => (await traces(source)) === '0 0');

    await pod.lines('CREATE DATABASE other');
    const other = await connect(pod.url.replace(/postgres$/, 'other'));
    await other.query(call);
    await other.query(`CALL didgets.catch_up('public')`);
    await other.end();
    await pod.lines('DROP DATABASE other WITH (FORCE)');
    expect(await traces(source)).toBe('0 0');

    const memory = await startGateway();
    const client = await connect(memory.url);
    await client.query(call);
    expect(await traces(source)).toMatch(/^1 1/);
    await memory.stop();
    expect(await traces(source)).toBe('0 0');
  });

  test('a second import joins the same slot, and importing again with replace goes on following', async () => {
    const pod = await start(SHOP, `tables => '{customers}'`);
    await pod.lines(`CALL didgets.import($1, tables => '{orders}', follow => true)`, [pod.source.url]);
    await pod.source.run(`UPDATE orders SET total = 1; UPDATE customers SET name = 'x'`);
    await pod.lines(`CALL didgets.import($1, tables => '{customers,orders}', follow => true, replace => true)`, [
      pod.source.url,
    ]);
    await pod.source.run('UPDATE orders SET total = total + 1');
    await pod.expectEqual();
    expect([await pod.value('SELECT total FROM orders'), await traces(pod.source)]).toEqual([
      '2.00',
      '1 1 customers,orders',
    ]);
    expect(
      (
        await pod.error(`CALL didgets.import($1, tables => '{orders}', schema => 'twin', follow => true)`, [
          pod.source.url,
        ])
      ).code,
    ).toBe('42710');
  });

  test('bad calls get clear errors, and other roles see and do only their part', async () => {
    const pod = await start();
    await pod.lines(`CREATE TABLE own (id int); CREATE TABLE big AS SELECT * FROM ${pod.source.name}_live.orders WHERE total > 1;
      CREATE ROLE guest; GRANT SELECT ON orders TO guest`);
    const cases = {
      [`CALL didgets.follow('missing')`]: '42P01',
      [`CALL didgets.follow('own')`]: '42809',
      [`CALL didgets.follow('big')`]: '42809',
      'CALL didgets.follow(NULL)': '22004',
      [`CALL didgets.unfollow('own')`]: '55000',
      [`CALL didgets.catch_up('orders', '-1 s')`]: '22023',
      [`SET ROLE guest; CALL didgets.follow('orders')`]: '42501',
      [`SET ROLE guest; CALL didgets.unfollow('orders')`]: '42501',
      [`SET ROLE guest; CALL didgets.catch_up('customers')`]: '42501',
      [`SET ROLE guest; SELECT * FROM didgets.verify('orders')`]: '42501',
      [`SET ROLE guest; SET TRANSACTION READ ONLY; CALL didgets.catch_up('orders')`]: 'none',
      'SET ROLE guest; SELECT 1 / (1 - count(*)) FROM didgets.replication': 'none',
    };
    for (const [sql, code] of Object.entries(cases)) expect((await pod.error(sql)).code, sql).toBe(code);
  });

  test('the commands import, show, catch up, verify and check a pod that is not being served', async () => {
    const [source, pod] = [await world.source.create(), await openPod()];
    await source.run(SHOP);
    await pod.stop();
    const run = (...args: string[]) => didgets([...args, '--pod', pod.path]);
    expect(await run('import', source.url, '--follow')).toMatchObject({ code: 0 });
    await source.run('UPDATE orders SET total = 9');
    expect((await run('status')).stdout).toMatch(
      /^db\d+: stopped until didgets serve runs, 3 tables, [\d.]+ s behind, at 0\/\w+\n$/,
    );
    expect(await run('verify', 'orders')).toMatchObject({ code: 0, stdout: 'public.orders: 1 row, equal\n' });
    expect(await run('pod', 'check')).toMatchObject({ code: 0 });
    await run('query', `CALL didgets.unfollow('public')`);
    expect(await traces(source)).toBe('0 0');
    await source.run('DELETE FROM orders');
    expect(await run('verify', 'orders')).toMatchObject({ code: 1, stdout: 'public.orders: 0 rows, 1 extra\n' });
    expect(await run('verify', 'orders', '--mend')).toMatchObject({
      code: 0,
      stdout: 'public.orders: 0 rows, 1 extra, mended\n',
    });
  });

  test('a source that cannot be reached is given up with the statements that remove the slot', async () => {
    const pod = await start();
    await pod.lines(`ALTER USER MAPPING FOR CURRENT_USER SERVER ${pod.source.name} OPTIONS (SET password 'wrong')`);
    await pod.lines(`CALL didgets.unfollow('public')`);
    expect(pod.notices.at(-1)).toMatch(/^WARNING: replication slot "didgets_\w+" is left on server/);
  });
});
