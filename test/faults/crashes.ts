import assert from 'node:assert/strict';
import { readdirSync, readlinkSync, statSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { serveDidgets, spawnDidgets } from '../support/cli.js';
import { connect, connected, textRows } from '../support/client.js';
import { Random } from '../support/random/random.js';

const BATCH_ROWS = 6000;
const BULK_ROWS = 130_000;
const BATCHES_KEPT = 4;

const SET_UP = `
  CREATE TABLE IF NOT EXISTS accounts (id int PRIMARY KEY, balance int NOT NULL, marks text[]);
  INSERT INTO accounts SELECT i, 0, ARRAY['m' || i] FROM generate_series(0, 4999) i ON CONFLICT DO NOTHING;
  CREATE TABLE IF NOT EXISTS ledger (id serial PRIMARY KEY, transfer int, account int REFERENCES accounts, amount int);
  CREATE TABLE IF NOT EXISTS loaded (batch int, words text[], filler text);
  CREATE TABLE IF NOT EXISTS tally (step int PRIMARY KEY, transfers bigint);
  CREATE MATERIALIZED VIEW IF NOT EXISTS sides WITH (incremental) AS
    SELECT (SELECT count(*) FROM ledger) AS entries, (SELECT count(*) FROM tally) AS steps;
  CREATE TABLE IF NOT EXISTS replaced (round int, i int)`;

/** Work in numbered steps, each one transaction. `found` gives the last step that the pod has, and checks it is whole. */
interface Job {
  step(client: pg.Client, number: number): Promise<unknown>;
  found(client: pg.Client): Promise<number>;
}

const only = async (client: pg.Client, sql: string) => (await textRows(client, sql))[0].map(Number);

const JOBS: Record<string, Job> = {
  writes: {
    async step(client, number) {
      const [from, to] = [(number * 37) % 5000, (number * 101 + 1) % 5000];
      await client.query('BEGIN');
      await client.query('INSERT INTO ledger (transfer, account, amount) VALUES ($1, $2, -1), ($1, $3, 1)', [
        number,
        from,
        to,
      ]);
      await client.query(`UPDATE accounts SET balance = balance - 1, marks = '{t${number}}' WHERE id = ${from}`);
      await client.query(`UPDATE accounts SET balance = balance + 1 WHERE id = ${to}`);
      await client.query('COMMIT');
    },
    async found(client) {
      const [last, rows, transfers] = await only(
        client,
        'SELECT max(transfer), count(*), count(DISTINCT transfer) FROM ledger',
      );
      assert.deepEqual([rows, transfers], [last * 2, last], 'the ledger has two rows for each transfer');
      const wrong = `SELECT count(*) FROM accounts LEFT JOIN (SELECT account, sum(amount) FROM ledger GROUP BY 1) l
                     ON account = id WHERE balance <> coalesce(sum, 0)`;
      assert.deepEqual(await only(client, wrong), [0], 'the balances follow from the ledger');
      return last;
    },
  },
  ddl: {
    step: (client, number) =>
      client.query(`CREATE TABLE shape_${number} (id serial PRIMARY KEY); INSERT INTO shape_${number} DEFAULT VALUES;
                    ALTER TABLE shape_${number} ADD made int DEFAULT ${number}; DROP TABLE IF EXISTS shape_${number - 1}`),
    async found(client) {
      const names = (await textRows(client, `SELECT tablename FROM pg_tables WHERE tablename LIKE 'shape%'`)).flat();
      if (names.length === 0) return 0;
      const last = Number(names[0]!.slice('shape_'.length));
      assert.deepEqual([names.length, await textRows(client, `TABLE ${names[0]}`)], [1, [['1', String(last)]]]);
      return last;
    },
  },
  // It reads what the first job writes, so it is replayed on newer snapshots. Both jobs maintain one view.
  savepoints: {
    async step(client, number) {
      await client.query(`BEGIN; INSERT INTO tally VALUES (${number}, 0); SAVEPOINT s; DELETE FROM tally`);
      await client.query('ROLLBACK TO s');
      await client.query(`UPDATE tally SET transfers = (SELECT count(*) FROM ledger) WHERE step = ${number}; COMMIT`);
    },
    async found(client) {
      const [last, rows, seen] = await only(client, 'SELECT max(step), count(*), max(transfers) FROM tally');
      const [entries] = await only(client, 'SELECT count(*) FROM ledger');
      assert.equal(rows, last, 'the tally has a row for each step');
      assert.ok(seen <= entries, 'no commit is kept without one that it had read');
      assert.deepEqual(await only(client, 'TABLE sides'), [entries, rows], 'the view follows both tables');
      return last;
    },
  },
  // So many rows go straight to the pod's file, into blocks that a checkpoint has freed.
  refreshes: {
    async step(client, number) {
      if (number % 3 === 0) await client.query('VACUUM FULL replaced');
      await client.query(`TRUNCATE replaced; INSERT INTO replaced SELECT ${number}, generate_series(1, ${BULK_ROWS})`);
    },
    async found(client) {
      const [last, first, sum] = await only(client, 'SELECT max(round), min(round), sum(i) FROM replaced');
      assert.deepEqual([first, sum], [last, last && (BULK_ROWS * (BULK_ROWS + 1)) / 2], 'one whole round is there');
      return last;
    },
  },
  // Each batch writes about 2 MB to the log, so a checkpoint is due every few batches.
  imports: {
    async step(client, number) {
      const random = new Random(number);
      const filler = () => Array.from({ length: 30 }, () => random.below(2 ** 32).toString(16)).join('');
      const lines = Array.from({ length: BATCH_ROWS }, (_, row) => `${number}\t{b${number},r${row}}\t${filler()}\n`);
      await client.query(`BEGIN; DELETE FROM loaded WHERE batch <= ${number - BATCHES_KEPT}`);
      await pipeline(Readable.from([lines.join('')]), client.query(copyStreams.from('COPY loaded FROM STDIN')));
      await client.query('COMMIT');
    },
    async found(client) {
      const [last, rows, batches] = await only(
        client,
        'SELECT max(batch), count(*), count(DISTINCT batch) FROM loaded',
      );
      const kept = Math.min(last, BATCHES_KEPT);
      assert.deepEqual([rows, batches], [kept * BATCH_ROWS, kept], 'every batch is whole');
      assert.deepEqual(await only(client, `SELECT count(*) FROM loaded WHERE words = 'b${last}'`), [
        last && BATCH_ROWS,
      ]);
      return last;
    },
  },
};

const MOMENTS = ['at work', 'in a checkpoint', 'at work', 'while stopping', 'at work', 'while starting'] as const;

/**
 * Kills a server again and again while five clients write. After each kill the pod must have every acknowledged commit, at most the one
 * commit more that each client was waiting for, no part of any other, and nothing that `check_pod` objects to.
 */
export async function crashRepeatedly(
  path: string,
  kills: number,
  seed: number,
  report: (line: string) => void = () => {},
) {
  const random = new Random(seed);
  const acknowledged = Object.fromEntries(Object.keys(JOBS).map((name) => [name, 0]));
  for (let round = 0; round <= kills; round++) {
    const moment = MOMENTS[round % MOMENTS.length];
    if (moment === 'while starting' && round < kills) {
      await killWhileStarting(path, random);
      report(`kill ${round + 1} ${moment}`);
      continue;
    }
    const server = await serveDidgets(['--pod', path, '--no-supervisor']);
    try {
      await connected(server.url, async (client) => {
        if (round === 0) await client.query(SET_UP);
        for (const [name, job] of Object.entries(JOBS)) {
          const last = await job.found(client);
          assert.ok(
            [0, 1].includes(last - acknowledged[name]),
            `${name}: found ${last}, acknowledged ${acknowledged[name]}`,
          );
          acknowledged[name] = last;
        }
        assert.deepEqual(await textRows(client, 'SELECT * FROM didgets.check_pod()'), []);
      });
      if (round === kills) break;

      const before = { ...acknowledged };
      let killed = false;
      const work = Promise.all(
        Object.entries(JOBS).map(async ([name, job]) => {
          const client = await connect(server.url);
          try {
            for (; ; acknowledged[name]++) await job.step(client, acknowledged[name] + 1);
          } catch (error) {
            if (!killed) throw error;
          }
        }),
      );
      const until = async (condition: () => boolean) => {
        while (!condition()) await Promise.race([work, sleep(1)]);
      };
      await until(() => Object.keys(JOBS).every((name) => acknowledged[name] > before[name]));
      if (moment === 'in a checkpoint') {
        // Small commits go to the log alone, so a change to the pod's own file is a checkpoint.
        const { mtimeMs } = statSync(path);
        await until(() => statSync(path).mtimeMs !== mtimeMs);
      }
      await Promise.race([work, sleep(random.below(moment === 'in a checkpoint' ? 30 : 400))]);
      killed = true;
      if (moment === 'while stopping') await Promise.race([server.stop(), sleep(random.below(250))]);
      await server.stop('SIGKILL');
      await work;
      report(`kill ${round + 1} ${moment}: ${JSON.stringify(acknowledged)}`);
    } finally {
      await server.stop('SIGKILL');
    }
  }
  return acknowledged;
}

/** The moment is counted from when the server opens the pod's file, where that can be seen. */
async function killWhileStarting(path: string, random: Random) {
  const { child, output, ended } = spawnDidgets(['serve', '--no-supervisor', '--port', '0', '--pod', path]);
  while (child.exitCode === null && output.stdout === '' && !hasOpen(child.pid!, path)) await sleep(2);
  await sleep(random.below(300));
  child.kill('SIGKILL');
  await ended;
}

function hasOpen(pid: number, path: string) {
  try {
    return readdirSync(`/proc/${pid}/fd`).some((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`) === path);
  } catch {
    return false;
  }
}
