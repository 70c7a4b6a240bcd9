import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { afterAll, expect, test, vi } from 'vitest';
import { asSql } from '../../src/engine/engine-sql.js';
import { serveDidgets } from '../support/cli.js';
import { connect, connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { crashRepeatedly } from './crashes.js';

const folder = mkdtempSync(join(tmpdir(), 'didgets-faults-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** About 24 MB that do not compress. */
const BALLAST = 'SELECT random() AS a, random() AS b, random() AS c FROM generate_series(1, 1100000)';
const CHECK = 'SELECT * FROM didgets.check_pod()';

test('kill -9 in writes, DDL, imports and a checkpoint loses no acknowledged commit and shows no partial one', async () => {
  const commits = await crashRepeatedly(join(folder, 'crashes.pod'), 3, 1);
  expect(Math.min(...Object.values(commits))).toBeGreaterThanOrEqual(3);
});

// A limit on the size of the server's files makes its writes fail as a full disk does, and needs no privilege.
test.skipIf(spawnSync('prlimit', ['--version']).error)(
  'a full disk gives errors, and the pod stays whole',
  async () => {
    const path = join(folder, 'full.pod');
    const server = await serveDidgets(['--pod', path]);
    const { podPid: pid } = JSON.parse(readFileSync(`${path}.server`, 'utf8'));
    const limitFiles = (bytes: number | 'unlimited') => execFileSync('prlimit', [`--pid=${pid}`, `--fsize=${bytes}:`]);
    let rows = 0;
    try {
      const [writer, reader] = [await connect(server.url), await connect(server.url)];
      const insert = async () => {
        await writer.query('INSERT INTO t VALUES ($1)', [randomBytes(700_000)]);
        rows++;
      };
      const fill = async () => {
        for (let tries = 0; tries < 60; tries++) await insert();
      };
      const expectWhole = async () =>
        expect(await textRows(reader, 'SELECT count(*) FROM t')).toEqual([[String(rows)]]);
      await writer.query('CREATE TABLE t (noise bytea); CREATE TEMP TABLE mine AS SELECT 7');

      limitFiles(1e6);
      await expect(fill(), 'in the log').rejects.toMatchObject({ code: '53100' });
      await expect(writer.query(`CREATE TABLE ballast AS ${BALLAST}`), 'in a load').rejects.toMatchObject({
        code: '53100',
      });
      await expectWhole();
      limitFiles(702_000);
      await expect(writer.query('SELECT didgets.backup($1)', [`${path}.backup`])).rejects.toMatchObject({
        code: '53100',
      });

      limitFiles('unlimited');
      await writer.query(`CREATE TABLE ballast AS ${BALLAST}`);
      await writer.query('CHECKPOINT');
      limitFiles(20e6);
      await reader.query('BEGIN; DECLARE unread CURSOR FOR TABLE ballast; FETCH unread');
      // The log has room, but a checkpoint cannot grow the pod's file. The engine then has to read the pod again.
      // A writer that was not waiting for that checkpoint hears only that its transaction was lost.
      const fillOn = (error: pg.DatabaseError) => (error.code === '40001' ? fill() : Promise.reject(error));
      await expect(fill().catch(fillOn), 'in a checkpoint').rejects.toMatchObject({ code: '53100' });
      await vi.waitFor(() => expect(server.output.stderr).toContain('reopening the pod'), 10_000);
      await expect(reader.query('FETCH ALL unread')).rejects.toMatchObject({ code: '40001' });
      await reader.query('ROLLBACK');
      await expectWhole();
      expect(await textRows(writer, 'TABLE mine')).toEqual([['7']]);

      limitFiles('unlimited');
      await insert();
      await expectWhole();
      limitFiles(1);
    } finally {
      expect((await server.stop()).code).toBe(0);
    }
    const gateway = await startGateway({ path });
    await connected(gateway.url, async (client) => {
      expect(await textRows(client, 'SELECT count(*) FROM t')).toEqual([[String(rows)]]);
      expect(await textRows(client, CHECK)).toEqual([]);
    }).finally(gateway.stop);
  },
);

test('an internal error of the engine fails one statement, and no other transaction', async () => {
  const gateway = await startGateway({ path: join(folder, 'internal.pod') });
  await connected(gateway.url, async (client) => {
    await client.query('BEGIN; CREATE TABLE t AS SELECT 1');
    // No SQL of ours is known to cause one, so this goes to the engine directly.
    const fault = `SELECT format FROM pod.main.didget_pod a GROUP BY format
                   HAVING (SELECT count(*) FROM pod.main.records WHERE try(a.format * 2) > 0) > 0`;
    const failure = await gateway.pod
      .connect('test')
      .begin()
      .rows(asSql(fault), [])
      .catch((error) => error);
    expect(failure).toMatchObject({ code: 'XX000', fields: { detail: 'INTERNAL Error.' } });
    await client.query('COMMIT');
    expect(await textRows(client, 'TABLE t')).toEqual([['1']]);
  }).finally(gateway.stop);
});

test('a damaged block is an error, never a wrong answer, and the check names its table', async () => {
  const path = join(folder, 'damaged.pod');
  const run = async (work: (client: pg.Client) => Promise<unknown>) => {
    const gateway = await startGateway({ path });
    await connected(gateway.url, work).finally(gateway.stop);
  };
  await run((client) => client.query(`CREATE TABLE sound AS SELECT 1; CREATE TABLE hurt AS ${BALLAST} LIMIT 200000`));
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
  await run(async (client) => {
    await expect(client.query('SELECT sum(a + b + c) FROM hurt')).rejects.toMatchObject({ code: 'XX001' });
    expect(await textRows(client, CHECK)).toEqual([
      ['table postgres.public.hurt', 'it cannot be read: the pod file is damaged'],
    ]);
    expect(await textRows(client, 'TABLE sound')).toEqual([['1']]);
  });
});

test('SIGTERM lets a running statement finish, rolls back the rest and leaves one file', async () => {
  const path = join(folder, 'stopped.pod');
  const server = await serveDidgets(['--pod', path]);
  const [busy, open] = [await connect(server.url), await connect(server.url)];
  await open.query('CREATE TABLE t AS SELECT 1 AS i');
  await open.query('BEGIN; INSERT INTO t VALUES (2)');
  const ended = new Promise((resolve) => open.once('error', resolve));
  const waiting = busy.query('INSERT INTO t VALUES (3)');
  await connected(server.url, async (client) => {
    const isWaiting = `SELECT 1 FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'INSERT%'`;
    while ((await textRows(client, isWaiting)).length === 0) await sleep(5);
  });
  const stopped = server.stop();
  expect(await ended).toMatchObject({ code: '57P01' });
  expect((await waiting).rowCount).toBe(1);
  expect((await stopped).code).toBe(0);
  expect(['.wal', '.tmp', '.server'].filter((end) => existsSync(path + end))).toEqual([]);
  const gateway = await startGateway({ path });
  const rows = await connected(gateway.url, (client) => textRows(client, 'TABLE t ORDER BY 1')).finally(gateway.stop);
  expect(rows).toEqual([['1'], ['3']]);
});

test('loads, sorts and joins that are larger than the memory limit spill to disk and finish', async () => {
  const path = join(folder, 'spill.pod');
  const gateway = await startGateway({ path, podOptions: { memoryLimit: '100MB' } });
  const ROWS = 600_000;
  const spills = async <Result>(work: Promise<Result>) => {
    let spilled = false;
    const watch = setInterval(
      () => (spilled ||= existsSync(`${path}.tmp`) && readdirSync(`${path}.tmp`).length > 0),
      2,
    );
    const result = await work.finally(() => clearInterval(watch));
    expect(spilled).toBe(true);
    return result;
  };
  await connected(gateway.url, async (client) => {
    await client.query('CREATE TABLE t (i int PRIMARY KEY, s text)');
    const lines = function* () {
      for (let i = 0; i < ROWS; i += 1000) {
        yield Array.from(
          { length: 1000 },
          (_, at) => `${i + at}\t${String(((i + at) * 7919) % ROWS).padEnd(250, 'x')}\n`,
        ).join('');
      }
    };
    await spills(pipeline(Readable.from(lines()), client.query(copyStreams.from('COPY t FROM STDIN'))));
    const sorted = `SELECT count(*), max(n) FILTER (WHERE s LIKE '0x%') FROM (SELECT s, row_number() OVER (ORDER BY s) n FROM t) t`;
    expect(await spills(textRows(client, sorted))).toEqual([[String(ROWS), '1']]);
    const joined = 'SELECT count(*) FROM t a JOIN t b USING (s) WHERE a.i + b.i = 2 * a.i';
    expect(await spills(textRows(client, joined))).toEqual([[String(ROWS)]]);
  }).finally(gateway.stop);
  expect(existsSync(`${path}.tmp`)).toBe(false);
});
