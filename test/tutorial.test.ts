// Follows docs/tutorial.md: its `sh` blocks in a shell and its SQL in psql, against real servers.
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { didgets, ROOT, serveDidgets } from './support/cli.js';
import { connected } from './support/client.js';
import { noMysql, startMysql } from './support/mysql.js';
import { startPostgres } from './support/postgres.js';
import { lacks, run } from './support/programs.js';

/** Notices are part of what the reader sees. */
const PSQL = 'psql "$1" --no-psqlrc --set=ON_ERROR_STOP=1 2>&1';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const comparable = (text: string) =>
  text
    .replace(/ in [\d.]+ s\./, ' in some time.')
    .replace(/ +$/gm, '')
    .trimEnd();

/** The two sample databases of the first step, as URLs. */
async function startSources() {
  const [mysql, postgres] = await Promise.all([startMysql(), startPostgres()]);
  onTestFinished(async () => void (await Promise.all([mysql.stop(), postgres.stop()])));
  await mysql.run(`CREATE DATABASE shop; USE shop; ${read('docker/shop.mysql.sql')}`);
  await connected(postgres.url, (client) => client.query('CREATE DATABASE warehouse'));
  const warehouse = postgres.url.replace(/postgres$/, 'warehouse');
  await connected(warehouse, (client) => client.query(read('docker/warehouse.postgres.sql')));
  return { shop: mysql.url('shop'), warehouse };
}

async function runCommand(line: string, cwd: string) {
  const [program, ...args] = line.trim().split(' ');
  if (program !== 'didgets') return (await promisify(execFile)('sh', ['-ec', line], { cwd })).stdout;
  const { code, stdout, stderr } = await didgets(args, { cwd });
  expect(code, stderr).toBe(0);
  return stdout;
}

test.skipIf(noMysql || lacks('psql', 'psql', '--version'))('the tutorial works as it is written', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'didgets-tutorial-'));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  const { shop, warehouse } = await startSources();
  const server = await serveDidgets([], { cwd });
  onTestFinished(async () => void (await server.stop()));
  const page = read('docs/tutorial.md')
    .replaceAll('mysql://app:app@localhost/shop', shop)
    .replaceAll('postgres://app:app@localhost/warehouse', warehouse)
    .replaceAll('127.0.0.1:5433', new URL(server.url).host);
  const psql = (url: string, sql: string) => run('sh', ['-c', PSQL, 'sh', url], sql);

  let shown = '';
  let compared = 0;
  for (const [, kind, text] of page.matchAll(/^```([^\n]*)\n(.*?)^```$/gms)) {
    if (kind === 'sh') shown = await runCommand(text, cwd);
    if (kind === 'sql skip') shown = await psql(server.url, text);
    if (kind !== 'output') continue;
    expect(comparable(shown)).toBe(comparable(text));
    compared++;
  }
  expect(compared).toBeGreaterThan(0);

  await server.stop();
  const again = await serveDidgets([], { cwd });
  onTestFinished(async () => void (await again.stop()));
  expect(await psql(again.url, 'SELECT phones FROM customers WHERE id = 3')).toContain('{801-555-0199}');
});
