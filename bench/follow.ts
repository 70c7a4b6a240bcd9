/**
 * Follows a Postgres table into a pod, beside Postgres's own logical replication into a second Postgres: the lag under
 * steady writes, what that costs a dashboard, how fast a backlog drains, and memory at ten times the backlog.
 * Usage: tsx bench/follow.ts [--rows 5000000] [--seconds 20] [--backlog 200000] [--only lag,backlog,long-backlog,memory]
 * With `--only -` it sets up once, and then runs each part that is named on a line of its input.
 */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type pg from 'pg';
import { serveDidgets } from '../test/support/cli.js';
import { connect, connected, textRows } from '../test/support/client.js';
import { LOGICAL_REPLICATION, PASSWORD, startPostgres } from '../test/support/postgres.js';
import { Random } from '../test/support/random/random.js';

const { values } = parseArgs({
  options: {
    rows: { type: 'string', default: '5000000' },
    seconds: { type: 'string', default: '20' },
    backlog: { type: 'string', default: '200000' },
    only: { type: 'string', default: 'lag,backlog,long-backlog,memory' },
  },
});
const [rows, seconds, backlog] = [values.rows, values.seconds, values.backlog].map(Number);
const RATE = 1000;
const CHANGES_A_TRANSACTION = 10;
/** Low enough that the smaller backlog reaches it too. */
const ENGINE_LIMIT = '256MB';

const TABLE = `CREATE TABLE orders (id bigint NOT NULL, customer_id int NOT NULL, placed timestamp NOT NULL,
  quantity smallint NOT NULL, price numeric(12,2) NOT NULL, status varchar(10) NOT NULL, note varchar(60))`;
const row = (
  id: string,
) => `${id}, ${id} * 7919 % 1000003, timestamp '2020-01-01' + ${id} * interval '7 s', 1 + ${id} % 50,
  ${id} * 31 % 99991 / 100.0, (ARRAY['new', 'paid', 'shipped', 'returned'])[1 + ${id} % 4], 'leave at door ' || ${id} * 13 % 100003`;
const FILL = `${TABLE}; INSERT INTO orders SELECT ${row('n')} FROM generate_series(1, ${rows}::int8) n; ALTER TABLE orders ADD PRIMARY KEY (id)`;
const DASHBOARD = 'SELECT status, count(*), sum(price * quantity) FROM orders GROUP BY status ORDER BY status';
/** A third of the changes insert, a half update a random row, and the rest delete one. */
const CHANGE = `CREATE SEQUENCE ids START ${rows + 1};
  CREATE FUNCTION change(dice float8, target int8) RETURNS void LANGUAGE plpgsql AS $$ DECLARE n int8; BEGIN
    IF dice < 1 / 3.0 THEN n := nextval('ids'); INSERT INTO orders VALUES (${row('n')});
    ELSIF dice < 5 / 6.0 THEN UPDATE orders SET status = 'paid', price = price + 1 WHERE id = target;
    ELSE DELETE FROM orders WHERE id = target; END IF; END $$`;

const run = (url: string, sql: string) => connected(url, (client) => textRows(client, sql));
const quantile = (samples: number[], part: number) =>
  samples.toSorted((a, b) => a - b)[Math.floor((samples.length - 1) * part)];
const ms = (value: number) => `${value.toFixed(0)} ms`;

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const tuned = { shared_buffers: '1GB', max_wal_size: '8GB', checkpoint_timeout: '1h' };
const [source, subscriber] = await Promise.all([
  startPostgres({ ...LOGICAL_REPLICATION, ...tuned }),
  startPostgres({ ...tuned, wal_retrieve_retry_interval: '10ms' }),
]);
await Promise.all([run(source.url, `${FILL}; ${CHANGE}`), run(subscriber.url, FILL)]);
await Promise.all([source, subscriber].map(({ url }) => run(url, 'VACUUM ANALYZE orders')));
await run(source.url, 'CREATE PUBLICATION peer FOR TABLE orders');
await run(
  subscriber.url,
  `CREATE SUBSCRIPTION peer CONNECTION '${source.url}' PUBLICATION peer WITH (copy_data = false, enabled = false)`,
);

let server: Awaited<ReturnType<typeof serveDidgets>> | undefined;
const pod = {
  name: 'pod',
  url: '',
  async start(...flags: string[]) {
    server = await serveDidgets(['--pod', join(folder, 'copy.pod'), '--no-browser', ...flags], {
      env: { DIDGETS_PASSWORD: PASSWORD },
    });
    pod.url = Object.assign(new URL(server.url), { password: PASSWORD }).href;
  },
  stop: async () => void (await server?.stop()),
};
const peer = {
  name: 'Postgres subscriber',
  url: subscriber.url,
  start: async () => void (await run(subscriber.url, 'ALTER SUBSCRIPTION peer ENABLE')),
  stop: async () => void (await run(subscriber.url, 'ALTER SUBSCRIPTION peer DISABLE')),
};
type Replica = typeof pod | typeof peer;

/** One row that each replica is polled for. A transaction that is seen there has all earlier ones before it. */
const newest = async (client: pg.Client) => Number((await textRows(client, 'SELECT at FROM pulse'))[0][0]);
let pulses = 0;
const pulse = () => run(source.url, `UPDATE pulse SET at = ${++pulses}`);

async function arrival({ url }: Replica) {
  await connected(url, async (client) => {
    while ((await newest(client)) < pulses) await sleep(20);
  });
}

async function requireEqual({ name, url }: Replica) {
  const [ours, theirs] = await Promise.all([run(url, DASHBOARD), run(source.url, DASHBOARD)]);
  if (String(ours) !== String(theirs)) throw new Error(`The ${name} differs from the source.`);
}

/** One-row transactions at a steady rate. Every twentieth is a pulse, whose time of commit is noted. */
async function write(forSeconds: number, committed = new Map<number, number>()) {
  const [client, random, started] = [await connect(source.url), new Random(pulses), performance.now()];
  const total = RATE * forSeconds;
  for (let count = 1; count <= total; count++) {
    const early = started + (count * 1000) / RATE - performance.now();
    if (early > 2) await sleep(early);
    if (count % 20 === 0) {
      await client.query(`UPDATE pulse SET at = ${pulses + 1}`);
      committed.set(++pulses, performance.now());
    } else {
      await client.query({
        name: 'change',
        text: 'SELECT change($1, $2)',
        values: [random.next(), 1 + random.below(rows)],
      });
    }
  }
  await client.end();
  return total / ((performance.now() - started) / 1000);
}

async function dashboardTimes({ url }: Replica, isOver: (runs: number) => boolean) {
  const times: number[] = [];
  await connected(url, async (client) => {
    while (!isOver(times.length)) {
      const started = performance.now();
      await client.query(DASHBOARD);
      times.push(performance.now() - started);
      await sleep(200);
    }
  });
  return times;
}

async function measureLag(replica: Replica) {
  await replica.start();
  await arrival(replica);
  const alone = quantile(await dashboardTimes(replica, (runs) => runs === 9), 0.5);
  const [committed, lags] = [new Map<number, number>(), [] as number[]];
  let isOver = false;
  const watch = connected(replica.url, async (client) => {
    for (; !isOver || committed.size > 0; await sleep(10)) {
      const seen = await newest(client);
      for (const [number, time] of committed)
        if (number <= seen && committed.delete(number)) lags.push(performance.now() - time);
    }
  });
  const [rate, beside] = await Promise.all([
    write(seconds, committed).finally(() => (isOver = true)),
    dashboardTimes(replica, () => isOver),
    watch,
  ]);
  await requireEqual(replica);
  await replica.stop();
  const busy = quantile(beside, 0.5);
  console.log(
    `${replica.name}: ${rate.toFixed(0)} transactions/s, lag ${ms(quantile(lags, 0.5))} median, ${ms(quantile(lags, 0.99))} p99; ` +
      `dashboard ${ms(alone)} alone, ${ms(busy)} meanwhile (${(busy / alone).toFixed(2)} times)`,
  );
}

async function catchUpBoth() {
  await pulse();
  for (const replica of [pod, peer]) {
    await replica.start();
    await arrival(replica);
    await replica.stop();
  }
}

async function makeBacklog(changes: number) {
  await run(
    source.url,
    `DO $$ BEGIN PERFORM setseed(1 / ${pulses + 1}.0); FOR i IN 1..${changes} LOOP PERFORM change(random(), 1 + (random() * ${rows - 1})::int8);
      IF i % ${CHANGES_A_TRANSACTION} = 0 THEN COMMIT; END IF; END LOOP; END $$`,
  );
  await pulse();
}

/** From when the replica is running until it shows the last change. */
async function drain(replica: Replica, ...flags: string[]) {
  await replica.start(...flags);
  const started = performance.now();
  await arrival(replica);
  const time = (performance.now() - started) / 1000;
  const [[sender]] = await run(source.url, 'SELECT pid FROM pg_stat_replication ORDER BY backend_start DESC');
  const outcome = { time, sending: cpuSeconds(Number(sender)), peak: replica === pod ? peakMb(server!.pid) : 0 };
  await requireEqual(replica);
  await replica.stop();
  return outcome;
}

function cpuSeconds(pid: number) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}

const peakMb = (pid: number) => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024;

async function measureBacklog(changes: number) {
  await catchUpBoth();
  await makeBacklog(changes);
  const [ours, theirs] = [await drain(pod), await drain(peer)];
  console.log(
    `${changes} changes drain in ${ours.time.toFixed(2)} s, and in ${theirs.time.toFixed(2)} s into Postgres ` +
      `(${(theirs.time / ours.time).toFixed(2)} times as fast); the source's sender worked for ` +
      `${ours.sending.toFixed(2)} s and ${theirs.sending.toFixed(2)} s`,
  );
}

async function measureMemory(changes: number) {
  await makeBacklog(changes);
  const { time, peak } = await drain(pod, '--memory-limit', ENGINE_LIMIT);
  console.log(
    `${changes} changes with the engine limited to ${ENGINE_LIMIT}: ${time.toFixed(1)} s, ${peak.toFixed(0)} MB at the peak`,
  );
}

const PARTS: Record<string, (() => Promise<void>) | undefined> = {
  async lag() {
    await catchUpBoth();
    for (const replica of [pod, peer]) await measureLag(replica);
  },
  backlog: () => measureBacklog(backlog),
  'long-backlog': () => measureBacklog(backlog * 10),
  async memory() {
    for (const changes of [backlog, backlog * 10]) await measureMemory(changes);
  },
};

try {
  for (const { url } of [source, subscriber])
    await run(url, 'CREATE TABLE pulse (id int PRIMARY KEY, at int); INSERT INTO pulse VALUES (1, 0)');
  await run(source.url, 'ALTER PUBLICATION peer ADD TABLE pulse');
  await peer.start();
  await run(subscriber.url, 'ALTER SUBSCRIPTION peer REFRESH PUBLICATION WITH (copy_data = false)');
  await peer.stop();
  await pod.start();
  await run(pod.url, `CALL didgets.import('${source.url}', follow => true)`);
  await pod.stop();
  console.log(`${rows.toLocaleString('en-US')} rows`);

  for await (const name of values.only === '-' ? createInterface(process.stdin) : values.only.split(',')) {
    const part = PARTS[name];
    if (!part) throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
    await part();
  }
} finally {
  await pod.stop();
  await Promise.all([source.stop(), subscriber.stop()]);
  rmSync(folder, { recursive: true, force: true });
}
