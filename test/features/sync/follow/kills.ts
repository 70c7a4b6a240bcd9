/** Runs the workload against a source while the pod that follows it, and sometimes the source, is killed. */
import { deepStrictEqual, equal, ok } from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serveDidgets } from '../../../support/cli.js';
import { connect, connected, textRows } from '../../../support/client.js';
import { startGateway } from '../../../support/gateway.js';
import { PASSWORD } from '../../../support/postgres.js';
import { Random } from '../../../support/random/random.js';
import { contents, copyAndSource, startSource, type SourceName } from './sources.js';
import { BALANCE, FOLD, schemaSql, SHIFTING, Workload } from './workload.js';

/** With these, a crash leaves MySQL's tables and binlog in agreement, so nothing needs to be copied again. */
const DURABLE = ['--sync-binlog=1', '--innodb-flush-log-at-trx-commit=1'];
const HAS_COMMITTED = 'SELECT last_commit IS NOT NULL FROM didgets.replication';
const STUCK_MS = 120_000;
const KILLS_A_COMPARISON = 5;

export interface KillOptions {
  readonly seed: number;
  readonly kills: number;
  /** The source is killed too, after every so many of the pod. */
  readonly sourceEvery: number;
  /** Hears of each comparison that has passed. */
  readonly onEqual?: (podKills: number) => void;
}

export async function runKills(name: SourceName, { seed, kills, sourceEvery, onEqual }: KillOptions) {
  const folder = mkdtempSync(join(tmpdir(), 'didgets-kills-'));
  const [source, scratch] = await Promise.all([startSource(name, DURABLE), startGateway()]);
  const serve = async () => {
    // The pod's own process is killed. Under a supervisor it would end itself, and only between two events.
    const flags = ['--pod', join(folder, 'copy.pod'), '--no-browser', '--no-supervisor'];
    const server = await serveDidgets(flags, { env: { DIDGETS_PASSWORD: PASSWORD } });
    return { ...server, url: Object.assign(new URL(server.url), { password: PASSWORD }).href };
  };
  let pod = await serve();
  const outcome = {
    podKills: 0,
    sourceKills: 0,
    transactions: 0,
    comparisons: 0,
    rowsCompared: 0,
    balanceReads: 0,
    needlessCopies: [] as string[],
  };
  const noteCopies = () => {
    const logged = [...(pod.output.stdout + pod.output.stderr).matchAll(/follow_copying.*/g)].join('\n');
    const entries = [...logged.matchAll(/\w+\.(\w+): ([^;"]*)/g)];
    outcome.needlessCopies.push(...entries.filter(([, table]) => !SHIFTING.test(table)).map(([entry]) => entry));
  };
  const database = await source.create();
  try {
    await database.run(schemaSql(source));
    await connected(pod.url, (client) =>
      client.query(`CALL didgets.import($1, follow => true, ${FOLD})`, [database.url]),
    );
    const [workload, random] = [new Workload(source, seed), new Random(seed + 1)];

    /** Works until `interruption` has ended, and meanwhile reads the balance from the pod. */
    const work = async (interruption: () => Promise<unknown>, mayFail: boolean) => {
      const [link, reader] = await Promise.all([database.open(), connect(pod.url)]);
      // The moment goes by work done, not by the clock, so a busy machine tests as much as an idle one.
      const due = workload.transactions + 5 + random.below(60);
      let awaitsCommit = random.chance(0.75);
      let [isInterrupted, isOver] = [false, false];
      const write = async () => {
        while (!isOver) {
          await workload.step(link);
          if (workload.transactions >= due && awaitsCommit) await sleep(200);
        }
      };
      const read = async () => {
        for (; !isOver; await sleep(20)) {
          const rows = await textRows(reader, `${BALANCE}, (${HAS_COMMITTED})`).catch((error) => {
            if (!isInterrupted) throw error;
          });
          if (!rows) return;
          equal(rows[0][0], '0.00', 'a reader saw part of a transaction');
          awaitsCommit &&= rows[0][1] !== 't';
          outcome.balanceReads++;
        }
      };
      const interrupt = async () => {
        const deadline = Date.now() + STUCK_MS;
        for (; !isOver && (workload.transactions < due || awaitsCommit); await sleep(10))
          ok(Date.now() < deadline, 'the source or its follower is stuck');
        await sleep(random.below(200));
        isInterrupted = true;
        await interruption().finally(() => (isOver = true));
      };
      await Promise.all([mayFail ? write().catch(() => {}) : write(), read(), interrupt()]).finally(
        () => (isOver = true),
      );
      await Promise.allSettled([link.end(), reader.end()]);
    };

    while (outcome.podKills < kills) {
      await work(() => pod.stop('SIGKILL'), false);
      noteCopies();
      pod = await serve();
      if (++outcome.podKills % sourceEvery === 0) {
        await work(() => source.server.kill(), true);
        await source.server.restart();
        outcome.sourceKills++;
      }
      if (outcome.podKills % KILLS_A_COMPARISON !== 0 && outcome.podKills < kills) continue;
      await connected(pod.url, (client) => client.query(`CALL didgets.catch_up('public', '2 min')`));
      const { copy, fresh, shapes } = await copyAndSource(pod.url, database, scratch.url, FOLD);
      deepStrictEqual(copy, fresh);
      if (source.kind === 'postgres') {
        shapes.delete('parents'); // Its folded column is not on the source.
        const link = await database.open();
        deepStrictEqual(
          { ...(await contents(link.run, shapes).finally(() => link.end())), parents: copy.parents },
          copy,
        );
      }
      outcome.comparisons++;
      onEqual?.(outcome.podKills);
      outcome.rowsCompared += Object.values(copy).flat().length;
    }
    noteCopies();
    return { ...outcome, transactions: workload.transactions };
  } catch (error) {
    console.error(`${name}, seed ${seed}, after ${outcome.podKills} kills:\n${pod.output.stderr.slice(-3000)}`);
    const activity = source.kind === 'mysql' ? 'SHOW MASTER STATUS; SHOW FULL PROCESSLIST' : 'TABLE pg_stat_activity';
    const status = connected(pod.url, (client) => textRows(client, 'TABLE didgets.replication'));
    console.dir(await Promise.allSettled([status, database.run(activity)]), { depth: 5 });
    throw error;
  } finally {
    await pod.stop('SIGKILL');
    await Promise.all([source.server.stop(), scratch.stop()]);
    rmSync(folder, { recursive: true, force: true });
  }
}
