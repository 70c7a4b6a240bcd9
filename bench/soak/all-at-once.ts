// A bad day: every kind of client at the same time. Any error or wrong result ends the run.
import { statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { connect, connected, textRows } from '../../test/support/client.js';
import { rawClient, send } from '../../test/support/raw-client.js';
import { printHeader, printRow } from '../queries/measure.js';
import { peakMemory, percentile, residentMemory, whileProbed } from './measure.js';

const WRITERS = [1, 2, 3, 4];
const PERIODS = 4;
const SET_UP = `CREATE MATERIALIZED VIEW recent AS SELECT id, region, amount FROM big WHERE id > 900000;
  ${WRITERS.map((n) => `CREATE TABLE counts${n} AS SELECT id, 0 AS moves FROM generate_series(1, 10000) id;`).join('')}`;
const DASHBOARD = `SELECT region, count(*), sum(amount) FROM big GROUP BY 1 ORDER BY 3 DESC LIMIT 10`;
const RUNAWAY = String.raw`SET LOCAL statement_timeout = '3s'; SELECT count(*) FROM big, small WHERE body || name ~ '(\w+) .*\1x'`;

const megabytes = (path: string) => (statSync(path, { throwIfNoEntry: false })?.size ?? 0) / 2 ** 20;

/** Reads up to ReadyForQuery, and gives the last bytes before it. */
function endOfAnswer(socket: Socket) {
  return new Promise<string>((resolve) => {
    let tail = '';
    socket.removeAllListeners('data').on('close', () => resolve(tail));
    socket.resume().on('data', (bytes: Buffer) => {
      tail = (tail + bytes.subarray(-400).toString('latin1')).slice(-400);
      if (tail.endsWith('Z\0\0\0\x05I')) resolve(tail);
    });
  });
}

export async function allAtOnce(url: string, pid: number, pod: string, seconds: number) {
  await connected(url, (client) => client.query(SET_UP));
  const idle = await connect(url);
  await idle.query('BEGIN; SELECT * FROM small');
  const stalled = await rawClient(url);
  stalled.socket.pause();
  stalled.write(send.query('SELECT * FROM big'));

  let isOver = false;
  const repeat = (pauseMs: number, step: (client: pg.Client, round: number) => Promise<unknown>) =>
    connected(url, async (client) => {
      let rounds = 0;
      for (; !isOver; await sleep(pauseMs)) await step(client, rounds++);
      return rounds;
    });
  const write = (table: number) =>
    repeat(50, (client, round) =>
      client.query(`UPDATE counts${table} SET moves = moves + 1 WHERE id % 10 = ${round % 10}`),
    );
  const runAway = async (client: pg.Client) => {
    const code = await client.query(RUNAWAY).catch((error) => error.code);
    if (code !== '57014') throw new Error(`the runaway query ended with ${code}`);
  };
  const working = Promise.all([
    repeat(500, (client) => client.query(DASHBOARD)),
    repeat(500, (client) => client.query(DASHBOARD)),
    repeat(0, runAway),
    repeat(1000, (client) => client.query('REFRESH MATERIALIZED VIEW recent')),
    ...WRITERS.map(write),
  ]);

  console.log(
    `At the start: ${Math.round(residentMemory(pid))} MB of memory, a pod of ${Math.round(megabytes(pod))} MB.\n`,
  );
  printHeader(
    'Until, s',
    '`SELECT 1`, p99 ms',
    'Look-up, p99 ms',
    'Login, worst ms',
    'Peak memory, MB',
    'Pod, MB',
    'Log, MB',
  );
  for (let period = 1; period <= PERIODS; period++) {
    const wait = () => Promise.race([sleep((seconds * 1000) / PERIODS), working]);
    const { result: peak, constant, lookUp, login } = await whileProbed(url, () => peakMemory(pid, wait));
    const waits = [percentile(constant, 0.99), percentile(lookUp, 0.99), Math.max(...login)];
    printRow((seconds * period) / PERIODS, ...waits, peak, megabytes(pod), megabytes(`${pod}.wal`));
  }
  isOver = true;
  const [first, second, runaways, refreshes, ...updates] = await working;

  for (const [at, rounds] of updates.entries()) {
    const [[moves]] = await textRows(idle, `SELECT sum(moves) FROM counts${WRITERS[at]}`);
    if (Number(moves) !== rounds * 1000) throw new Error(`${rounds} updates of 1,000 rows left ${moves} moves`);
  }
  const ending = await endOfAnswer(stalled.socket);
  if (!ending.includes('SELECT 1000000\0')) throw new Error(`the stalled client got ${JSON.stringify(ending)}`);
  stalled.close();
  await idle.end();
  const commits = updates.reduce((sum, rounds) => sum + rounds);
  console.log(
    `\n${first + second} dashboards, ${runaways} timeouts, ${refreshes} refreshes, ${commits} updates; no errors.`,
  );
}
