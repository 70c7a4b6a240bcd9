/** Pods in files, served in this process on loopback, for the length of one test. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { hostPod, type HostedPod, type HostOptions } from '../../../src/server/host-pod.js';
import { listen, type ServeOptions } from '../../../src/server/listen.js';
import { connected } from '../../support/client.js';
import { freePort } from '../../support/ports.js';
import { PASSWORD } from '../../support/postgres.js';

/** It keeps its port over `stop` and `start`. */
export async function servePod(name: string, options: HostOptions = {}, serveOptions: ServeOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'didgets-domain-'));
  const [path, port] = [join(folder, `${name}.pod`), await freePort()];
  const url = `postgres://postgres:${PASSWORD}@127.0.0.1:${port}/postgres`;
  const [warnings, events]: string[][] = [[], []];
  let hosted: HostedPod | undefined;
  const stop = async () => void (await hosted?.close());
  const start = async (more: HostOptions = {}) => {
    hosted = await hostPod(path, {
      log: (event, fields) => events.push(`${event} ${JSON.stringify(fields)}`),
      ...more,
    });
    await listen(hosted, { port, ...serveOptions });
  };
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail')
      console.log(`${name}: ${events.filter((event) => event.includes('failed')).join('\n')}`);
    await stop();
    rmSync(folder, { recursive: true, force: true });
  });
  await start({ password: PASSWORD, ...options });

  const lines = (sql: string, values?: unknown[]) =>
    connected(url, async (client) => {
      client.on('notice', ({ message }) => warnings.push(message!));
      const last = [await client.query({ text: sql, values, rowMode: 'array' })].flat().at(-1)!;
      return last.rows.map((row) => row.map((cell) => cell ?? 'NULL').join(' | '));
    });
  return {
    ...{ name, folder, path, port, url, warnings, events, start, stop, lines },
    value: async (sql: string, values?: unknown[]) => (await lines(sql, values)).join('\n'),
    error: (sql: string, values?: unknown[]) =>
      lines(sql, values).then(
        () => 'no error',
        ({ code, message }) => `${code} ${message}`,
      ),
  };
}

export type ServedPod = Awaited<ReturnType<typeof servePod>>;

export async function admit(newcomer: ServedPod, inviter: ServedPod) {
  await newcomer.lines('SELECT didgets.join_domain($1)', [await inviter.value('SELECT didgets.invite()')]);
}

/** The domain `acme`, in which each pod was invited by the one before. */
export async function serveDomain(...names: string[]) {
  const pods = await Promise.all(names.map((name) => servePod(name)));
  await pods[0].lines(`SELECT didgets.create_domain('acme')`);
  for (let at = 1; at < pods.length; at++) await admit(pods[at], pods[at - 1]);
  return pods;
}
