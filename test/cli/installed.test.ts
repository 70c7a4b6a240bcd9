import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { didgets, isBuilt, ROOT, serveDidgets } from '../support/cli.js';
import { connected, textRows } from '../support/client.js';
import { noMysql, startMysql } from '../support/mysql.js';
import { splitSql } from '../support/split-sql.js';
import { PASSWORD, startPostgres } from '../support/postgres.js';

const run = promisify(execFile);
const REVENUE = 'SELECT department, sum(total) FROM orders JOIN products USING (sku) GROUP BY 1 ORDER BY 1';

/** Unpacks the package outside the checkout. It can reach only the dependencies that it declares, and needs no network. */
async function install(folder: string) {
  if (!isBuilt()) await run('npm', ['run', 'build'], { cwd: ROOT });
  // Packing would build again for `prepare`, under the feet of other tests. With no shell to run it in, it does nothing.
  const { stdout } = await run('npm', ['pack', '--silent', '--script-shell', 'true', '--pack-destination', folder], {
    cwd: ROOT,
  });
  await run('tar', ['-xzf', stdout.trim()], { cwd: folder });
  const { dependencies, bin } = JSON.parse(readFileSync(join(folder, 'package/package.json'), 'utf8'));
  for (const name of Object.keys(dependencies)) {
    const link = join(folder, 'package/node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), link);
  }
  return [join(folder, 'package', bin.didgets)];
}

describe.skipIf(noMysql)('the packed command', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'didgets-installed-'));
  let command: string[];
  let warehouse: string;
  let mysql: Awaited<ReturnType<typeof startMysql>>;
  let postgres: Awaited<ReturnType<typeof startPostgres>>;

  beforeAll(async () => {
    [command, mysql, postgres] = await Promise.all([install(cwd), startMysql(), startPostgres()]);
    const seed = (name: string) => readFileSync(join(ROOT, 'docker', name), 'utf8');
    await mysql.run(`CREATE DATABASE shop; USE shop; ${seed('shop.mysql.sql')}`);
    await connected(postgres.url, (client) => client.query('CREATE DATABASE warehouse'));
    warehouse = postgres.url.replace(/postgres$/, 'warehouse');
    await connected(warehouse, (client) => client.query(seed('warehouse.postgres.sql')));
  }, 300_000);

  afterAll(async () => {
    await Promise.all([mysql?.stop(), postgres?.stop()]);
    rmSync(cwd, { recursive: true, force: true });
  });

  test('runs the examples of the manual', async () => {
    const server = await serveDidgets(['--pod', ':memory:', '--no-browser'], { command });
    onTestFinished(async () => void (await server.stop()));
    const page = ['connectors', 'cli']
      .map((name) => readFileSync(join(ROOT, `docs/${name}.md`), 'utf8'))
      .join('')
      .replaceAll('mysql://app:app@localhost/shop', mysql.url('shop'))
      .replaceAll('postgres://app:app@localhost/warehouse', warehouse)
      .replaceAll("host 'localhost', port '3306'", `host '${mysql.host}', port '${mysql.port}'`)
      .replaceAll("user 'app', password 'app'", `user '${mysql.user}', password '${PASSWORD}'`);
    let shown = '';
    let outputs = 0;
    await connected(server.url, async (client) => {
      for (const [, kind, text] of page.matchAll(/^```([^\n]*)\n(.*?)^```$/gms)) {
        if (kind === 'sh') {
          const script = `didgets() { "${process.execPath}" "${command[0]}" "$@"; }\n${text}`;
          shown = (await run('sh', ['-ec', script], { env: { ...process.env, DIDGETS_URL: server.url } })).stdout;
        }
        for (const sql of kind === 'sql skip' ? splitSql(text) : []) {
          const { fields, rows } = await client.query({ text: sql, rowMode: 'array' });
          shown = [fields.map(({ name }) => name), ...rows]
            .map((row) => `${row.map((cell) => cell ?? 'NULL').join(' | ')}\n`)
            .join('');
        }
        if (kind === 'output') expect([++outputs, shown]).toEqual([outputs, text]);
      }
    });
    expect(outputs).toBeGreaterThan(0);
  });

  test('imports MySQL and Postgres, serves them, and keeps them through kill -9', async () => {
    const ask = (url: string, sql: string) => connected(url, (client) => textRows(client, sql));
    const first = await didgets(['import', mysql.url('shop'), '--fold', 'customer_phones'], { command, cwd });
    expect(first).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^ {2}3 {2}customers\n {2}4 {2}orders\nImported 2 tables, 7 rows in [\d.]+ s\.\n$/),
    });

    const server = await serveDidgets([], { command, cwd });
    onTestFinished(async () => void (await server.stop()));
    const source = new URL(warehouse);
    const env = { DIDGETS_SOURCE_PASSWORD: source.password };
    source.password = '';
    expect(await didgets(['import', source.href], { command, cwd, env })).toMatchObject({ code: 0, stderr: '' });
    await mysql.run("INSERT INTO shop.orders VALUES (5, 3, 'GA-1', 0.10, '2024-05-01')");
    expect((await didgets(['refresh', 'orders', '--url', server.url], { command })).stdout).toMatch(
      /Refreshed 1 table, 5 rows/,
    );
    await server.stop('SIGKILL');

    const again = await serveDidgets([], { command, cwd });
    onTestFinished(async () => void (await again.stop()));
    expect(await ask(again.url, REVENUE)).toEqual([
      ['books', '36.00'],
      ['garden', '40.00'],
      ['music', '15.50'],
    ]);
    expect(await ask(again.url, "SELECT id, phones FROM customers WHERE phones LIKE '801%'")).toEqual([
      ['1', '{907-555-0100,801-555-0101}'],
    ]);
    expect(await ask(again.url, 'SELECT count(*) FROM shop_live.orders')).toEqual([['5']]);

    const wrong = await didgets(['import', mysql.url('shop').replace('secret', 'hunter2')], { command, cwd });
    expect(wrong).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^error: could not connect .*Access denied.*\n$/),
    });
    expect(wrong.stderr + again.output.stderr).not.toContain('hunter2');
    expect((await again.stop()).code).toBe(0);
    expect(['didgets.pod.server', 'didgets.pod.wal'].filter((name) => existsSync(join(cwd, name)))).toEqual([]);
  });
});
