import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { AS_TEXT, connect, connected, textRows } from '../../support/client.js';
import { LOGICAL_REPLICATION, startPostgres, type PostgresServer } from '../../support/postgres.js';
import { lacks, run } from '../../support/programs.js';
import { eventually, openPod, type TestPod } from '../sync/follow/pods.js';
import { describeMessages } from './messages.js';

let postgres: PostgresServer;
let databases = 0;
beforeAll(async () => {
  postgres = await startPostgres({
    ...LOGICAL_REPLICATION,
    wal_retrieve_retry_interval: '100ms',
    max_worker_processes: '16',
  });
});
afterAll(() => postgres?.stop());

async function newDatabase() {
  const name = `db${++databases}`;
  await connected(postgres.url, (client) => client.query(`CREATE DATABASE ${name}`));
  return Object.assign(new URL(postgres.url), { pathname: `/${name}` }).href;
}

const rowsOf = (url: string, sql: string) => connected(url, (client) => textRows(client, sql));

async function replicationClient(url: string) {
  const client = new pg.Client({ connectionString: url, types: AS_TEXT, replication: 'database' } as pg.ClientConfig);
  client.on('error', () => {});
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

async function changes(client: pg.Client, slot: string, publications: string, options = '') {
  const sql = `SELECT encode(data, 'hex') FROM pg_logical_slot_get_binary_changes('${slot}', NULL, NULL,
    'proto_version', '1', 'publication_names', '${publications}'${options})`;
  return describeMessages((await textRows(client, sql)).map(([hex]) => Buffer.from(hex!, 'hex')));
}

const TYPED = `CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN code AS varchar(5);
  CREATE TABLE typed (id int8 PRIMARY KEY, t text, n numeric, d numeric(9,2), f float8, r float4, b bytea, at timestamptz,
    day date, span interval, j jsonb, a int[], u uuid, m mood, c code, ok bool, ch char(3), twice int8 GENERATED ALWAYS AS (id * 2) STORED)`;
const TYPED_ROWS = `INSERT INTO typed VALUES
  (1, e'it''s\\n\\\\ é😀', 1.500, 1.5, '-0', 0.1, '\\x00ff', '2020-01-02 03:04:05.6+02', '0044-03-15 BC', '1 mon -2 days 03:00', '{"b": 1, "a": [2]}',
    '{1,NULL,3}', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'glad', 'ab', true, 'x'),
  (4611686018427387903, '', 'NaN', -0.01, 'NaN', '-Infinity', '', 'infinity', '-infinity', '24:00', 'null', '{}', NULL, NULL, NULL, false, '')`;

describe("the messages equal Postgres's", () => {
  async function compare(setUp: string, publications: string, statements: string[], options = '') {
    const [ours, theirs] = await Promise.all(
      [(await openPod()).url, await newDatabase()].map((url) =>
        connected(url, async (client) => {
          await client.query(setUp);
          await client.query(`SELECT pg_create_logical_replication_slot('slot${databases}', 'pgoutput', true)`);
          for (const sql of statements) await client.query(sql);
          return changes(client, `slot${databases}`, publications, options);
        }),
      ),
    );
    // Postgres describes a table again whenever its cache was flushed, and a partition beside its root.
    const used = (lines: string[]) =>
      [...new Set(lines.filter((line) => /^[RY]/.test(line)))].filter(
        (line) => line[0] === 'Y' || lines.some((other) => /^[IUDT]/.test(other) && other.includes(line.split(' ')[1])),
      );
    const rows = (lines: string[]) => lines.filter((line) => !/^[RY]/.test(line));
    expect(rows(theirs).length).toBeGreaterThan(2);
    expect(rows(ours)).toEqual(rows(theirs));
    expect(used(ours)).toEqual(used(theirs));
  }

  test('for values of many types', () =>
    compare(`${TYPED}; CREATE PUBLICATION p FOR ALL TABLES`, 'p', [
      TYPED_ROWS,
      'UPDATE typed SET d = d + 1 WHERE id = 1',
      'UPDATE typed SET id = 2 WHERE id = 1',
      'DELETE FROM typed WHERE id = 2',
    ]));

  test('for each way to change a row', () =>
    compare(
      `CREATE TABLE t (id int PRIMARY KEY, n numeric, v text); ALTER TABLE t REPLICA IDENTITY FULL; CREATE VIEW over AS SELECT v, id FROM t;
      INSERT INTO t SELECT g, round(g / 8.0, g % 3), 'old' FROM generate_series(1, 9000) g; CREATE PUBLICATION p FOR TABLE t;
      CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.v := upper(NEW.v); RETURN NEW; END'`,
      'p',
      [
        'UPDATE t SET n = n * 2 WHERE id = 1 RETURNING n, v',
        `UPDATE over SET v = v || '!' WHERE id = 2`,
        `UPDATE t SET v = other.v FROM t other WHERE t.id = 3 AND other.id = 2`,
        `INSERT INTO t VALUES (4, 0, 'new') ON CONFLICT (id) DO UPDATE SET v = t.v || excluded.v`,
        `MERGE INTO t USING (VALUES (5)) s (id) ON s.id = t.id WHEN MATCHED THEN UPDATE SET n = 1.000`,
        `MERGE INTO t USING (VALUES (6)) s (id) ON s.id = t.id WHEN MATCHED THEN DELETE`,
        `WITH gone AS (DELETE FROM t WHERE id = 7 RETURNING v) SELECT * FROM gone`,
        `DELETE FROM t WHERE id > 6000`,
        `CREATE TRIGGER shout BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION shout(); UPDATE t SET v = 'loud' WHERE id = 8`,
      ],
    ));

  test('in binary', () =>
    compare(`${TYPED}; CREATE PUBLICATION p FOR TABLE typed`, 'p', [TYPED_ROWS], `, 'binary', 'true'`));

  test('for savepoints, cascades, identities and DDL inside a transaction', () =>
    compare(
      `CREATE TABLE a (id int PRIMARY KEY, v text); CREATE TABLE b (a int REFERENCES a ON DELETE CASCADE, n int NOT NULL);
      CREATE TABLE other (x int); ALTER TABLE b REPLICA IDENTITY FULL; CREATE PUBLICATION p FOR TABLE a, b`,
      'p',
      [
        `BEGIN; INSERT INTO a VALUES (1, 'x'), (2, 'y'); SAVEPOINT s; DELETE FROM a; ROLLBACK TO s; INSERT INTO b VALUES (1, 5), (2, 6); COMMIT`,
        `BEGIN; INSERT INTO a VALUES (3, 'z'); ROLLBACK`,
        'INSERT INTO other VALUES (1)',
        'UPDATE b SET n = 7 WHERE a = 1',
        'DELETE FROM a WHERE id = 1',
        'CREATE UNIQUE INDEX by_n ON b (n); ALTER TABLE b REPLICA IDENTITY USING INDEX by_n; UPDATE b SET n = 8',
        `INSERT INTO a VALUES (4, '4'); ALTER TABLE a ADD w int DEFAULT 9; INSERT INTO a VALUES (5, '5'); ALTER TABLE a DROP v`,
        'ALTER TABLE a RENAME TO c; INSERT INTO c VALUES (5, 1) ON CONFLICT (id) DO UPDATE SET w = 0',
        'ALTER PUBLICATION p ADD TABLE other; INSERT INTO other VALUES (2)',
        'ALTER PUBLICATION p DROP TABLE other; INSERT INTO other VALUES (3)',
        'TRUNCATE c, b',
        'INSERT INTO c VALUES (6, 6)',
        'DROP TABLE c CASCADE',
      ],
    ));

  test('for row filters, column lists and actions', () =>
    compare(
      `CREATE TABLE t (id int PRIMARY KEY, v text COLLATE "en-x-icu", secret text);
      CREATE PUBLICATION p FOR TABLE t (id, v) WHERE (id > 10); CREATE PUBLICATION "Q" FOR TABLE t (id, v) WHERE (v LIKE 'k%' OR v < 'A') WITH (publish = 'insert')`,
      'p,"Q"',
      [
        `INSERT INTO t VALUES (1, 'a', 's'), (2, 'keep', 's'), (11, NULL, 's'), (3, NULL, 's')`,
        'UPDATE t SET id = 12 WHERE id = 1',
        'UPDATE t SET id = 4 WHERE id = 11',
        `UPDATE t SET v = 'b' WHERE id IN (2, 12)`,
        'DELETE FROM t',
      ],
    ));

  test.each([true, false])('for partitions, with publish_via_partition_root = %s', (viaRoot) =>
    compare(
      `CREATE TABLE whole (id int PRIMARY KEY, v text) PARTITION BY RANGE (id); CREATE TABLE low PARTITION OF whole FOR VALUES FROM (0) TO (10);
      CREATE TABLE high (v text, id int NOT NULL); ALTER TABLE whole ATTACH PARTITION high DEFAULT;
      CREATE PUBLICATION p FOR TABLE whole WITH (publish_via_partition_root = ${viaRoot})`,
      'p',
      [
        `INSERT INTO whole VALUES (1, 'a')`,
        `INSERT INTO high VALUES ('b', 20)`,
        'UPDATE whole SET id = 11 WHERE id = 1',
        'TRUNCATE low',
        'TRUNCATE whole',
      ],
    ),
  );

  test('for changes too large to stay in an entry', () =>
    compare('CREATE TABLE t (id int PRIMARY KEY, v text, a text[]); CREATE PUBLICATION p FOR TABLE t', 'p', [
      `INSERT INTO t SELECT n, 'v' || n, ARRAY[n::text] FROM generate_series(1, 9000) n`,
      `BEGIN; SAVEPOINT s; DELETE FROM t; ROLLBACK TO s; UPDATE t SET v = v || '!'; SAVEPOINT s; DELETE FROM t; ROLLBACK TO s; COMMIT`,
      'TRUNCATE t',
      `INSERT INTO t VALUES (1, repeat('x', 1500000))`,
    ]));
});

async function subscribe(pod: TestPod, schema: string, options = '') {
  const url = await newDatabase();
  const name = `sub${databases}`;
  await rowsOf(url, schema);
  await rowsOf(url, `CREATE SUBSCRIPTION ${name} CONNECTION '${pod.url}' PUBLICATION p ${options}`);
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail') console.log(postgres.log().slice(-2000));
    await rowsOf(url, `ALTER SUBSCRIPTION ${name} DISABLE`).catch(() => {});
  });
  const expectEqual = async (sql: string, ofPod = sql) => {
    const wanted = await rowsOf(pod.url, ofPod);
    expect(wanted.length).toBeGreaterThan(0);
    await expect.poll(() => rowsOf(url, sql), { timeout: 30_000, interval: 100 }).toEqual(wanted);
  };
  return { url, name, expectEqual };
}

describe('Postgres 15 as a subscriber', () => {
  test('copies while the pod is written, streams, and goes on after a restart', async () => {
    const pod = await openPod();
    const schema = `${TYPED}; CREATE TABLE log (id int PRIMARY KEY, rank int UNIQUE, hidden text)`;
    await pod.lines(`${schema}; ${TYPED_ROWS}; CREATE PUBLICATION p FOR TABLE typed, log (id, rank) WHERE (id > 2)`);
    let isWriting = true;
    const writing = connected(pod.url, async (client) => {
      for (let id = 1; isWriting || id < 20; id++) await client.query(`INSERT INTO log VALUES (${id}, ${id}, 'x')`);
    });
    const { url, name, expectEqual } = await subscribe(pod, schema);
    await eventually(
      async () => (await rowsOf(url, `SELECT FROM pg_subscription_rel WHERE srsubstate IN ('r', 's')`)).length === 2,
    ).finally(() => (isWriting = false));
    await writing;
    const logs = ['SELECT * FROM log ORDER BY id', 'SELECT id, rank, NULL FROM log WHERE id > 2 ORDER BY id'] as const;
    await expectEqual(...logs);
    await expectEqual('SELECT * FROM typed ORDER BY id');
    expect(await pod.lines(`SELECT state FROM pg_stat_replication WHERE application_name = '${name}'`)).toEqual([
      'streaming',
    ]);

    // Each row takes the key that the next gives up.
    await pod.lines('UPDATE log SET id = id + 1; UPDATE log SET rank = rank + 1');
    await expectEqual(...logs);

    await rowsOf(url, `ALTER SUBSCRIPTION ${name} DISABLE`);
    await pod.lines(
      'DELETE FROM log WHERE id % 3 = 0; INSERT INTO log SELECT n, n FROM generate_series(100000, 105000) n',
    );
    await pod.stop();
    await pod.start();
    await rowsOf(url, `ALTER SUBSCRIPTION ${name} CONNECTION '${pod.url}'; ALTER SUBSCRIPTION ${name} ENABLE`);
    await expectEqual(...logs);
    await rowsOf(url, `DROP SUBSCRIPTION ${name}`);
    expect(await pod.lines('SELECT slot_name FROM pg_replication_slots')).toEqual([]);
    expect(await pod.lines('SELECT * FROM didgets.check_pod()')).toEqual([]);
  });
});

describe('slots', () => {
  const SET_UP = 'CREATE TABLE t (id int PRIMARY KEY, v text); CREATE PUBLICATION p FOR TABLE t';
  const CREATE = `SELECT pg_create_logical_replication_slot('s', 'pgoutput')`;
  const inserts = async (url: string) =>
    (await connected(url, (client) => changes(client, 's', 'p'))).filter((line) => line[0] === 'I');

  test('a snapshot and its slot meet exactly, and the slot waits for an open writer', async () => {
    const pod = await openPod();
    await pod.lines(SET_UP);
    const [writer, reader, sender] = [await connect(pod.url), await connect(pod.url), await replicationClient(pod.url)];
    onTestFinished(async () => void (await Promise.all([writer.end(), reader.end()])));
    await writer.query(`BEGIN; INSERT INTO t VALUES (1, 'before')`);
    const making = textRows(sender, `CREATE_REPLICATION_SLOT s LOGICAL pgoutput (SNAPSHOT 'export')`);
    await eventually(async () => (await pod.lines('SELECT 1 FROM pg_replication_slots')).length > 0);
    await pod.lines('CREATE TABLE beside (a int)');
    await writer.query('COMMIT');
    const [[, , snapshot]] = await making;
    await pod.lines(`INSERT INTO t VALUES (2, 'after')`);

    const importing = `BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '${snapshot}'`;
    await reader.query(importing);
    await sender.query('IDENTIFY_SYSTEM');
    expect(await textRows(reader, 'SELECT v FROM t')).toEqual([['before']]);
    await reader.query('COMMIT');
    expect(await textRows(reader, 'SELECT count(*) FROM t')).toEqual([['2']]);
    expect(await inserts(pod.url)).toEqual(['I public.t N(2|after)']);
    expect((await pod.error(importing)).code).toBe('22023');
  });

  test('pg_export_snapshot shares a snapshot until its transaction ends, but not one that is out of date', async () => {
    const pod = await openPod();
    await pod.lines(SET_UP);
    await connected(pod.url, async (exporter) => {
      await exporter.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
      const [[name]] = await textRows(exporter, 'SELECT pg_export_snapshot()');
      await pod.lines('INSERT INTO t VALUES (1)');
      const importing = `BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '${name}'`;
      const count = (client: pg.Client) => textRows(client, 'SELECT count(*) FROM t');
      const imported = await connected(pod.url, (client) => client.query(importing).then(() => count(client)));
      expect([imported, await count(exporter)]).toEqual([[['0']], [['0']]]);
      await expect(exporter.query('SELECT pg_export_snapshot()')).rejects.toMatchObject({ code: '0A000' });
      await exporter.query('ROLLBACK');
      expect((await pod.error(importing)).code).toBe('22023');
    });
  });

  test('publishing a table waits for its open writer', async () => {
    const pod = await openPod();
    await pod.lines('CREATE TABLE t (id int); CREATE PUBLICATION p');
    await pod.lines(CREATE);
    await connected(pod.url, async (writer) => {
      await writer.query('BEGIN; INSERT INTO t VALUES (1)');
      expect((await pod.error(`SET lock_timeout = 50; ALTER PUBLICATION p ADD TABLE t`)).code).toBe('55P03');
    });
  });

  test('only published tables are logged, and only while there is a slot', async () => {
    const pod = await openPod();
    await pod.lines(`${SET_UP}; CREATE TABLE other (a int)`);
    const moves = async (sql: string) => {
      const before = await pod.value('SELECT pg_current_wal_lsn()');
      await pod.lines(sql);
      return before !== (await pod.value('SELECT pg_current_wal_lsn()'));
    };
    expect(await moves('INSERT INTO t VALUES (1)')).toBe(false);
    await pod.lines(CREATE);
    expect([await moves('INSERT INTO other VALUES (1)'), await moves('INSERT INTO t VALUES (2)')]).toEqual([
      false,
      true,
    ]);
    await pod.lines(`SELECT pg_drop_replication_slot('s')`);
    expect(await moves('INSERT INTO t VALUES (3)')).toBe(false);
  });

  test('one that falls too far behind is invalidated, and says so', async () => {
    const events: string[] = [];
    const pod = await openPod({ log: (event) => events.push(event) });
    await pod.lines(SET_UP);
    await pod.lines(CREATE);
    await pod.lines(`ALTER SYSTEM SET max_slot_wal_keep_size = '1MB'`);
    await pod.lines(`INSERT INTO t SELECT n, repeat('x', 500) FROM generate_series(1, 3000) n`);
    await eventually(async () => (await pod.value('SELECT wal_status FROM pg_replication_slots')) === 'lost');
    expect(events).toContain('slot invalidated');
    await pod.stop();
    await pod.start();
    expect(await pod.value('SHOW max_slot_wal_keep_size')).toBe('1MB');
    const start = `START_REPLICATION SLOT s LOGICAL 0/0 (proto_version '1', publication_names 'p')`;
    await expect((await replicationClient(pod.url)).query(start)).rejects.toMatchObject({
      code: '55000',
      detail: expect.stringContaining('invalidated'),
    });
  });

  test('take the REPLICATION attribute and the right to read', async () => {
    const pod = await openPod();
    await pod.lines(`${SET_UP}; CREATE ROLE ann LOGIN PASSWORD 'x'`);
    const url = Object.assign(new URL(pod.url), { username: 'ann', password: 'x' }).href;
    await expect(replicationClient(url)).rejects.toMatchObject({ code: '42501' });
    await expect(rowsOf(url, CREATE)).rejects.toMatchObject({ code: '42501' });
    await pod.lines('ALTER ROLE ann REPLICATION');
    await rowsOf(url, CREATE);
    await pod.lines(`INSERT INTO t VALUES (1, 'a'); GRANT SELECT (id) ON t TO ann`);
    await expect(inserts(url)).rejects.toMatchObject({ code: '42501', message: 'permission denied for table t' });
    await pod.lines('GRANT SELECT ON t TO ann; ALTER TABLE t ENABLE ROW LEVEL SECURITY');
    await expect(inserts(url)).rejects.toMatchObject({
      code: '42501',
      message: expect.stringContaining('row-level security'),
    });
    await pod.lines('ALTER TABLE t DISABLE ROW LEVEL SECURITY');
    expect(await inserts(url)).toEqual(['I public.t N(1|a)']);
  });

  test("bad commands get Postgres's codes", async () => {
    const pod = await openPod();
    const commands = [
      'CREATE_REPLICATION_SLOT "Bad" LOGICAL pgoutput',
      'CREATE_REPLICATION_SLOT mine TEMPORARY',
      "CREATE_REPLICATION_SLOT mine TEMPORARY LOGICAL pgoutput (SNAPSHOT 'other')",
      'CREATE_REPLICATION_SLOT mine LOGICAL pgoutput NOEXPORT_SNAPSHOT',
      'CREATE_REPLICATION_SLOT mine TEMPORARY LOGICAL pgoutput',
      'DROP_REPLICATION_SLOT mine;',
      'DROP_REPLICATION_SLOT absent',
      'START_REPLICATION SLOT absent LOGICAL 0/0',
      'IDENTIFY_SYSTEM now',
      'SELECT 1',
    ];
    const [ours, theirs] = await Promise.all(
      [pod.url, postgres.url].map(async (url) => {
        const [client, codes] = [await replicationClient(url), [] as string[]];
        for (const command of commands)
          codes.push(
            await client.query(command).then(
              () => 'ok',
              ({ code }) => code,
            ),
          );
        return codes;
      }),
    );
    expect(ours).toEqual(theirs);
  });
});

describe.skipIf(lacks('pg_dump', 'pg_dump', '--version'))("Postgres's programs", () => {
  test('pg_recvlogical makes a slot, reads up to a position and confirms it', async () => {
    const pod = await openPod();
    await pod.lines('CREATE TABLE t (v text); CREATE PUBLICATION p FOR TABLE t');
    const [program, common] = [join(postgres.bin, 'pg_recvlogical'), ['-d', pod.url, '-S', 's', '--no-loop']];
    await run(program, [...common, '--create-slot', '-P', 'pgoutput']);
    await pod.lines(`INSERT INTO t VALUES ('first')`);
    const end = await pod.value('SELECT pg_current_wal_lsn()');
    await pod.lines(`INSERT INTO t VALUES ('second')`);
    const reading = [...common, '--start', '-f', '-', '-o', 'proto_version=1', '-o', 'publication_names=p'];
    expect((await run(program, [...reading, '-E', end])).match(/first|second/g)).toEqual(['first']);
    await eventually(
      async () => (await pod.value('SELECT active, confirmed_flush_lsn FROM pg_replication_slots')) === `f | ${end}`,
    );

    const live = spawn(program, reading);
    let output = '';
    live.stdout.on('data', (chunk) => (output += chunk));
    await pod.lines(`INSERT INTO t VALUES ('third')`);
    await eventually(async () => output.includes('third')).finally(() => live.kill('SIGINT'));
    await once(live, 'exit');
    expect(output.match(/first|second|third/g)).toEqual(['second', 'third']);
    await run(program, [...common, '--drop-slot']);
  });

  test('pg_dump works with several jobs', async () => {
    const [pod, url] = [await openPod(), await newDatabase()];
    await pod.lines('CREATE TABLE a AS SELECT 1 AS n; CREATE TABLE b AS SELECT 2 AS n');
    await run(join(postgres.bin, 'pg_dump'), ['-j', '2', '-Fd', '-f', join(pod.folder, 'dump'), pod.url]);
    await run(join(postgres.bin, 'pg_restore'), ['-d', url, join(pod.folder, 'dump')]);
    expect(await rowsOf(url, 'SELECT * FROM a, b')).toEqual([['1', '2']]);
  });

  test('pg_dump and psql show publications as they do for Postgres', async () => {
    const setUp = `CREATE SCHEMA s; CREATE TABLE t (id int PRIMARY KEY, v text); CREATE PUBLICATION a FOR ALL TABLES;
      CREATE PUBLICATION b FOR TABLE t (id) WHERE (id > 1) WITH (publish = 'insert'); CREATE PUBLICATION c FOR TABLES IN SCHEMA s;
      COMMENT ON PUBLICATION c IS 'of s'`;
    const [ours, theirs] = await Promise.all(
      [(await openPod()).url, await newDatabase()].map(async (url) => {
        await rowsOf(url, setUp);
        const dump = await run(join(postgres.bin, 'pg_dump'), ['-s', url]);
        return [
          dump.split('\n').filter((line) => line.includes('PUBLICATION')),
          await run('psql', [url, '-X', '-c', '\\dRp+', '-c', '\\d t']),
        ];
      }),
    );
    expect(ours).toEqual(theirs);
  });
});

test('another pod follows it', async () => {
  const [source, copy] = [await openPod(), await openPod()];
  await source.lines(`${TYPED}; ${TYPED_ROWS}`);
  await copy.lines('CALL didgets.import($1, follow => true)', [source.url]);
  const expectEqual = async (table: string) => {
    await copy.catchUp();
    expect(await copy.lines(`SELECT * FROM ${table} ORDER BY id`)).toEqual(
      await source.lines(`SELECT * FROM ${table} ORDER BY id`),
    );
  };
  await source.lines(
    `UPDATE typed SET id = 7, t = 'moved' WHERE id = 1; INSERT INTO typed (id) SELECT generate_series(10, 3000)`,
  );
  await expectEqual('typed');
  expect(copy.recopied()).toEqual([]);
  await source.lines(
    'ALTER TABLE typed ADD more int DEFAULT 5; CREATE TABLE later (id int PRIMARY KEY); INSERT INTO later VALUES (1)',
  );
  await expectEqual('typed');
  await expectEqual('later');
  await copy.lines(`CALL didgets.unfollow('public')`);
  expect(
    await source.value('SELECT (SELECT count(*) FROM pg_replication_slots) + (SELECT count(*) FROM pg_publication)'),
  ).toBe('0');
});
