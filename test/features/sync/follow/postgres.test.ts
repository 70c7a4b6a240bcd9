import { copyFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../../support/client.js';
import { caseOn, eventually, follow, followNew, openPod, useSource } from './pods.js';
import { sharedCases } from './shared-cases.js';
import { startPostgresSource, type Database } from './sources.js';

const SIMPLE = `CREATE TABLE t (id int PRIMARY KEY, a int); INSERT INTO t VALUES (1, 1), (2, 2);`;
const TOASTED = `(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 500) n)`;
const SLOT = 'FROM pg_replication_slots WHERE database = current_database()';

const valueOn = async (source: Database, sql: string) => (await source.run(sql)).flat().join();
const isReleased = (source: Database) =>
  eventually(async () => (await valueOn(source, `SELECT count(*) ${SLOT} AND active`)) === '0');

for (const version of [15, 18] as const) {
  describe(`postgres ${version}`, () => {
    const world = useSource(() => startPostgresSource(version));
    const start = (sql: string, options = '') => followNew(world.source, sql, options);
    const usually = caseOn(version === 15);
    sharedCases(world, usually);

    usually("a table without a replica identity is never published, so the source's own updates go on", async () => {
      const pod =
        await start(`${SIMPLE} CREATE TABLE keyless AS SELECT 1 AS a; CREATE TABLE only_unique (a int NOT NULL UNIQUE);
        CREATE TABLE nothing (a int PRIMARY KEY); ALTER TABLE nothing REPLICA IDENTITY NOTHING;
        CREATE TABLE deferred (a int PRIMARY KEY DEFERRABLE); CREATE UNLOGGED TABLE unlogged (a int PRIMARY KEY);
        CREATE TABLE indexed (a int NOT NULL UNIQUE); ALTER TABLE indexed REPLICA IDENTITY USING INDEX indexed_a_key;
        CREATE TABLE whole (a int PRIMARY KEY, b text); ALTER TABLE whole REPLICA IDENTITY FULL; CREATE VIEW v AS SELECT a FROM t`);
      expect(pod.notices).toContain(
        'NOTICE: "keyless" has no primary key or replica identity, so it is refreshed every 5 min instead',
      );
      expect(await valueOn(pod.source, 'SELECT tablename FROM pg_publication_tables ORDER BY 1')).toBe(
        'indexed,t,whole',
      );
      for (const table of ['keyless', 'only_unique', 'nothing', 'deferred', 'unlogged', 'indexed', 'whole'])
        await pod.source.run(
          `INSERT INTO ${table} VALUES (5), (6); UPDATE ${table} SET a = a + 10; DELETE FROM ${table} WHERE a = 15`,
        );
      await pod.expectStreamed();
    });

    usually('a large value that an update leaves alone is carried forward', async () => {
      const pod = await start(
        `CREATE TABLE t (id int PRIMARY KEY, a int, body text); INSERT INTO t SELECT n, 0, n || ${TOASTED} FROM generate_series(1, 3) n`,
      );
      await pod.whileDown(`UPDATE t SET a = 1; UPDATE t SET id = 10 WHERE id = 1; UPDATE t SET id = 1 WHERE id = 2;
        UPDATE t SET body = 'x' || body WHERE id = 3; INSERT INTO t VALUES (4, 0, ${TOASTED}); UPDATE t SET id = 5, a = 2 WHERE id = 4; UPDATE t SET a = a + 1`);
      await pod.expectStreamed();
      expect(await pod.lines('SELECT id, left(body, 2), length(body) FROM t ORDER BY 1')).toEqual([
        '1 | 2c | 16001',
        '3 | x3 | 16002',
        '5 | c4 | 16000',
        '10 | 1c | 16001',
      ]);
    });

    usually('an idle slot is acknowledged, and what it retains is shown and warned of', async () => {
      const pod = await start(SIMPLE, `tables => '{t}'`);
      await pod.source.run('CREATE TABLE noise AS SELECT generate_series(1, 20000)');
      const end = await valueOn(pod.source, 'SELECT pg_current_wal_lsn()');
      await eventually(
        async () => (await valueOn(pod.source, `SELECT confirmed_flush_lsn >= '${end}' ${SLOT}`)) === 't',
      );
      await pod.whileDown('UPDATE t SET a = 3');
      await pod.expectStreamed();

      await pod.source.run(`ALTER SYSTEM SET max_slot_wal_keep_size = '2MB'`);
      await pod.source.run('SELECT pg_reload_conf()');
      const writer = await pod.source.open();
      await writer.run('BEGIN; INSERT INTO noise SELECT generate_series(1, 40000)');
      await eventually(async () =>
        /keeps .* of WAL/.test(await pod.value('SELECT warning FROM didgets.replication WHERE retained_bytes > 1e6')),
      );
      await writer.end();
      await pod.source.run('ALTER SYSTEM RESET max_slot_wal_keep_size');
      await pod.source.run('SELECT pg_reload_conf()');
    });

    usually('a pod that is restored from a backup does not skip what the slot has confirmed since', async () => {
      const pod = await start(SIMPLE);
      await pod.whileDown(async () => copyFileSync(pod.path, `${pod.path}.old`));
      await pod.source.run('INSERT INTO t VALUES (3, 3)');
      await pod.catchUp();
      const position = await pod.value('SELECT position FROM didgets.replication');
      const isConfirmed = `SELECT confirmed_flush_lsn >= '${position}'::pg_lsn - 100 ${SLOT}`;
      await eventually(async () => (await valueOn(pod.source, isConfirmed)) === 't');

      const twin = await openPod();
      await twin.stop();
      copyFileSync(`${pod.path}.old`, twin.path);
      copyFileSync(`${pod.path}.key`, `${twin.path}.key`);
      await twin.start();
      await twin.catchUp();
      expect(await twin.value('SELECT count(*) FROM t')).toBe('3');
      expect(await valueOn(pod.source, `SELECT count(*) ${SLOT} AND NOT temporary`)).toBe('2');
      await twin.stop();
      await pod.expectStreamed();

      await pod.whileDown(async () => {
        await isReleased(pod.source);
        copyFileSync(`${pod.path}.old`, pod.path);
      });
      await pod.expectEqual();
      expect(pod.recopied()).toEqual(['t: the replication slot is ahead of the copies']);
    });

    usually('DDL that sends no rows is noticed', async () => {
      const pod = await start(
        `${SIMPLE} CREATE TYPE mood AS ENUM ('sad'); CREATE TABLE moods (id int PRIMARY KEY, m mood); INSERT INTO moods VALUES (1, 'sad')`,
      );
      await pod.source.run('ALTER TABLE t ADD b int DEFAULT 7');
      await eventually(async () => (await pod.error('SELECT b FROM t')).code === 'none');
      for (const sql of [
        'ALTER TABLE t ALTER a TYPE int USING a * 10',
        'ALTER TABLE t RENAME a TO z',
        `ALTER TYPE mood ADD VALUE 'glad'`,
        `INSERT INTO moods VALUES (2, 'glad')`,
        `ALTER TYPE mood RENAME VALUE 'sad' TO 'blue'`,
      ]) {
        await pod.source.run(sql);
        await pod.expectEqual();
      }
      pod.recopied();
      for (const sql of ['VACUUM FULL t', 'ANALYZE', 'CREATE INDEX ON t (b)', 'TRUNCATE moods', 'UPDATE t SET b = 8'])
        await pod.source.run(sql);
      await pod.expectStreamed();
    });

    test('generated columns are filled in', async () => {
      const pod = await start(`CREATE TABLE t (id int PRIMARY KEY, title text, body text, n numeric(6,2),
        twice numeric(8,1) NOT NULL GENERATED ALWAYS AS (n * 2) STORED, known bool GENERATED ALWAYS AS (title IS NOT NULL) STORED,
        words tsvector GENERATED ALWAYS AS (to_tsvector('english', title || ' ' || left(body, 9))) STORED
        ${version >= 18 ? ', virtual int GENERATED ALWAYS AS (id + 1) VIRTUAL' : ''})`);
      await pod.source.run(`INSERT INTO t VALUES (1, 'it''s raining', ${TOASTED}, 1.26), (2, NULL, NULL, 0)`);
      await pod.expectStreamed();
      await pod.source.run(`UPDATE t SET title = 'cats', id = id + 10`);
      await pod.expectStreamed();
      expect(await pod.value('SELECT twice, words FROM t WHERE id = 11')).toBe(`2.5 | 'c4ca4238a':2 'cat':1`);
    });

    usually('partitions are followed, also when one is truncated, added or dropped', async () => {
      const pod = await start(`CREATE TABLE t (id int PRIMARY KEY, a text) PARTITION BY RANGE (id);
        CREATE TABLE t0 PARTITION OF t FOR VALUES FROM (0) TO (10);
        CREATE TABLE t1 (a text, id int NOT NULL); ALTER TABLE t ATTACH PARTITION t1 FOR VALUES FROM (10) TO (20)`);
      await pod.source.run(`INSERT INTO t VALUES (1, 'a'), (2, 'b'), (11, 'c'); UPDATE t SET id = 12 WHERE id = 2`);
      await pod.expectStreamed();
      for (const sql of [
        'TRUNCATE t0',
        `CREATE TABLE t2 PARTITION OF t DEFAULT; INSERT INTO t VALUES (21, 'd')`,
        'DROP TABLE t1',
      ]) {
        await pod.source.run(sql);
        await pod.expectEqual();
      }
      expect(await pod.lines('TABLE t')).toEqual(['21 | d']);
    });

    usually(
      'the source keeps the connection while the pod cannot write, and a slot waits for open writers',
      async () => {
        const database = await world.source.create();
        await database.run('CREATE TABLE t (id int PRIMARY KEY, body text)');
        const writer = await database.open();
        await writer.run(`BEGIN; INSERT INTO t VALUES (0, 'open')`);
        const following = follow({ ...database, url: `${database.url}?stall_timeout=2` });
        await eventually(
          async () =>
            (await valueOn(
              database,
              `SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'walsender' AND wait_event_type = 'Lock'`,
            )) === '1',
        );
        await writer.run('COMMIT');
        await writer.end();
        const pod = await following;
        await pod.catchUp();
        const sender = await valueOn(database, `SELECT active_pid ${SLOT}`);

        const blocker = await connect(pod.url);
        await blocker.query('BEGIN; LOCK TABLE t IN EXCLUSIVE MODE');
        await database.run(`INSERT INTO t VALUES (-1, 'first')`);
        await eventually(async () => (await pod.value('SELECT count(*) FROM pg_locks WHERE NOT granted')) === '1');
        await database.run(`INSERT INTO t SELECT n, repeat('x', 1500) FROM generate_series(1, 20000) n`);
        await sleep(3000);
        expect(await pod.value(`SELECT lag > '2 s', (SELECT count(*) FROM t) FROM didgets.replication`)).toBe('t | 1');
        await blocker.end();
        await pod.catchUp();
        expect(await pod.value('SELECT count(*) FROM t')).toBe('20002');
        expect(await valueOn(database, `SELECT active_pid ${SLOT}`)).toBe(sender);
      },
    );

    usually('a slot that is dropped or invalidated, or a publication that is dropped, is made again', async () => {
      const pod = await start(SIMPLE);
      const name = await pod.value('SELECT slot FROM didgets.replication');
      const invalidate = [`ALTER SYSTEM SET max_slot_wal_keep_size = '1MB'`, 'SELECT pg_reload_conf()'];
      for (let round = 0; round < 3; round++)
        invalidate.push('UPDATE t SET a = a + 1; SELECT pg_switch_wal()', 'CHECKPOINT');
      invalidate.push('ALTER SYSTEM RESET max_slot_wal_keep_size', 'SELECT pg_reload_conf()');
      const reasons = [];
      for (const statements of [
        [`SELECT pg_drop_replication_slot('${name}')`],
        invalidate,
        [`DROP PUBLICATION ${name}`],
      ]) {
        await pod.whileDown(async () => {
          await isReleased(pod.source);
          for (const sql of [...statements, 'UPDATE t SET a = a + 1']) await pod.source.run(sql);
        });
        await pod.expectEqual();
        reasons.push(...pod.recopied());
        await pod.source.run('UPDATE t SET a = a + 1');
        await pod.expectStreamed();
      }
      expect(reasons).toEqual([
        't: the replication slot is gone',
        't: the replication slot was invalidated',
        expect.stringMatching(/^t:/),
      ]);
    });

    usually('a failover to a server that has no slot has the tables copied again', async () => {
      const pod = await start(SIMPLE);
      const other = await startPostgresSource(version);
      onTestFinished(() => other.server.stop());
      const database = await other.create();
      await database.run(`${SIMPLE} UPDATE t SET a = 77`);
      await pod.lines(
        `ALTER SERVER ${pod.source.name} OPTIONS (SET port '${other.server.port}', SET dbname '${database.name}')`,
      );
      await pod.catchUp();
      expect(pod.recopied()).toEqual([expect.stringMatching(/^t:/)]);
      await database.run('UPDATE t SET a = a + id');
      await pod.catchUp();
      expect([await pod.lines('SELECT a FROM t ORDER BY id'), pod.recopied()]).toEqual([['78', '79'], []]);
    });

    usually('what is missing on the source is named, with the statements that supply it', async () => {
      const database = await world.source.create();
      await database.run(
        `CREATE ROLE keeper; CREATE ROLE reader LOGIN PASSWORD 'pw'; ${SIMPLE} ALTER TABLE t OWNER TO keeper; GRANT SELECT ON t TO reader`,
      );
      const url = Object.assign(new URL(database.url), { username: 'reader', password: 'pw' }).href;
      const { code, hint } = await (await openPod()).error('CALL didgets.import($1, follow => true)', [url]);
      const statements = hint.split('\n').slice(1);
      expect([code, ...statements]).toEqual([
        '55000',
        'ALTER ROLE reader REPLICATION;',
        `GRANT CREATE ON DATABASE ${database.name} TO reader;`,
        'GRANT keeper TO reader;',
      ]);
      await database.run(statements.join(' '));
      const pod = await follow({ ...database, url });
      await database.run(
        `UPDATE t SET a = 9; CREATE TABLE theirs (id int PRIMARY KEY); GRANT SELECT ON theirs TO reader; CREATE TABLE secret (id int PRIMARY KEY)`,
      );
      await pod.expectEqual();
      expect(await pod.lines('SELECT name, state FROM didgets.followed_tables ORDER BY 1')).toEqual([
        't | streaming',
        'theirs | scheduled',
      ]);
    });
  });
}
