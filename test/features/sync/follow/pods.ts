/** A pod that follows a new database of a source, for the length of one test. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { PodOptions } from '../../../../src/didgets/pod.js';
import { connected, textRows } from '../../../support/client.js';
import { startGateway } from '../../../support/gateway.js';
import { copyAndSource, type Database, type Source } from './sources.js';

/** Starts a source for the tests of the enclosing block. */
export function useSource<Started extends Source>(start: () => Promise<Started>) {
  const holder = {} as { source: Started };
  beforeAll(async () => void (holder.source = await start()));
  afterAll(() => holder.source?.server.stop());
  return holder;
}

/**
 * The suite runs every case on one version of each source, and on the other only those about values and kills.
 * DIDGETS_TEST_ALL_SOURCES=1 runs all on both.
 */
export function caseOn(isFirstVersion: boolean) {
  return (name: string, body: () => Promise<void>) => {
    if (isFirstVersion || process.env.DIDGETS_TEST_ALL_SOURCES) test(name, body);
  };
}

export async function eventually(check: () => Promise<unknown>) {
  await expect.poll(check, { timeout: 30_000, interval: 50 }).toBeTruthy();
}

/** A pod in a file. `stop` and `start` leave changes on the source for it to find later. */
export async function openPod(podOptions?: PodOptions) {
  const folder = mkdtempSync(join(tmpdir(), 'didgets-follow-'));
  const path = join(folder, 'copy.pod');
  const [notices, events]: string[][] = [[], []];
  const log = (event: string, fields?: object) => void events.push(`${event} ${JSON.stringify(fields)}`);
  let gateway: Awaited<ReturnType<typeof startGateway>> | undefined = await startGateway({ path, podOptions, log });
  const stop = async () => {
    await gateway?.stop();
    gateway = undefined;
  };
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail') console.log(events.filter((event) => event.startsWith('follow')).join('\n'));
    await stop();
    rmSync(folder, { recursive: true, force: true });
  });
  const lines = (sql: string, values?: unknown[]) =>
    connected(gateway!.url, async (client) => {
      client.on('notice', ({ severity, message }) => notices.push(`${severity}: ${message}`));
      return ((await textRows(client, sql, values)) ?? []).map((row) => row.map((cell) => cell ?? 'NULL').join(' | '));
    });
  return {
    path,
    folder,
    notices,
    events,
    lines,
    stop,
    get url() {
      return gateway!.url;
    },
    start: async (options: { services?: boolean } = {}) =>
      void (gateway = await startGateway({ path, podOptions, log, ...options })),
    value: async (sql: string) => (await lines(sql)).join('\n'),
    error: (sql: string, values?: unknown[]) =>
      lines(sql, values).then(
        () => ({ code: 'none', message: '', hint: '', detail: '' }),
        (error: { code: string; message: string; hint: string; detail: string }) => error,
      ),
    catchUp: (name = 'public') => lines(`CALL didgets.catch_up('${name}', '30 s')`),
    /** The tables that have been copied again since the last call, each with the reason. */
    recopied: () =>
      events
        .splice(0)
        .filter((event) => event.startsWith('follow_copying'))
        .flatMap((event) => (JSON.parse(event.slice(15)).tables as string).split('; '))
        .map((entry) => entry.replace(/^\w+\./, '')),
  };
}

export type TestPod = Awaited<ReturnType<typeof openPod>>;

export async function follow(database: Database, options = '', podOptions?: PodOptions) {
  const pod = await openPod(podOptions);
  await pod.lines(`CALL didgets.import($1, follow => true${options && `, ${options}`})`, [database.url]);
  onTestFinished(() => dropSlots(pod, database));
  const expectEqual = async () => {
    await pod.catchUp();
    const { copy, fresh } = await copyAndSource(pod.url, database, pod.url, options);
    expect(copy).toEqual(fresh);
  };
  return Object.assign(pod, {
    source: database,
    expectEqual,
    /** Equal, and by the log alone. */
    async expectStreamed() {
      await expectEqual();
      expect(pod.recopied()).toEqual([]);
    },
    /** Runs the statements while the pod is down, so that it meets them as one backlog. */
    async whileDown(sql: string | (() => Promise<unknown>)) {
      await pod.stop();
      await (typeof sql === 'string' ? database.run(sql) : sql());
      await pod.start();
    },
  });
}

export async function followNew(source: Source, sql: string, options = '', podOptions?: PodOptions) {
  const database = await source.create();
  await database.run(sql);
  return follow(database, options, podOptions);
}

async function dropSlots(pod: TestPod, database: Database) {
  if (!database.url.startsWith('postgres')) return;
  await pod.stop();
  const slots = 'FROM pg_replication_slots WHERE database = current_database()';
  await eventually(async () => (await database.run(`SELECT ${slots} AND active`)).length === 0);
  await database.run(`SELECT pg_drop_replication_slot(slot_name) ${slots}`);
}
