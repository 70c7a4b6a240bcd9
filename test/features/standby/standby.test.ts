import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect, connected, textRows } from '../../support/client.js';
import { PASSWORD } from '../../support/postgres.js';
import { lacks, run } from '../../support/programs.js';
import { contentsOf } from '../domain/contents.js';
import { serveDomain, servePod, type ServedPod } from '../domain/pods.js';
import { eventually } from '../sync/follow/pods.js';

async function caughtUp(standby: ServedPod, primary: ServedPod) {
  const end = await primary.value('SELECT pg_current_wal_lsn()');
  await eventually(async () => (await standby.value(`SELECT pg_last_wal_replay_lsn() >= '${end}'`)) === 't');
}

async function expectEqual(standby: ServedPod, primary: ServedPod) {
  await caughtUp(standby, primary);
  expect(await contentsOf(standby.url)).toEqual(await contentsOf(primary.url));
  expect(await standby.lines('SELECT * FROM didgets.check_pod()')).toEqual([]);
}

const copies = (pod: ServedPod) => pod.events.filter((event) => event.startsWith('standby copying')).length;

const everything = (n: number) => [
  `CREATE SCHEMA s${n}; CREATE ROLE r${n} LOGIN PASSWORD 'p${n}'; GRANT USAGE ON SCHEMA s${n} TO r${n}; CREATE TYPE s${n}.mood AS ENUM ('a', 'b');
  CREATE TABLE s${n}.t (id serial PRIMARY KEY, m s${n}.mood, tags text[], f float8, span interval, n numeric, b bytea, at timestamptz DEFAULT now());
  CREATE TABLE s${n}.child (t int REFERENCES s${n}.t ON DELETE CASCADE ON UPDATE CASCADE, body text);
  CREATE MATERIALIZED VIEW s${n}.counts WITH (incremental = true) AS SELECT m, count(*) FROM s${n}.t GROUP BY m;
  GRANT SELECT ON s${n}.t TO r${n}; ALTER TABLE s${n}.t ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON s${n}.t USING (id < 3)`,
  `INSERT INTO s${n}.t (m, tags, f, span, n) SELECT 'a', ARRAY['x' || g % 7], g / 3.0, g * interval '1 hour', g / 7.0 FROM generate_series(1, 9000) g`,
  `INSERT INTO s${n}.t (m, f, span, n, b) VALUES ('b', '-0', '-1 mon 24:00', 'NaN', '\\x00'), (NULL, 'NaN', NULL, 1e40, ''); INSERT INTO s${n}.child VALUES (1, 'in Rome'), (2, 'at sea')`,
  `BEGIN; UPDATE s${n}.t SET id = -id, tags = '{y}' WHERE id = 2; SAVEPOINT s; TRUNCATE s${n}.child; ALTER TABLE s${n}.t DROP f; ROLLBACK TO s; DELETE FROM s${n}.t WHERE id = 1; COMMIT`,
  `UPDATE s${n}.t SET n = n + 1 WHERE id % 2 = 0; ALTER TABLE s${n}.t ADD u uuid DEFAULT gen_random_uuid(); DELETE FROM s${n}.t WHERE id % 3 = 0;
  ALTER TABLE s${n}.t ALTER f TYPE text; ALTER TABLE s${n}.t DROP at; ALTER TYPE s${n}.mood RENAME VALUE 'a' TO 'c'`,
  `CREATE TABLE s${n}.parts (a int) PARTITION BY LIST (a); CREATE TABLE s${n}.rest PARTITION OF s${n}.parts DEFAULT; INSERT INTO s${n}.parts VALUES (1);
  CREATE TABLE s${n}.gone AS SELECT 1 AS a; TRUNCATE s${n}.gone; DROP TABLE s${n}.gone; CREATE TEMP TABLE mine AS SELECT 1 AS a`,
  `SELECT didgets.tag(didgets.add_file('/${n}.txt', 'Two days in Rome'), 'person.firstName', 'Bill'),
    didgets.add_file('/${n}.bin', convert_to(repeat(md5('${n}'), 100000), 'UTF8'))`,
  `CALL didgets.create_index('texts${n}', $$SELECT id FROM didgets.files WHERE name = '${n}.txt'$$)`,
  `CREATE DATABASE d${n}`,
  'VACUUM FULL',
];

test('a standby has all that its primary has, by the copy and by the log', async () => {
  const primary = await servePod('primary');
  for (const sql of everything(1)) await primary.lines(sql);
  const standby = await servePod('standby', { standbyOf: primary.url, password: undefined });
  await expectEqual(standby, primary);
  for (const sql of everything(2)) await primary.lines(sql);
  await expectEqual(standby, primary);

  for (const n of [1, 2]) {
    expect(await standby.value(`SELECT count(*) FROM didgets.search('texts${n}', 'rome')`)).toBe('1');
    expect(await standby.value(`SELECT id FROM s${n}.t WHERE tags = 'y'`)).toBe('-2');
    const asRole = standby.url.replace(`postgres:${PASSWORD}`, `r${n}:p${n}`);
    expect(await connected(asRole, (client) => textRows(client, `SELECT id FROM s${n}.t`))).toEqual([['-2']]);
  }
  expect(
    await standby.lines(`SELECT state, pg_is_in_recovery(), current_setting('in_hot_standby') FROM didgets.standby`),
  ).toEqual(['streaming | t | on']);
  const writes = [
    'DELETE FROM s1.t',
    'CREATE TEMP TABLE x (a int)',
    `SELECT nextval('s1.t_id_seq')`,
    `SELECT didgets.add_file('/x', '')`,
    'BEGIN READ WRITE; DROP TABLE s1.child',
  ];
  for (const sql of writes) expect(await standby.error(sql)).toMatch(/^25006/);
  if (!lacks('pg_dump', 'pg_dump', '--version')) {
    const dumps = await Promise.all([standby, primary].map(({ url }) => run('pg_dump', ['-s', url])));
    expect(dumps[0].replace(/^\\.*/gm, '')).toBe(dumps[1].replace(/^\\.*/gm, ''));
  }
  expect(copies(standby)).toBe(1);
});

test('it goes on after a restart of either side, and copies again when its slot is lost', async () => {
  const primary = await servePod('primary');
  await primary.lines('CREATE TABLE t (v text)');
  const standby = await servePod('standby', { standbyOf: primary.url, password: undefined });
  await standby.stop();
  await primary.lines(`INSERT INTO t SELECT n FROM generate_series(1, 5000) n; ALTER TABLE t ADD w int DEFAULT 1`);
  await primary.stop();
  await standby.start();
  await eventually(async () => (await standby.value('SELECT state FROM didgets.standby')) === 'retrying');
  expect(await standby.value('SELECT count(*) FROM t')).toBe('0');
  await primary.start();
  await expectEqual(standby, primary);
  expect(copies(standby)).toBe(1);

  await standby.stop();
  await primary.lines(`ALTER SYSTEM SET max_slot_wal_keep_size = 0`);
  await primary.lines(`DELETE FROM t WHERE v > '2'`);
  await eventually(async () => (await primary.value('SELECT wal_status FROM pg_replication_slots')) === 'lost');
  await primary.lines(`ALTER SYSTEM RESET max_slot_wal_keep_size`);
  await primary.lines(`INSERT INTO t VALUES ('unlogged')`);
  await standby.start();
  await eventually(async () => (await standby.value(`SELECT count(*) FROM t WHERE v = 'unlogged'`)) === '1');
  await expectEqual(standby, primary);
  expect(copies(standby)).toBe(2);
});

test('it keeps its contents when another pod takes the place of its primary, and can then be promoted', async () => {
  const primary = await servePod('primary');
  await primary.lines(`CREATE TABLE t (id serial PRIMARY KEY); CREATE SEQUENCE apart; INSERT INTO t DEFAULT VALUES;
    CREATE MATERIALIZED VIEW total WITH (incremental = true) AS SELECT count(*) FROM t`);
  const standby = await servePod('standby', { standbyOf: primary.url, password: undefined });
  await primary.lines('INSERT INTO t DEFAULT VALUES; CREATE TABLE later (a int)');
  const drawn = await primary.value(`SELECT nextval('apart')`);
  await caughtUp(standby, primary);
  await primary.stop();
  rmSync(primary.path);
  await primary.start({ password: PASSWORD });
  await eventually(async () =>
    (await standby.value('SELECT error FROM didgets.standby')).includes('not the pod that this standby copied'),
  );

  const open = await connect(standby.url);
  await standby.lines('SELECT pg_promote()');
  await open.query('INSERT INTO t DEFAULT VALUES; CREATE TABLE latest (a int)').finally(() => open.end());
  expect(await standby.value(`SELECT count, nextval('apart') > ${drawn}, pg_is_in_recovery() FROM total`)).toBe(
    '3 | t | f',
  );
  expect(await standby.lines('SELECT * FROM didgets.check_pod()')).toEqual([]);
  expect(await standby.error('SELECT pg_promote()')).toMatch(/^55000/);
  await standby.stop();
  await expect(standby.start({ standbyOf: primary.url })).rejects.toMatchObject({ code: '55000' });
  await standby.start();
  await standby.lines('INSERT INTO later VALUES (1)');
});

test('a member becomes a standby with no password, but only with the rights given to it', async () => {
  const [a, b] = await serveDomain('a', 'b');
  await a.lines('CREATE TABLE t AS SELECT 1 AS n');
  await b.stop();
  await expect(b.start({ standbyOf: 'a' })).rejects.toThrow('must be superuser or replication role');
  await a.lines('ALTER ROLE pod_b REPLICATION');
  await expect(b.start({ standbyOf: 'a' })).rejects.toThrow('pg_read_all_data');
  await a.lines('GRANT pg_read_all_data TO pod_b');
  await b.start({ standbyOf: 'a' });
  await expectEqual(b, a);
  await expect
    .poll(() => a.lines('SELECT name, state, standby FROM didgets.pods ORDER BY 1'))
    .toEqual(['a | up | f', 'b | up | t']);

  await a.lines(`SELECT didgets.remove_pod('b')`);
  await a.lines('INSERT INTO t VALUES (2)');
  await eventually(async () => (await b.value('SELECT state FROM didgets.standby')) === 'retrying');
  expect(await b.value('SELECT count(*) FROM t')).toBe('1');
});

test('it serves watchers and backups, and keeps hidden columns of its own', async () => {
  const primary = await servePod('primary');
  await primary.lines('CREATE TABLE t (id int PRIMARY KEY, doc jsonb)');
  const standby = await servePod('standby', { standbyOf: primary.url, password: undefined });
  await connected(standby.url, async (client) => {
    const heard: string[] = [];
    client.on('notification', ({ payload }) => heard.push(payload!));
    await client.query(`LISTEN changes; SELECT didgets.watch('changes', 't')`);
    await primary.lines(`INSERT INTO t VALUES (0, '{"kind": "first"}')`);
    await expect.poll(() => heard.join(), { timeout: 30_000 }).toContain('first');
  });
  await primary.lines(
    `INSERT INTO t SELECT n, jsonb_build_object('kind', 'k' || n % 3) FROM generate_series(1, 40000) n`,
  );
  await primary.lines(`ALTER TABLE t ADD more int DEFAULT 1; UPDATE t SET doc = '{"kind": "last"}' WHERE id < 3`);
  await caughtUp(standby, primary);
  const counts = `SELECT doc ->> 'kind', sum(more) FROM t GROUP BY 1 ORDER BY 1`;
  expect(await standby.lines(counts)).toEqual(await primary.lines(counts));
  expect(await standby.lines('SELECT * FROM didgets.check_pod()')).toEqual([]);
  expect(await standby.value('SELECT didgets.backup($1) > 0', [`${standby.folder}/backup`])).toBe('t');
});
