import { expect, onTestFinished, test } from 'vitest';
import { PASSWORD, startPostgres } from '../../support/postgres.js';
import { mysqlSource, pod, postgresSource, session } from './world.js';

const ORDERS = `CREATE TABLE orders (id int PRIMARY KEY, customer int, total decimal(8,2), note varchar(9));
  INSERT INTO orders VALUES (1, 1, 10, 'a'), (2, 1, 20, 'A'), (3, 2, 5, 'a ')`;
const CUSTOMERS =
  "CREATE TABLE customers (id int PRIMARY KEY, city text); INSERT INTO customers VALUES (1, 'Oslo'), (2, 'Lima')";

export function liveViews() {
  test('MySQL is sent the columns, filters, order, limit and counts that it answers alike', async () => {
    const source = await mysqlSource(ORDERS);
    const db = await pod();
    await db.import(source.url);
    await db.run(
      `CREATE VIEW v AS SELECT * FROM ${source.name}_live.orders; SET search_path = ${source.name}_live, public`,
    );
    const from = `FROM \`${source.name}\`.\`orders\` AS t`;
    expect(await db.remoteSql('SELECT id FROM orders WHERE total > 6 ORDER BY id DESC LIMIT 1')).toEqual([
      expect.stringContaining(`SELECT \`id\` ${from} WHERE (\`total\` > 6) ORDER BY \`id\` DESC LIMIT 1`),
    ]);
    expect(await db.remoteSql('SELECT id FROM v WHERE id < 3')).toEqual([
      expect.stringContaining(`SELECT \`id\` ${from} WHERE (\`id\` < 3)`),
    ]);
    expect(await db.remoteSql('SELECT count(*) FROM orders WHERE id < 3')).toEqual([
      expect.stringContaining(`SELECT COUNT(*) ${from} WHERE`),
    ]);
    expect((await db.remoteSql("SELECT id FROM orders WHERE md5(note) > 'a' LIMIT 1"))[0]).not.toMatch(/WHERE|LIMIT/);
    expect(await db.lines('SELECT id FROM orders WHERE note = $1', ['a'])).toEqual(['1']);
    expect(await db.lines('SELECT note, count(*) FROM orders GROUP BY 1 ORDER BY 1')).toEqual([
      'A | 1',
      'a | 1',
      'a  | 1',
    ]);
    expect(await db.lines('SELECT v FROM v WHERE id = 1')).toEqual(['(1,1,10.00,a)']);
  });

  test('one query joins MySQL, Postgres and a local table', async () => {
    const [mysql, postgres, db] = await Promise.all([mysqlSource(ORDERS), postgresSource(CUSTOMERS), pod()]);
    await db.import(mysql.url, "schema => 'a'");
    await db.import(postgres.url, "schema => 'b'");
    await db.run("CREATE TABLE rates AS SELECT 'Oslo' AS city, 2 AS rate UNION ALL SELECT 'Lima', 3");
    const sql = `SELECT city, sum(total * rate) FROM a_live.orders o
      JOIN b_live.customers c ON c.id = o.customer JOIN rates USING (city) GROUP BY 1 ORDER BY 1`;
    expect(await db.lines(sql)).toEqual(['Lima | 15.00', 'Oslo | 60.00']);
    expect(await db.remoteSql(sql)).toHaveLength(2);
  });

  test('a query on one Postgres runs there whole, also over a table partitioned across two other servers', async () => {
    const shards = await Promise.all([startPostgres(), startPostgres()]);
    onTestFinished(async () => void (await Promise.all(shards.map((shard) => shard.stop()))));
    for (const shard of shards) await (await session(shard.url)).run('CREATE TABLE events (id int, customer int)');
    const source = await postgresSource(`${CUSTOMERS}; CREATE EXTENSION postgres_fdw;
      CREATE TABLE events (id int, customer int) PARTITION BY HASH (id);
      ${shards
        .map(
          ({ port }, at) => `
        CREATE SERVER shard${at} FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '127.0.0.1', port '${port}', dbname 'postgres');
        CREATE USER MAPPING FOR CURRENT_USER SERVER shard${at} OPTIONS (user 'postgres', password '${PASSWORD}');
        CREATE FOREIGN TABLE events${at} PARTITION OF events FOR VALUES WITH (MODULUS 2, REMAINDER ${at})
          SERVER shard${at} OPTIONS (table_name 'events', batch_size '500');`,
        )
        .join('')}
      INSERT INTO events SELECT n, 1 + (n % 3 = 0)::int FROM generate_series(1, 3000) n`);
    for (const shard of shards)
      expect(Number(await (await session(shard.url)).value('SELECT count(*) FROM events'))).toBeGreaterThan(1000);
    const db = await pod();
    await db.import(source.url, "tables => '{customers}'");
    await db.run(`CREATE SCHEMA big; IMPORT FOREIGN SCHEMA public FROM SERVER ${source.name} INTO big`);
    const sql =
      'SELECT city, count(*) FROM big.events e JOIN big.customers c ON c.id = e.customer GROUP BY 1 ORDER BY 1';
    expect(await db.lines(sql)).toEqual(['Lima | 1000', 'Oslo | 2000']);
    expect(await db.remoteSql(sql)).toEqual([expect.stringMatching(/count\(\*\).*JOIN.*GROUP BY/)]);
    expect(
      await db.lines(
        "SELECT foreign_table_name FROM information_schema.foreign_tables WHERE foreign_table_schema = 'big' ORDER BY 1",
      ),
    ).toEqual(['customers', 'events']);
  });
}
