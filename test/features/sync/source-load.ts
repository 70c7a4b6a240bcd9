/** How much a query asks of its source: rows, indexes, connections and locks. */

import { expect, onTestFinished, test } from 'vitest';
import { noPgbouncer, startPgbouncer } from '../../support/pgbouncer.js';
import { relay } from './faults.js';
import { mysqlNumbers, mysqlSource, pod, postgresSource, session, withLogin, world } from './world.js';

const KINDS = ['mysql', 'postgres'] as const;
const POLL = { timeout: 30_000 };
const ROWS = 20_000;

const sourceOf = (kind: string, sql: string) => (kind === 'mysql' ? mysqlSource(sql) : postgresSource(sql));

/** Foreign tables `live.big` and `live.kinds` behind a relay that counts bytes, with copies in `copy`. */
async function bigSource(kind: string) {
  const isMysql = kind === 'mysql';
  const source = await sourceOf(
    kind,
    `CREATE TABLE big (id int PRIMARY KEY, kind int, name varchar(40), total decimal(8,2), created ${isMysql ? 'datetime' : 'timestamp'}, token ${isMysql ? 'binary(16)' : 'bytea'});
    INSERT INTO big SELECT seq, seq % 5, md5(concat(seq)), seq / 4, ${isMysql ? "'2020-01-01' + INTERVAL seq HOUR, unhex(md5(seq))" : "date '2020-01-01' + seq * interval '1 h', decode(md5(seq::text), 'hex')"}
    FROM ${isMysql ? mysqlNumbers(ROWS) : `generate_series(1, ${ROWS}) seq`};
    CREATE INDEX big_name ON big (name); CREATE INDEX big_created ON big (created); CREATE INDEX big_token ON big (token);
    CREATE TABLE kinds (id int PRIMARY KEY, label varchar(9)); INSERT INTO kinds VALUES (0, 'a'), (1, 'A'), (2, 'b'); ANALYZE ${isMysql ? 'TABLE' : ''} big`,
  );
  const [db, link] = await Promise.all([pod(), relay(source.url)]);
  await db.import(link.url.split('?')[0], "schema => 'copy'");
  await db.run(`ALTER SCHEMA copy_live RENAME TO live; CREATE TABLE few AS SELECT id, name FROM copy.big WHERE id IN (3, 5, 7);
    CREATE VIEW live.recent AS SELECT id, upper(name) AS name FROM live.big WHERE kind < 9;
    CREATE VIEW copy.recent AS SELECT id, upper(name) AS name FROM copy.big WHERE kind < 9`);
  /** Checks the answer against the copy's, and gives the bytes that the source sent for it. */
  const bytesFor = async (sql: string) => {
    const before = link.received;
    const [, got] = [await db.run('SET search_path = live, public'), await db.lines(sql)];
    const bytes = link.received - before;
    await db.run('SET search_path = copy, public');
    expect([sql, got]).toEqual([sql, await db.lines(sql)]);
    return bytes;
  };
  return { source, db, link, bytesFor };
}

const SMALL_ANSWERS = [
  'SELECT b.total FROM few f JOIN big b ON b.id = f.id ORDER BY 1',
  'SELECT b.total FROM few f LEFT JOIN big b ON b.name = f.name ORDER BY 1',
  'SELECT b.total FROM few f, big b WHERE f.id + 1 = b.id ORDER BY 1',
  'SELECT total FROM big WHERE id IN (SELECT id FROM few) ORDER BY 1',
  'SELECT total FROM big WHERE id IN (SELECT id FROM copy.big ORDER BY name LIMIT 3) ORDER BY 1',
  "SELECT total FROM big WHERE created > (SELECT max(created) FROM copy.big) - interval '2 h' ORDER BY 1",
  'SELECT (SELECT total FROM big b WHERE b.id = f.id) FROM few f ORDER BY 1',
  'SELECT x.* FROM few f, LATERAL (SELECT total FROM big b WHERE b.id = f.id LIMIT 1) x ORDER BY 1',
  'SELECT id FROM few f WHERE NOT EXISTS (SELECT FROM big b WHERE b.id = f.id AND kind = 0) ORDER BY 1',
  'SELECT r.name FROM few JOIN recent r USING (id) ORDER BY 1',
  'SELECT total FROM (VALUES (1), (9)) v (id) JOIN big USING (id) ORDER BY 1',
  'WITH k AS (SELECT id FROM few) SELECT total FROM big JOIN k USING (id) ORDER BY 1',
  'SELECT b.total FROM few f JOIN copy.big c ON c.name = f.name JOIN big b ON b.id = c.id ORDER BY 1',
  'SELECT kind, count(*), sum(total), avg(total), max(created), min(name) FROM big GROUP BY 1 ORDER BY 1',
  "SELECT date_trunc('year', created), round(sum(total * kind) / 7, 2) FROM big GROUP BY 1 ORDER BY 1",
  'SELECT DISTINCT kind FROM big ORDER BY 1',
  'SELECT label, count(*) FROM big b JOIN kinds k ON k.id = b.kind GROUP BY 1 ORDER BY 1',
  'SELECT label FROM kinds k WHERE EXISTS (SELECT FROM big b WHERE b.id = k.id) ORDER BY 1',
  'SELECT EXISTS (SELECT FROM big WHERE kind = 1)',
  "SELECT id FROM big WHERE created > now() - interval '1 day' OR created >= current_date",
  "SELECT id FROM big WHERE token = decode(md5('7'), 'hex')",
  'WITH c AS (SELECT * FROM big) SELECT total FROM c WHERE id = 7',
  'SELECT total FROM (SELECT * FROM big UNION ALL SELECT * FROM big) u WHERE id = 7',
  'SELECT count(*) FROM (SELECT * FROM recent LIMIT 3) r',
  'SELECT * FROM recent WHERE id < 900 ORDER BY id DESC LIMIT 3 OFFSET 1',
  'SELECT id, random() < 2 FROM big ORDER BY created DESC LIMIT 5',
];

export function sourceLoad() {
  test.for(KINDS)('%s sends little for a small answer', async (kind) => {
    const { db, source, bytesFor } = await bigSource(kind);
    expect(await bytesFor('SELECT sum(id + random()::int * 0) FROM big')).toBeGreaterThan(8 * ROWS);
    const heavy = [];
    for (const sql of SMALL_ANSWERS) if ((await bytesFor(sql)) > 20_000) heavy.push(sql);
    expect(heavy).toEqual([]);
    await db.run('UPDATE few f SET name = b.total FROM live.big b WHERE b.id = f.id');
    expect(await db.value('SELECT count(*) FROM few f JOIN copy.big b ON b.id = f.id AND b.total::text = f.name')).toBe(
      '3',
    );
    const plans = await db.remoteSql(
      'SELECT random() FROM live.big a FULL JOIN (SELECT * FROM live.big WHERE id = 1) b ON a.id + random() = b.id',
    );
    expect(plans.map((plan) => /id.? = 1/.test(plan.split('->')[0]))).toEqual([false, true]);

    if (!('server' in source)) return;
    const rowsRead = async () =>
      Number(
        (
          (await world.mysql.run(
            "SHOW GLOBAL STATUS WHERE variable_name IN ('Handler_read_next', 'Handler_read_prev', 'Handler_read_rnd_next')",
          )) as string[][]
        ).reduce((sum, [, count]) => sum + Number(count), 0),
      );
    for (const sql of [
      'SELECT id FROM big ORDER BY created DESC LIMIT 5',
      'SELECT id FROM big ORDER BY created LIMIT 5',
      "SELECT id FROM big WHERE name LIKE 'abc%' ORDER BY 1",
      "SELECT id FROM big WHERE name IN ('é', md5('1'))",
      "SELECT id FROM big WHERE created >= now() - interval '1 day'",
      'SELECT b.total FROM few f JOIN big b USING (name)',
    ]) {
      const before = await rowsRead();
      await bytesFor(sql);
      expect([sql, (await rowsRead()) - before < ROWS / 4]).toEqual([sql, true]);
    }
  });

  test('many keys go in batches, and too many are not sent', async () => {
    const source = await postgresSource('CREATE TABLE big AS SELECT generate_series(1, 120000) AS id; ANALYZE');
    const [db, link] = await Promise.all([pod(), relay(source.url)]);
    await db.import(link.url.split('?')[0], "schema => 's'");
    for (const [keys, least, most] of [
      [11_000, 0, 250_000],
      [13_000, 1_000_000, Infinity],
    ]) {
      const before = link.received;
      expect(
        await db.value(`SELECT count(*) FROM s.big c JOIN s_live.big b USING (id) WHERE c.id::text::int <= ${keys}`),
      ).toBe(String(keys));
      expect(link.received - before).toSatisfy((bytes) => bytes > least && bytes < most);
    }
  });

  test('3D comparisons and keys of the uuid type are sent in forms that indexes serve', async () => {
    const source = await postgresSource(
      "CREATE TABLE t (id int, tags varchar(9)[]); INSERT INTO t VALUES (1, '{a,b}'), (2, '{c,NULL}'), (3, NULL), (4, '{}')",
    );
    const db = await pod();
    await db.import(source.url, "schema => 's'");
    for (const [where, ids] of [
      ["tags = 'a'", ['1']],
      ["tags <> 'a'", ['2', '4']],
      ["tags IN ('b', 'c')", ['1', '2']],
    ] as const) {
      expect(await db.lines(`SELECT id FROM s_live.t WHERE ${where} ORDER BY 1`)).toEqual(ids);
      expect(await db.remoteSql(`SELECT id FROM s_live.t WHERE ${where}`)).toEqual([expect.stringContaining('&&')]);
    }
    if (world.mysql?.flavor !== 'mariadb') return;
    const key = '123e4567-e89b-12d3-a456-426614174000';
    await db.import(
      (await mysqlSource(`CREATE TABLE u (id uuid PRIMARY KEY); INSERT INTO u VALUES ('${key}'), (uuid())`)).url,
      "schema => 'm'",
    );
    expect(await db.lines('SELECT * FROM m_live.u WHERE id = $1', [key])).toEqual([key]);
    expect(await db.remoteSql(`SELECT * FROM m_live.u WHERE id = '${key}'`)).toEqual([
      expect.stringContaining(`\`id\` = '${key}'`),
    ]);
  });

  test.for(KINDS)('queries share a connection to %s, and a transaction keeps one snapshot', async (kind) => {
    const source = await sourceOf(kind, 'CREATE TABLE t (id int); INSERT INTO t VALUES (1)');
    const [db, link] = await Promise.all([pod(), relay(source.url)]);
    const logged = world.mysql?.log().length;
    await db.import(`${link.url.split('?')[0]}?sslmode=disable&pool_size=1&pool_timeout=1`, "schema => 's'");
    for (let n = 0; n < 20; n++) await db.run('SELECT * FROM s_live.t WHERE id = 1');
    expect(link.connections).toBe(2);
    expect(world.mysql?.log().slice(logged) ?? '').not.toMatch(new RegExp(`Aborted connection.*'${source.name}'`));

    const [other, count] = [await session(db.url), 'SELECT count(*) FROM s_live.t'];
    await db.run(`BEGIN; SAVEPOINT start; ${count}`);
    await source.run('INSERT INTO t VALUES (2)');
    expect(await db.error('SELECT id * 2147483647 + 1 FROM s_live.t')).toMatch(/^22003/);
    await db.run('ROLLBACK TO start');
    expect(await db.value(count)).toBe('1');
    expect(await other.error(count)).toMatch(/^53300 all connections to server/);
    const queued = other.value(count);
    await db.run('COMMIT');
    expect(await queued).toBe('2');

    link.cut();
    expect(await db.value(count)).toBe('2');
    await source.run(
      `ALTER TABLE t ${kind === 'mysql' ? 'MODIFY id decimal(3,1)' : 'ALTER id TYPE numeric'}; UPDATE t SET id = 1.5`,
    );
    expect(await db.error('SELECT sum(id) FROM s_live.t')).toMatch(/^22000 a value in column "id"/);
  });

  test.for(KINDS)('the first row from %s reaches the client before the last has left', async (kind) => {
    const { db, link } = await bigSource(kind);
    link.budget = 300_000;
    await db.run('BEGIN; DECLARE c CURSOR FOR SELECT * FROM live.big');
    expect(await db.lines('FETCH 2 FROM c')).toHaveLength(2);
    await db.run('ROLLBACK');
    link.budget = Infinity;
    // A second query takes the connection, and the cursor goes on from a file.
    await db.run('BEGIN; DECLARE c CURSOR FOR SELECT * FROM live.big ORDER BY id; FETCH 1 FROM c');
    expect(await db.value('SELECT count(*) FROM live.kinds')).toBe('3');
    expect(await db.lines('FETCH ALL FROM c')).toEqual(await db.lines('SELECT * FROM copy.big ORDER BY id OFFSET 1'));
  });

  test('twenty schedules share a login that may have two connections', async () => {
    const names = Array.from({ length: 20 }, (_, n) => `t${n}`);
    const source = await postgresSource(`${names.map((name) => `CREATE TABLE ${name} (n int);`).join('')}
      CREATE ROLE rationed LOGIN PASSWORD 'rationed' CONNECTION LIMIT 2 IN ROLE pg_read_all_data`);
    const db = await pod();
    await db.import(withLogin(source.url, 'rationed'));
    await db.run(names.map((name) => `ALTER TABLE ${name} SET (refresh_every = '1 s')`).join(';'));
    await expect
      .poll(() => db.value("SELECT count(DISTINCT name) FROM didgets.markers WHERE operation = 'refresh'"), {
        timeout: 90_000,
        interval: 500,
      })
      .toBe('20');
    await db.run(names.map((name) => `ALTER TABLE ${name} RESET (refresh_every)`).join(';'));
    expect(await db.lines('SELECT error FROM didgets.markers WHERE error IS NOT NULL')).toEqual([]);
  });

  test('a MySQL table that an import has finished can be altered', async () => {
    const source = await mysqlSource(
      "CREATE TABLE a (n int); CREATE VIEW b AS SELECT GET_LOCK('altering', 60) AS waited",
    );
    const gate = await world.mysql.connect();
    await gate.query("SELECT GET_LOCK('altering', 0)");
    const imported = (await pod()).import(source.url);
    await expect
      .poll(
        async () =>
          String(
            await world.mysql.run("SELECT count(*) FROM information_schema.processlist WHERE state = 'User lock'"),
          ),
        POLL,
      )
      .toBe('1');
    await expect(source.run('SET lock_wait_timeout = 5; ALTER TABLE a ADD m int')).resolves.toBeDefined();
    await gate.end();
    await imported;
  });

  test.skipIf(noPgbouncer)('a cancel gets through PgBouncer', async () => {
    const source = await postgresSource(
      'CREATE TABLE t (s float); CREATE VIEW slow AS SELECT pg_sleep(s)::text AS n FROM t',
    );
    const bouncer = await startPgbouncer(source.url);
    onTestFinished(bouncer.stop);
    const db = await pod();
    await db.import(bouncer.url, "schema => 's', jobs => 2");
    await source.run('INSERT INTO t VALUES (600)');
    const sleeping = () => source.value("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
    const pid = await db.value('SELECT pg_backend_pid()');
    const failure = db.error('SELECT n FROM s_live.slow');
    await expect.poll(sleeping, POLL).toBe('1');
    await (await session(db.url)).run(`SELECT pg_cancel_backend(${pid})`);
    expect(await failure).toMatch(/^57014/);
    await expect.poll(sleeping, POLL).toBe('0');
  });

  test("a user's expression does not reach the rows that a security barrier hides", async () => {
    for (const kind of KINDS) {
      const source = await sourceOf(
        kind,
        'CREATE TABLE t (shown int, n int); INSERT INTO t VALUES (1, 1), (0, 2000000000)',
      );
      const db = await pod();
      await db.import(source.url, "schema => 's'");
      await db.run('CREATE VIEW v WITH (security_barrier) AS SELECT n FROM s_live.t WHERE shown + shown + 0 = 2');
      expect(await db.lines('SELECT n FROM v WHERE n * 2 > 0')).toEqual(['1']);
      expect((await db.remoteSql('SELECT n FROM v WHERE n * 2 > 0')).join()).not.toMatch(/\* 2.*LIMIT/);
    }
  });
}
