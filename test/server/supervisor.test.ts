import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { didgets, serveDidgets } from '../support/cli.js';
import { connect, connected, textRows } from '../support/client.js';

const folder = mkdtempSync(join(tmpdir(), 'didgets-supervisor-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
const PATIENT = { timeout: 60_000 };
const ENDLESS = `SELECT count(*), 'secret words' FROM generate_series(1, 987654321987) n WHERE n % 7 = 3`;

async function serve(name: string, flags: string[] = [], env?: Record<string, string>) {
  const pod = join(folder, name);
  const server = await serveDidgets(['--pod', pod, '--log', 'json', ...flags], { env });
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  return { ...server, pod, owner: () => JSON.parse(readFileSync(`${pod}.server`, 'utf8')) };
}

/** Gives the statement's SQLSTATE once it is running. */
async function startEndless(url: string) {
  const client = await connect(url);
  const ended = client.query(ENDLESS).catch((error) => error.code ?? 'connection lost');
  const active = `SELECT count(*) FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'SELECT count(*), %'`;
  await connected(url, (other) => expect.poll(() => textRows(other, active), PATIENT).toEqual([['1']]));
  return { ended };
}

test('after a crash the pod is served again on the same ports, and the log has the statement without its constants', async () => {
  const server = await serve('crash.pod', ['--metrics-port', '0']);
  await connected(server.url, (client) => client.query('CREATE TABLE kept AS SELECT 42 AS n'));
  const { ended } = await startEndless(server.url);
  const first = server.owner();
  process.kill(first.podPid, 'SIGABRT');
  expect(await ended).toBe('connection lost');
  await expect.poll(() => server.output.stderr, PATIENT).toContain('pod restarted');

  expect(server.output.stderr).toContain('"event":"pod crashed","signal":"SIGABRT"');
  expect(server.output.stderr).toContain('SELECT count(*), $1 FROM generate_series($2, $3) n WHERE n % $4 = $5');
  expect(server.output.stderr).not.toMatch(/secret words|987654321987|CREATE TABLE/);
  expect(server.owner().pid).toBe(first.pid);
  expect(await connected(server.url, (client) => textRows(client, 'TABLE kept'))).toEqual([['42']]);
  expect((await didgets(['query', 'TABLE kept', '--pod', server.pod])).stdout).toContain('42');

  const browser = /http:\S+/.exec(server.output.stdout)![0];
  expect(await (await fetch(`${browser}healthz`)).text()).toBe('ok\n');
  const metricsPort = /are on port (\d+)/.exec(server.output.stdout)![1];
  const metrics = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  expect(metrics).toMatch(/^didgets_restarts_total 1$/m);
  expect(metrics).toMatch(/^didgets_statements_total\{outcome="succeeded"\} [1-9]/m);
  expect(metrics).not.toMatch(/kept|postgres|crash\.pod/);

  const running = await startEndless(server.url);
  expect((await server.stop()).code).toBe(0);
  expect(await running.ended).toBe('57P01');
});

test('killing the supervisor ends the pod and frees its file', async () => {
  const server = await serve('killed.pod', ['--no-browser']);
  await server.stop('SIGKILL');
  expect(await didgets(['query', 'SELECT 1', '--pod', server.pod])).toMatchObject({ code: 0, stderr: '' });
});

test('a memory pod whose heap runs out is not started again, since it would be empty', async () => {
  const env = { NODE_OPTIONS: '--max-old-space-size=160' };
  const server = await serveDidgets(['--pod', ':memory:', '--no-browser'], { env });
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  const hoard = async (client: Awaited<ReturnType<typeof connect>>) => {
    const values = '1,'.repeat(20_000);
    for (let n = 0; ; n++) await client.query(`PREPARE kept${n} AS SELECT ARRAY[${values}1]`);
  };
  await expect(connected(server.url, hoard)).rejects.toThrow(/terminated|ECONNRESET|EPIPE/);
  await expect.poll(() => server.output.stderr, PATIENT).toContain('pod crashed');
  const { code, stderr } = await server.stop();
  expect(stderr).toContain('heap out of memory');
  expect(stderr).not.toContain('pod restarted');
  expect(code).not.toBe(0);
});
