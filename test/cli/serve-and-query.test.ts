import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { didgets, serveDidgets, spawnDidgets } from '../support/cli.js';
import { connected, textRows } from '../support/client.js';
import { freePort } from '../support/ports.js';

const cwd = mkdtempSync(join(tmpdir(), 'didgets-cli-'));
let server: Awaited<ReturnType<typeof serveDidgets>>;
const query = (sql: string, ...flags: string[]) => didgets(['query', sql, ...flags], { cwd });

beforeAll(async () => void (server = await serveDidgets(['--no-browser', '--log', 'json'], { cwd })));
afterAll(async () => {
  await server.stop();
  rmSync(cwd, { recursive: true, force: true });
});

test('query reaches the running server with no password, and prints a table', async () => {
  const sql =
    "CREATE TABLE t (n int, s text); INSERT INTO t VALUES (1, '日本'), (200, E'a\\nb\\x1b'), (3, NULL); TABLE t";
  const table = ['   n | s', '-----+-------', '   1 | 日本', ' 200 | a', '     | b\\x1B', '   3 |', '(3 rows)'];
  expect(await didgets(['query', '-'], { cwd, input: sql })).toEqual({
    code: 0,
    stderr: '',
    stdout: ['CREATE TABLE', 'INSERT 0 3', ...table, ''].join('\n'),
  });
  expect(
    readdirSync(cwd)
      .map((name) => statSync(join(cwd, name)).mode & 0o777)
      .filter((mode) => mode !== 0o600),
  ).toEqual([]);
});

test('CSV keeps text from being a formula, and JSON keeps every digit', async () => {
  const sql = `SELECT -9007199254740993 AS n, '=1+1' AS s, '' AS s, NULL AS z, 'a,"b"' AS q, ARRAY[1.50, NULL] AS a, 'NaN'::float8 AS f, '{"k": true}'::jsonb AS j`;
  expect((await query(sql, '--format', 'csv')).stdout).toBe(
    `n,s,s,z,q,a,f,j\n-9007199254740993,'=1+1,"",,"a,""b""","{1.50,NULL}",NaN,"{""k"": true}"\n`,
  );
  expect((await query("SELECT '=1+1' AS s", '--format', 'csv', '--raw')).stdout).toBe('s\n=1+1\n');
  expect((await query(sql, '--format', 'json')).stdout).toBe(
    `[\n{"n":-9007199254740993,"s":"=1+1","s_2":"","z":null,"q":"a,\\"b\\"","a":[1.50,null],"f":"NaN","j":{"k": true}}\n]\n`,
  );
});

test('errors are short, and end with status 1', async () => {
  const failure = (stderr: string | RegExp) => ({ code: 1, stdout: '', stderr: expect.stringMatching(stderr) });
  const at = (change: object) => Object.assign(new URL(server.url), change).href;
  const [missing, refused, wrong, second, taken, noPod] = await Promise.all([
    query('SELECT * FROM nothing'),
    query('SELECT 1', '--url', at({ port: await freePort() })),
    didgets(['query', 'SELECT 1'], { env: { DIDGETS_URL: at({ password: 'wrong' }) } }),
    didgets(['serve', '--port', '0'], { cwd }),
    didgets(['serve', '--pod', ':memory:', '--port', new URL(server.url).port, '--no-browser']),
    didgets(['refresh', '--pod', 'other.pod'], { cwd }),
  ]);
  expect(missing).toEqual(failure(/^error: relation "nothing" does not exist\n$/));
  expect(refused).toEqual(failure(/^error: could not connect to 127.0.0.1:\d+: connection refused\n$/));
  expect(wrong).toEqual(failure(/^error: password authentication failed/));
  expect(second).toEqual(failure(/^error: pod ".*" is in use by another process/));
  expect(taken).toEqual(failure(/^error: .*in use/));
  expect(noPod).toEqual(failure(/^error: pod "other.pod" does not exist/));
  for (const line of server.output.stderr.split('\n').slice(0, -1)) expect(JSON.parse(line)).toHaveProperty('event');
});

test('Ctrl-C cancels the statement, and a closed pipe ends the command quietly', async () => {
  const sleeper = spawnDidgets(['query', 'SELECT pg_sleep(600)'], { cwd });
  const sleeping = () =>
    connected(server.url, (client) =>
      textRows(client, "SELECT 1 FROM pg_stat_activity WHERE query LIKE 'SELECT pg_sleep%'"),
    );
  await expect.poll(sleeping, { timeout: 60_000 }).toHaveLength(1);
  sleeper.child.kill('SIGINT');
  expect(await sleeper.ended).toMatchObject({ code: 1, stderr: 'error: canceling statement due to user request\n' });

  const endless = spawnDidgets(['query', 'SELECT * FROM generate_series(1, 2000000000)', '--format', 'csv'], { cwd });
  endless.child.stdout.once('data', () => endless.child.stdout.destroy());
  expect(await endless.ended).toMatchObject({ code: 0, stderr: '' });
});

test('with no server, query opens the pod itself, and DIDGETS_PASSWORD resets a lost password', async () => {
  const pod = ['--pod', join(cwd, 'own', 'own.pod')];
  expect((await query('CREATE TABLE kept AS SELECT 7 AS n', ...pod)).stdout).toBe('SELECT 1\n');
  const generated = readFileSync(`${pod[1]}.password`, 'utf8').trim();
  const reset = await serveDidgets([...pod, '--no-browser'], { env: { DIDGETS_PASSWORD: 'chosen' } });
  onTestFinished(async () => void (await reset.stop()));
  const read = (password: string) =>
    connected(Object.assign(new URL(reset.url), { password }).href, (client) => textRows(client, 'TABLE kept'));
  expect(reset.output.stdout).not.toContain('chosen');
  expect(await read('chosen')).toEqual([['7']]);
  await expect(read(generated)).rejects.toMatchObject({ code: '28P01' });
  expect((await reset.stop('SIGINT')).code).toBe(0);
});
