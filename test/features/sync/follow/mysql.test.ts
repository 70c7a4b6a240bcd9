import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { hasMysql } from '../../../support/mysql.js';
import { caseOn, eventually, follow, followNew, openPod, useSource } from './pods.js';
import { sharedCases } from './shared-cases.js';
import { startMysqlSource } from './sources.js';

const SIMPLE = `CREATE TABLE t (id int PRIMARY KEY, a int, b int); INSERT INTO t VALUES (1, 1, 1), (2, 2, 2);`;
const FAMILY = `CREATE TABLE p (id int PRIMARY KEY); INSERT INTO p VALUES (1), (2), (3), (4);
  CREATE TABLE c (id int PRIMARY KEY, p int, FOREIGN KEY (p) REFERENCES p (id) ON DELETE CASCADE ON UPDATE CASCADE);
  INSERT INTO c VALUES (10, 1), (20, 2), (30, 3), (40, 4);
  CREATE TABLE g (id int PRIMARY KEY, c int, FOREIGN KEY (c) REFERENCES c (id) ON DELETE SET NULL);
  INSERT INTO g VALUES (100, 10), (200, 20), (300, 30);`;

for (const flavor of ['mariadb', 'mysql-5.7'] as const) {
  describe.skipIf(!hasMysql(flavor))(flavor, () => {
    const world = useSource(() => startMysqlSource(flavor));
    const start = (sql: string, options = '') => followNew(world.source, sql, options);
    const onMariadb = flavor === 'mariadb' ? test : () => {};
    const usually = caseOn(flavor === 'mariadb');
    sharedCases(world, usually);

    usually('cascades are replayed, unless foreign_key_checks was off', async () => {
      const pod = await start(FAMILY);
      await pod.whileDown(`DELETE FROM p WHERE id = 1; INSERT INTO c VALUES (10, 4); UPDATE p SET id = 5 WHERE id = 2;
        INSERT INTO p VALUES (2); INSERT INTO c VALUES (21, 2); SET foreign_key_checks = 0; DELETE FROM p WHERE id = 3`);
      await pod.catchUp();
      expect(await pod.lines('TABLE c ORDER BY id')).toEqual(['10 | 4', '20 | 5', '21 | 2', '30 | 3', '40 | 4']);
      expect(await pod.lines('TABLE g ORDER BY id')).toEqual(['100 | NULL', '200 | 20', '300 | 30']);
      expect(pod.recopied()).toEqual([]);
    });

    usually('changes that depend on cascades make a copy start again once, not once for each', async () => {
      const pod = await start(FAMILY);
      const reuse = `DELETE FROM p WHERE id = 1; INSERT INTO c VALUES (10, 4); INSERT INTO p VALUES (1); UPDATE c SET p = 1 WHERE id = 10;`;
      await pod.whileDown(`${reuse.repeat(4)} CREATE TABLE born (id int PRIMARY KEY)`);
      await pod.expectEqual();
      expect(pod.recopied()).toEqual([expect.stringMatching(/^born:/), expect.stringMatching(/^born:/)]);
    });

    usually('cascades arrive from tables that are not copied, and by a collation', async () => {
      const pod = await start(
        `${FAMILY} CREATE TABLE words (w varchar(5) PRIMARY KEY); INSERT INTO words VALUES ('a'), ('b');
        CREATE TABLE uses (id int PRIMARY KEY, w varchar(5), FOREIGN KEY (w) REFERENCES words (w) ON DELETE CASCADE);
        INSERT INTO uses VALUES (1, 'a'), (2, 'b')`,
        `tables => '{g,words,uses}'`,
      );
      await pod.source.run(
        `DELETE FROM c WHERE id = 10; DELETE FROM words WHERE w = 'a'; INSERT INTO uses VALUES (3, 'B')`,
      );
      await pod.expectStreamed();
      await pod.source.run(`DELETE FROM p WHERE id = 2; DELETE FROM words WHERE w = 'b'`);
      await pod.expectEqual();
      expect(await pod.lines('SELECT c FROM g ORDER BY id')).toEqual(['NULL', 'NULL', '30']);
      expect(await pod.lines('TABLE uses')).toEqual([]);
    });

    usually('rows are never read by a definition that came after them', async () => {
      const pod = await start(SIMPLE);
      await pod.whileDown(`INSERT INTO t VALUES (3, 30, 300); ALTER TABLE t MODIFY b int AFTER id; INSERT INTO t VALUES (4, 400, 40);
        ALTER TABLE t MODIFY b int AFTER a; INSERT INTO t VALUES (5, 50, 500)`);
      await pod.catchUp();
      expect(await pod.lines('TABLE t ORDER BY id OFFSET 2')).toEqual(['3 | 30 | 300', '4 | 40 | 400', '5 | 50 | 500']);
    });

    usually('a change that is logged as a statement or in part has the table copied again', async () => {
      const pod = await start(SIMPLE);
      await pod.source.run(`SET SESSION binlog_format = STATEMENT; UPDATE t SET a = a + 10`);
      await pod.expectEqual();
      expect(pod.recopied()).toEqual(['t: a change was logged as a statement, not as rows']);
      await pod.source.run(`SET SESSION binlog_row_image = MINIMAL; UPDATE t SET a = 0 WHERE id = 1`);
      await pod.expectEqual();
      expect(pod.recopied()).toEqual(['t: a change was logged with a partial row image']);
    });

    test('rows that were logged and then rolled back never arrive', async () => {
      const pod = await start(`${SIMPLE} CREATE TABLE m (id int PRIMARY KEY) ENGINE = MyISAM`);
      await pod.source
        .run(`XA START 'no'; INSERT INTO t VALUES (3, 3, 3); XA END 'no'; XA PREPARE 'no'; XA ROLLBACK 'no';
        XA START 'one'; INSERT INTO t VALUES (4, 4, 4); XA END 'one'; XA COMMIT 'one' ONE PHASE;
        BEGIN; INSERT INTO t VALUES (5, 5, 5); SAVEPOINT s; INSERT INTO t VALUES (6, 6, 6); INSERT INTO m VALUES (1); ROLLBACK TO s; COMMIT`);
      const link = await pod.source.open();
      await link.run(`XA START 'yes'; INSERT INTO t VALUES (7, 7, 7); XA END 'yes'; XA PREPARE 'yes'`);
      await pod.catchUp();
      expect(await pod.lines('SELECT id FROM t ORDER BY id')).toEqual(['1', '2', '4', '5']);
      await link.run(
        `XA COMMIT 'yes'; XA START 'late'; INSERT INTO t VALUES (8, 8, 8); XA END 'late'; XA PREPARE 'late'`,
      );
      await pod.source.run('INSERT INTO m VALUES (2)');
      await pod.expectStreamed();
      await pod.whileDown(() => link.run(`XA COMMIT 'late'`));
      await link.end();
      await pod.expectEqual();
    });

    usually('MyISAM commits and TRUNCATE arrive', async () => {
      const pod = await start(
        `${SIMPLE} CREATE TABLE \`My M\` (id int PRIMARY KEY) ENGINE = MyISAM; INSERT INTO \`My M\` VALUES (1)`,
      );
      await pod.source.run(
        `TRUNCATE /* all */ t; INSERT INTO t VALUES (9, 9, 9); TRUNCATE TABLE ${pod.source.name}.\`My M\`; INSERT INTO \`My M\` VALUES (2)`,
      );
      await pod.expectStreamed();
      expect(await pod.lines('TABLE my_m')).toEqual(['2']);
    });

    usually('a purged or reset log has the tables copied again', async () => {
      const pod = await start(SIMPLE);
      await pod.whileDown(async () => {
        const [[first]] = await pod.source.run('SHOW MASTER STATUS');
        await pod.source.run('INSERT INTO t VALUES (3, 3, 3); FLUSH BINARY LOGS');
        const [[next]] = (await pod.source.run('SHOW MASTER STATUS')) as string[][];
        await eventually(async () => {
          await pod.source.run(`PURGE BINARY LOGS TO '${next}'`);
          return (await pod.source.run('SHOW BINARY LOGS'))[0][0] !== first;
        });
      });
      await pod.expectEqual();
      expect(pod.recopied()).toEqual([expect.stringMatching(/^t: the binlog is gone/)]);
      await pod.source.run('RESET MASTER; UPDATE t SET a = 5');
      await pod.expectEqual();
      // The same file name and the same offsets, with other rows.
      await pod.source.run('UPDATE t SET a = 6');
      await pod.catchUp();
      await pod.whileDown('RESET MASTER; UPDATE t SET b = 7; UPDATE t SET b = 8; UPDATE t SET a = 9');
      await pod.expectEqual();
    });

    usually('a reset under a reader of the first file is noticed, be the new log shorter or longer', async () => {
      await world.source.server.run('RESET MASTER');
      const pod = await start(SIMPLE);
      for (const updates of [1, 8]) {
        await pod.source.run('UPDATE t SET b = b + 1');
        await pod.catchUp();
        await pod.source.run(`RESET MASTER; ${'UPDATE t SET a = a + 1;'.repeat(updates)}`);
        const sum = String(await pod.source.run('SELECT sum(a) FROM t'));
        await eventually(async () => (await pod.value('SELECT sum(a) FROM t')) === sum);
      }
    });

    usually('two pods follow one source without evicting each other', async () => {
      const first = await start(SIMPLE);
      const second = await follow(first.source);
      await first.source.run('FLUSH BINARY LOGS; UPDATE t SET a = 9');
      for (const pod of [first, second]) {
        await pod.catchUp();
        expect(await pod.lines('SELECT a FROM t')).toEqual(['9', '9']);
        expect(pod.events.filter((event) => event.startsWith('follow'))).toEqual([]);
      }
    });

    onMariadb('hidden columns are skipped, and a system-versioned table has its current rows', async () => {
      const pod =
        await start(`CREATE TABLE hashed (id int PRIMARY KEY, body text, UNIQUE (body), v int AS (id + 1) VIRTUAL);
        CREATE TABLE implicit (id int PRIMARY KEY, v int) WITH SYSTEM VERSIONING;
        SET system_versioning_alter_history = KEEP; ALTER TABLE implicit ADD w varchar(5);
        CREATE TABLE explicit (id int PRIMARY KEY, s timestamp(6) AS ROW START, e timestamp(6) AS ROW END, v int,
          PERIOD FOR SYSTEM_TIME (s, e)) WITH SYSTEM VERSIONING`);
      await pod.source.run(`INSERT INTO hashed (id, body) VALUES (1, 'a'); UPDATE hashed SET body = 'b'`);
      for (const table of ['implicit', 'explicit']) {
        await pod.source.run(`INSERT INTO ${table} (id, v) VALUES (1, 1), (2, 2); UPDATE ${table} SET v = 5;
          DELETE FROM ${table} WHERE id = 1; DELETE HISTORY FROM ${table}`);
      }
      await pod.expectEqual();
      expect(await pod.lines('SELECT id, v FROM implicit')).toEqual(['2 | 5']);
      expect(await pod.lines(`SELECT DISTINCT state FROM didgets.followed_tables`)).toEqual(['streaming']);
    });

    onMariadb('compressed events are read', async () => {
      const pod = await start('CREATE TABLE t (id int PRIMARY KEY, body text)');
      await pod.source.run('SET GLOBAL log_bin_compress = ON, GLOBAL log_bin_compress_min_len = 10');
      onTestFinished(async () => void (await pod.source.run('SET GLOBAL log_bin_compress = OFF')));
      await pod.source.run(
        `INSERT INTO t VALUES (9, 'x'); TRUNCATE TABLE t; INSERT INTO t VALUES (1, REPEAT('a', 999)); UPDATE t SET id = 2`,
      );
      await pod.expectStreamed();
    });

    usually('a row of more than one packet arrives', async () => {
      const pod = await start('CREATE TABLE t (id int PRIMARY KEY, body longblob)');
      await pod.source.run(`INSERT INTO t VALUES (1, REPEAT('abc', 6000000)), (2, 'after')`);
      await pod.catchUp();
      const digests = (await pod.source.run('SELECT MD5(body) FROM t ORDER BY id')).flat();
      expect(await pod.lines('SELECT md5(body) FROM t ORDER BY id')).toEqual(digests);
      expect(pod.recopied()).toEqual([]);
    });

    usually('a table that an online schema tool swaps in is copied again', async () => {
      const pod = await start(SIMPLE);
      await pod.source.run('CREATE TABLE _t_gho LIKE t; INSERT INTO _t_gho SELECT id, a + 10, b FROM t');
      await pod.catchUp();
      await pod.source.run('RENAME TABLE t TO _t_del, _t_gho TO t; DROP TABLE _t_del; UPDATE t SET b = 0');
      await pod.expectEqual();
      expect(await pod.lines('SELECT name FROM didgets.followed_tables')).toEqual(['t']);
    });

    usually('a connection that falls silent is noticed', async () => {
      const database = await world.source.create();
      await database.run(SIMPLE);
      const pairs: Socket[][] = [];
      const relay = createServer((near) => {
        const far = connect(world.source.server.port, '127.0.0.1');
        for (const socket of [near, far]) socket.on('error', () => {});
        pairs.push([near, far]);
        near.pipe(far).pipe(near);
      }).listen(0, '127.0.0.1');
      await once(relay, 'listening');
      onTestFinished(() => void (relay.close(), pairs.flat().forEach((socket) => socket.destroy())));
      const url = Object.assign(new URL(database.url), {
        port: (relay.address() as AddressInfo).port,
        search: 'stall_timeout=2',
      }).href;
      const pod = await follow({ ...database, url });
      await pod.catchUp();
      for (const [near, far] of pairs) far.unpipe(near);
      await database.run('UPDATE t SET a = 9');
      await eventually(async () => (await pod.value('SELECT sum(a) FROM t')) === '18');
      expect(pod.events.join()).toContain('it sent nothing for 2 s');
      expect(pod.recopied()).toEqual([]);
    });

    usually('what is missing on the source is named, with the statements that supply it', async () => {
      const database = await world.source.create();
      await database.run(`${FAMILY} CREATE USER reader@'%' IDENTIFIED BY 'pw'; GRANT SELECT ON ${database.name}.* TO reader@'%';
        SET GLOBAL binlog_format = MIXED, GLOBAL binlog_row_image = MINIMAL`);
      const url = Object.assign(new URL(database.url), { username: 'reader', password: 'pw' }).href;
      const { code, hint } = await (await openPod()).error('CALL didgets.import($1, follow => true)', [url]);
      const statements = hint.split('\n').slice(1);
      await database.run(statements.map((line) => line.replace(/ --.*/, '')).join(' '));
      expect([code, ...statements]).toEqual([
        '55000',
        "SET GLOBAL binlog_format = 'ROW'; -- and in its configuration",
        "SET GLOBAL binlog_row_image = 'FULL'; -- and in its configuration",
        "GRANT REPLICATION SLAVE, REPLICATION CLIENT ON *.* TO 'reader'@'%';",
      ]);
      const pod = await follow({ ...database, url });
      await database.run('DELETE FROM p WHERE id = 1');
      await pod.expectStreamed();
    });

    test('a snapshot that is taken under writes joins the log exactly', async () => {
      const database = await world.source.create();
      await database.run(`${SIMPLE} CREATE TABLE m (id int PRIMARY KEY) ENGINE = MyISAM`);
      const link = await database.open();
      let isOver = false;
      const writing = (async () => {
        for (let id = 3; !isOver; id++)
          await link.run(
            `INSERT INTO t VALUES (${id}, 0, 0); INSERT INTO m VALUES (${id}); UPDATE t SET id = -id, a = a + 1 WHERE id = ${id - 1}`,
          );
      })();
      const pod = await follow(database);
      await pod.catchUp();
      await database.run('ALTER TABLE m ADD INDEX (id)');
      await pod.catchUp();
      isOver = true;
      await writing;
      await link.end();
      await pod.expectEqual();
      expect(pod.recopied()).toEqual(['m: its definition has changed']);
    });

    usually(
      'a restart of the source is ridden out, and a crash that may have lost commits has all copied again',
      async () => {
        const pod = await start(SIMPLE);
        await pod.catchUp();
        await world.source.server.restart();
        await pod.source.run('UPDATE t SET a = 5');
        await pod.expectStreamed();
        await world.source.server.kill();
        await eventually(
          async () => (await pod.value('SELECT state FROM didgets.replication WHERE error IS NOT NULL')) === 'retrying',
        );
        expect(await pod.lines('SELECT a FROM t')).toEqual(['5', '5']);
        await world.source.server.restart();
        await pod.expectEqual();
        expect(pod.recopied()).toEqual([expect.stringMatching(/^t: the source crashed/)]);
        expect(await pod.value('SELECT state, error FROM didgets.replication')).toBe('streaming | NULL');
      },
    );

    onMariadb('a replica must log what it replicates, and a failover to it has the tables copied again', async () => {
      const pod = await start(SIMPLE);
      const { port, user, url } = world.source.server;
      const replica = await startMysqlSource(flavor, ['--server-id=2']);
      onTestFinished(() => replica.server.stop());
      const [[file, offset]] = (await pod.source.run('SHOW MASTER STATUS')) as string[][];
      await replica.server.run(`CREATE DATABASE ${pod.source.name}; USE ${pod.source.name}; ${SIMPLE}
        CHANGE MASTER TO master_host = '127.0.0.1', master_port = ${port}, master_user = '${user}', master_use_gtid = no,
          master_password = '${new URL(url('')).password}', master_log_file = '${file}', master_log_pos = ${offset}; START SLAVE`);
      const { hint } = await pod.error(`CALL didgets.import($1, schema => 's', follow => true)`, [
        replica.server.url(pod.source.name),
      ]);
      expect(hint).toContain('--log-slave-updates');

      await replica.server.run(`STOP SLAVE; RESET SLAVE ALL; UPDATE ${pod.source.name}.t SET a = 77`);
      await pod.lines(`ALTER SERVER ${pod.source.name} OPTIONS (SET port '${replica.server.port}')`);
      await pod.catchUp();
      expect(await pod.lines('SELECT a FROM t')).toEqual(['77', '77']);
    });
  });
}
