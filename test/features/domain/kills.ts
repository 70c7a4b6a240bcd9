/**
 * Three pods of one domain, each a process: `a` is written, `s` is its standby and `f` follows its tables. The two reach
 * `a` through a relay. Each round kills one of the three, or cuts the relay's connections, at a seeded moment.
 */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect as dial, createServer, type AddressInfo, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { didgets, serveDidgets } from '../../support/cli.js';
import { connected, textRows } from '../../support/client.js';
import { freePort } from '../../support/ports.js';
import { PASSWORD } from '../../support/postgres.js';
import { Random } from '../../support/random/random.js';
import { contentsOf } from './contents.js';
import { IMBALANCE, SCHEMA, TABLES, transaction } from './workload.js';

const rows = (url: string, sql: string) => connected(url, (client) => textRows(client, sql));
const isLostConnection = ({ code }: { code?: string }) =>
  !/^[0-9A-Z]{5}$/.test(code ?? '') || /^(08|57P|EPIPE)/.test(code!);

async function startRelay(port: number) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (near) => {
    const far = dial({ port, host: '127.0.0.1', noDelay: true });
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(one);
      one.on('error', () => {}).on('close', () => (sockets.delete(one), other.destroy()));
      one.pipe(other);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.forEach((socket) => socket.destroy());
  return { port: (server.address() as AddressInfo).port, cut, stop: () => (server.close(), cut()) };
}

async function podProcess(folder: string, name: string) {
  const [path, port] = [join(folder, `${name}.pod`), await freePort()];
  let server: Awaited<ReturnType<typeof serveDidgets>> | undefined;
  const env = { DIDGETS_PASSWORD: PASSWORD };
  return {
    port,
    url: `postgres://postgres:${PASSWORD}@127.0.0.1:${port}/postgres`,
    async start(...flags: string[]) {
      // A password is given once, since each start with one would give the role a new verifier.
      server = await serveDidgets(
        ['--pod', path, '--port', String(port), '--no-browser', '--no-supervisor', ...flags],
        { env: server ? {} : env },
      );
    },
    kill: () => server?.stop('SIGKILL'),
    command: (...args: string[]) => didgets([...args, '--pod', path], { env }),
  };
}

async function until(what: string, check: () => Promise<boolean>) {
  for (const deadline = Date.now() + 120_000; !(await check()); await sleep(100))
    assert(Date.now() < deadline, `waited in vain until ${what}`);
}

async function succeeds(command: ReturnType<typeof didgets>) {
  const { code, stdout, stderr } = await command;
  assert.equal(code, 0, stderr);
  return stdout.trim();
}

export async function runKills({
  seed,
  rounds,
  report = () => {},
}: {
  seed: number;
  rounds: number;
  report?: (line: string) => void;
}) {
  const folder = mkdtempSync(join(tmpdir(), 'didgets-domain-kills-'));
  const [a, s, f] = await Promise.all(['a', 's', 'f'].map((name) => podProcess(folder, name)));
  const relay = await startRelay(a.port);
  const counts = { commits: 0, reads: 0, kills: 0, cuts: 0 };
  const acknowledged: number[] = [];
  let isRunning = true;
  let failure: unknown;
  /** Repeats a step until the run ends, on a new connection whenever one is lost. */
  const repeat = async (url: string, step: (client: pg.Client) => Promise<void>) => {
    while (isRunning && !failure) {
      await connected(url, async (client) => {
        while (isRunning && !failure) await step(client);
      }).catch((error) =>
        error instanceof assert.AssertionError || !isLostConnection(error) ? (failure = error) : sleep(50),
      );
    }
  };
  try {
    await Promise.all([a.start(), f.start()]);
    await rows(a.url, SCHEMA);
    await succeeds(a.command('domain', 'create', 'acme', '--address', `127.0.0.1:${relay.port}`));
    const token = await succeeds(a.command('domain', 'invite'));
    await succeeds(f.command('domain', 'join', token));
    const reuse = await s.command('domain', 'join', token);
    assert.match(`${reuse.code} ${reuse.stderr}`, /^1 .*the token has been used/);
    await succeeds(s.command('domain', 'join', (await rows(f.url, 'SELECT didgets.invite()'))[0][0]!));
    await rows(
      a.url,
      `ALTER ROLE pod_s REPLICATION; GRANT pg_read_all_data TO pod_s; CALL didgets.share('public', 'f');
      ALTER ROLE pod_f REPLICATION; GRANT shop TO pod_f; GRANT CREATE ON DATABASE postgres TO pod_f`,
    );

    let receipts = 0;
    const writers = [1, 2].map((writer) => {
      const random = new Random(seed * 10 + writer);
      return repeat(a.url, async (client) => {
        const receipt = ++receipts;
        await client.query(transaction(random, receipt));
        acknowledged.push(receipt);
        await sleep(20);
      });
    });
    await Promise.all([s.start('--standby-of', 'a'), rows(f.url, `CALL didgets.import('a', follow => true)`)]);
    const readers = [s, f].map(({ url }) =>
      repeat(url, async (client) => {
        assert.equal(Number((await textRows(client, IMBALANCE))[0][0]), 0, `${url} shows part of a transaction`);
        counts.reads++;
        await sleep(20);
      }),
    );

    const random = new Random(seed);
    for (let round = 0; round < rounds && !failure; round++) {
      const goal = acknowledged.length + 10 + random.below(30);
      await until('more was written', async () => acknowledged.length >= goal || failure !== undefined);
      await sleep(random.below(100));
      const victim = [a, s, f, undefined][round < 4 ? round : random.below(4)];
      if (!victim) relay.cut();
      await victim?.kill();
      await victim?.start();
      counts[victim ? 'kills' : 'cuts']++;
      report(`round ${round + 1}: ${acknowledged.length} commits`);
    }
    isRunning = false;
    await Promise.all([...writers, ...readers]);
    if (failure) throw failure;
    counts.commits = acknowledged.length;

    await rows(f.url, `CALL didgets.catch_up('public', '2 min')`);
    const [[end]] = await rows(a.url, 'SELECT pg_current_wal_lsn()');
    await until(
      'the standby caught up',
      async () => (await rows(s.url, `SELECT pg_last_wal_replay_lsn() >= '${end}'`))[0][0] === 't',
    );
    const [source, standby, follower] = await Promise.all([a, s, f].map(({ url }) => contentsOf(url)));
    assert.deepEqual(standby, source);
    for (const table of TABLES) assert.deepEqual(follower[table], source[table], `${table} differs on the follower`);
    const kept = new Set(source.receipts);
    assert.deepEqual(
      acknowledged.filter((receipt) => !kept.has(`["${receipt}"]`)),
      [],
    );

    await f.kill();
    await succeeds(a.command('domain', 'remove', 'f'));
    await f.start();
    const refusal = 'SELECT error FROM didgets.replication';
    await until('the removed member was refused', async () =>
      /not a member of domain/.test((await rows(f.url, refusal))[0][0] ?? ''),
    );

    await a.kill();
    await succeeds(s.command('pod', 'promote'));
    await rows(s.url, transaction(random, ++receipts));
    assert.equal(Number((await rows(s.url, IMBALANCE))[0][0]), 0);
    assert.deepEqual(await rows(s.url, 'SELECT * FROM didgets.check_pod()'), []);
    return counts;
  } finally {
    isRunning = false;
    await Promise.all([a, s, f].map((pod) => pod.kill()));
    relay.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
