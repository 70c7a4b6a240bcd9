import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { serveDidgets } from '../../support/cli.js';
import { PASSWORD } from '../../support/postgres.js';
import { serverSql } from './cluster.js';
import { newDatabase, onServer, session, tablesOnServer, world, type Session } from './world.js';
import { servePod } from '../domain/pods.js';

const SET_UP = `CREATE TABLE killed (id serial PRIMARY KEY, amount text NOT NULL);
  INSERT INTO killed (amount) SELECT i FROM generate_series(1, 5000) i`;
const OUT = "ALTER TABLE killed SET (server = 'big', distributed_by = 'id')";
const BACK = 'ALTER TABLE killed RESET (server)';
const RESHAPE =
  'ALTER TABLE killed ALTER amount TYPE int USING amount::int * 2, DROP CONSTRAINT killed_pkey, ADD CHECK (id < 6000)';
const MIGRATE = 'ALTER TABLE killed ADD twice int; UPDATE killed SET twice = id * 2';
const PATIENTLY = { timeout: 60_000, interval: 200 };

/** A statement, where it is cut off, whether the table is on the server afterwards, and what else must hold then. */
type Step = [
  sql: string,
  when: 'before' | 'after',
  at: RegExp,
  isThere: boolean,
  check?: (db: Session) => Promise<void>,
];

const STEPS: Step[] = [
  [OUT, 'before', /^COPY DATA/, false],
  [OUT, 'before', /^COMMIT/, false],
  [OUT, 'after', /^COMMIT/, false],
  [OUT, 'before', /^DELETE FROM \w+\.commits/, true],
  [
    RESHAPE,
    'after',
    /^COMMIT/,
    true,
    async (db) => {
      expect((await db.failure("INSERT INTO killed VALUES (1, 'again')")).code).toBe('23505');
      await db.run("BEGIN; INSERT INTO killed VALUES (7000, 'text'); ROLLBACK");
    },
  ],
  [
    MIGRATE,
    'before',
    /^COMMIT/,
    true,
    async (db) => expect((await db.failure('SELECT twice FROM killed')).code).toBe('42703'),
  ],
  [
    MIGRATE,
    'after',
    /^COMMIT/,
    true,
    async (db) => expect(await db.value('SELECT max(twice) FROM killed')).toBe('10000'),
  ],
  [
    'INSERT INTO killed (amount) SELECT 0 FROM generate_series(1, 100)',
    'after',
    /^COMMIT/,
    true,
    async (db) => {
      expect(Number(await db.value("SELECT nextval('killed_id_seq')"))).toBeGreaterThan(5100);
      expect((await db.run("DELETE FROM killed WHERE amount = '0'")).rowCount).toBe(100);
    },
  ],
  [BACK, 'before', /^SELECT killed\./, true],
  [BACK, 'before', /DROP TABLE/, false],
];

/** Each kill costs a start of the server, so only these steps are run unless CLUSTER_ALL is set. */
const QUICK = [2, 3, 6, 9];

/** The rows are whole in one place, and nothing is left over in the other. */
async function expectWhole(db: Session, [sql, when, at, isThere, check]: Step) {
  const step = `${sql}, ${when} ${at}`;
  expect(await db.rows("SELECT count(*), sum(amount::int) FROM killed WHERE amount <> '0'"), step).toEqual([
    ['5000', '12502500'],
  ]);
  expect(await db.rows('SELECT FROM didgets.cluster_tables'), step).toHaveLength(Number(isThere));
  await check?.(db);
  await vi.waitFor(async () => expect(await tablesOnServer('killed'), step).toHaveLength(Number(isThere)), PATIENTLY);
  expect(await db.rows('SELECT * FROM didgets.check_pod()'), step).toEqual([]);
}

export function faultTests() {
  test('a kill at each step of a move or a change leaves the rows whole in one place', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'didgets-cluster-'));
    const start = async () => {
      const server = await serveDidgets(['--pod', join(folder, 'pod'), '--no-browser'], {
        env: { DIDGETS_PASSWORD: PASSWORD },
      });
      return { server, db: await session(Object.assign(new URL(server.url), { password: PASSWORD }).href) };
    };
    let { server, db } = await start();
    onTestFinished(async () => {
      await server.stop();
      rmSync(folder, { recursive: true, force: true });
    });
    await db.run(`${serverSql(world.relay.url)}; ${SET_UP}`);
    for (const sql of [OUT, BACK]) await db.run(sql);

    for (const step of STEPS.filter((_, at) => process.env.CLUSTER_ALL ?? QUICK.includes(at))) {
      const [sql, when, at] = step;
      await Promise.race([
        world.relay.stopAt(when, (text) => at.test(text)),
        db.run(sql).then(() => expect.unreachable(`it passed ${at}`)),
      ]);
      process.kill(server.pid, 'SIGKILL');
      await server.stop('SIGKILL');
      ({ server, db } = await start());
      await expectWhole(db, step);
    }
  }, 600_000);

  test('so does a connection that is lost as the server commits', async () => {
    const db = await newDatabase(`${SET_UP};\n${OUT}`);
    for (const step of STEPS.filter(([sql, when]) => when === 'after' && [RESHAPE, MIGRATE].includes(sql))) {
      const [sql, when, at] = step;
      void world.relay.stopAt(when, (text) => at.test(text)).then(world.relay.cut);
      expect((await db.failure(sql)).code).toBe('08007');
      await expectWhole(db, step);
    }
  });

  test("a standby reads the tables, and leaves the primary's commit alone", async () => {
    const folder = mkdtempSync(join(tmpdir(), 'didgets-cluster-'));
    vi.stubEnv('DIDGETS_KEY_FILE', join(folder, 'key'));
    onTestFinished(() => (vi.unstubAllEnvs(), rmSync(folder, { recursive: true, force: true })));
    const primary = await session((await servePod('primary')).url);
    await primary.run(serverSql(world.relay.url));
    await primary.run("CREATE TABLE seen WITH (server = 'big') AS SELECT 7 AS n");
    const standby = await session((await servePod('standby', { standbyOf: primary.url, password: undefined })).url);
    const observer = await session(primary.url);

    const stopped = world.relay.stopAt('after', (text) => text === 'COMMIT');
    const making = primary.failure("CREATE TABLE arriving (n int) WITH (server = 'big')");
    await stopped;
    const caughtUp = `SELECT pg_last_wal_replay_lsn() >= '${await observer.value('SELECT pg_current_wal_lsn()')}'`;
    await vi.waitFor(async () => expect(await standby.value(caughtUp)).toBe('t'), PATIENTLY);
    expect(await standby.value('SELECT n FROM seen')).toBe('7');
    expect(await tablesOnServer('arriving')).toHaveLength(1);

    world.relay.cut();
    await making;
    await vi.waitFor(() => primary.run('DROP TABLE seen'), PATIENTLY);
    await vi.waitFor(async () => expect(await tablesOnServer('(arriving|seen)')).toEqual([]), PATIENTLY);
  });

  test('a dead worker gives an error, never a short result', async ({ skip }) => {
    const { worker } = world.cluster;
    if (!worker) return skip('DIDGETS_TEST_CITUS_KILL and DIDGETS_TEST_CITUS_START are not set');
    const db = await newDatabase(`${SET_UP};\n${OUT};\nCREATE TABLE here AS SELECT 1 AS id`);
    const open = await session(db.url);
    await open.run("BEGIN; UPDATE killed SET amount = '0'");
    await worker.kill();
    try {
      expect((await open.failure('COMMIT')).code).toMatch(/^(08|57)/);
      const failing = [
        'SELECT count(*) FROM killed',
        'SELECT * FROM killed',
        'DELETE FROM killed',
        BACK,
        "ALTER TABLE here SET (server = 'big')",
      ];
      for (const sql of failing) {
        const { code, message } = await db.failure(sql);
        expect([code, message], sql).toEqual([expect.stringMatching(/^08/), expect.stringContaining('server "big"')]);
      }
      expect(await db.value('SELECT id FROM here')).toBe('1');
    } finally {
      await worker.start();
    }
    await vi.waitFor(() => onServer('SELECT 1'), PATIENTLY);
    await vi.waitFor(
      async () => expect(await db.value('SELECT sum(amount::int) FROM killed')).toBe('12502500'),
      PATIENTLY,
    );
  }, 300_000);
}
