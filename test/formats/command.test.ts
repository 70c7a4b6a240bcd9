import { DuckDBInstance } from '@duckdb/node-api';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { didgets } from '../support/cli.js';
import { connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { read } from './support.js';

const cwd = mkdtempSync(join(tmpdir(), 'didgets-files-'));
let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => void (gateway = await startGateway()));
afterAll(async () => {
  await gateway.stop();
  rmSync(cwd, { recursive: true });
});

const run = (args: string[], input?: string | Buffer) =>
  didgets(args, { cwd, input, env: { DIDGETS_URL: gateway.url } });
const rows = (sql: string) => connected(gateway.url, (client) => textRows(client, sql));
const write = (name: string, text: string) => writeFileSync(join(cwd, name), text);

test("the manual's commands print what it shows", async () => {
  const page = readFileSync(new URL('../../docs/import.md', import.meta.url), 'utf8');
  const sessions = [...page.matchAll(/^```console\n([^]*?)^```/gm)].map(([, text]) => text).join('');
  const steps = sessions.split(/^\$ /m).slice(1);
  expect(steps.length).toBeGreaterThan(5);
  for (const step of steps) {
    const [line, printed] = [step.slice(0, step.indexOf('\n')), step.slice(step.indexOf('\n') + 1)];
    const [program, ...args] = line
      .match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g)!
      .map((word) => word.replace(/(['"])(.*?)\1/g, '$2'));
    if (program !== 'cat') {
      const { stdout, stderr } = await run(args);
      expect(stderr + stdout, line).toBe(printed);
    } else if (existsSync(join(cwd, args[0]))) expect(readFileSync(join(cwd, args[0]), 'utf8')).toBe(printed);
    else write(args[0], printed);
  }
});

test('standard input is read, gzipped too, and a failed import exits with 1', async () => {
  await rows('CREATE TABLE piped (id int PRIMARY KEY)');
  expect(await run(['import', '-', '--table', 'piped'], gzipSync('{"id": 1}\n{"id": 2}\n'))).toMatchObject({ code: 0 });
  const failed = await run(['import', '-', '--table', 'piped'], 'id\n3\n2\n');
  expect(failed).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('stdin: line 3, column "id", value "2": duplicate key'),
  });
  expect(await rows('TABLE piped')).toEqual([['1'], ['2']]);
});

test('exported CSV is safe in a spreadsheet unless it is raw', async () => {
  const query = `SELECT '=1+1' AS "@a", -1 AS n, '-x' AS b, '' AS c, NULL AS d`;
  await run(['export', query, 'safe.csv.gz']);
  expect(gunzipSync(readFileSync(join(cwd, 'safe.csv.gz'))).toString()).toBe(`'@a,n,b,c,d\n'=1+1,-1,'-x,"",\n`);
  expect((await run(['export', query, '--raw'])).stdout).toBe('@a,n,b,c,d\n=1+1,-1,-x,"",\n');
});

test('an export that fails part way leaves the earlier file as it was', async () => {
  write('kept.csv', 'earlier');
  const { code, stderr } = await run([
    'export',
    'SELECT 1 / (300000 - i) FROM generate_series(1, 300000) i',
    'kept.csv',
  ]);
  expect({ code, stderr }).toEqual({ code: 1, stderr: 'error: division by zero\n' });
  expect(readFileSync(join(cwd, 'kept.csv'), 'utf8')).toBe('earlier');
  expect(readdirSync(cwd).filter((name) => name.startsWith('.'))).toEqual([]);
});

test.each(['parquet', 'jsonl', 'csv', 'xlsx'])('a table comes back from %s with the same values', async (format) => {
  const columns = `id bigint, ok boolean, price numeric(20,4), ratio float8, note text, day date, seen timestamptz,
    tags text[], sizes numeric[], data bytea, doc jsonb, key uuid, span interval`;
  await rows(`CREATE TABLE out_${format} (${columns})`);
  await rows(`INSERT INTO out_${format} VALUES
    (9007199254740993, true, -1234567890123456.0001, 0.1, E' a"\\n,é ', '0044-03-15 BC', '2024-01-01 00:00:00.000001Z',
      '{"a b",NULL,""}', '{1.5,2.5}', '\\x00ff', '{"k": [1.50]}', gen_random_uuid(), '1 mon 0.000001 sec'),
    (2, NULL, NULL, 'NaN', '', 'infinity', NULL, '{}', NULL, NULL, NULL, NULL, NULL)`);
  expect(await run(['export', `out_${format}`, `out.${format}`])).toMatchObject({ code: 0 });
  const keepsSpaces = format === 'xlsx' ? ['--verbatim'] : [];
  await rows(`CREATE TABLE in_${format} (${columns})`);
  expect(await run(['import', `out.${format}`, '--table', `in_${format}`, ...keepsSpaces])).toMatchObject({
    code: 0,
    stderr: '',
  });
  expect(await rows(`TABLE in_${format}`)).toEqual(await rows(`TABLE out_${format}`));
});

test('a query reads files that it does not keep', async () => {
  write('orders.csv', 'id,day,total\n1,01/02/2024,2.5\n2,03/04/2024,10\n');
  const files = ['--file', 'o=orders.csv', '--file', 'names=-', '--date-order', 'DMY'];
  const sql = 'SELECT name, day, total * 2 AS twice FROM o JOIN names USING (id)';
  const { stdout } = await didgets(['query', ...files, sql, '--format', 'csv'], {
    cwd,
    input: '[{"id": 1, "name": "Ann"}]',
  });
  expect(stdout).toBe('name,day,twice\nAnn,2024-02-01,5.0\n');
  expect(existsSync(join(cwd, 'didgets.pod'))).toBe(false);
});

test("Parquet's own types decide the columns", async () => {
  const path = join(cwd, 'typed[1].parquet');
  const engine = await DuckDBInstance.create();
  const connection = await engine.connect();
  await connection.run(`COPY (SELECT 18446744073709551615::UBIGINT AS "Big One", '007' AS code, [1.5, NULL] AS list,
    {'a': 1, 'b': {'c': DATE '2024-01-02'}} AS s, [{'k': 1}] AS deep, MAP {'x': 2} AS m,
    '2024-01-01 00:00:00.5'::TIMESTAMP_NS AS coarse, '2024-01-01 00:00:00.123456789'::TIMESTAMP_NS AS fine) TO '${path}'`);
  connection.closeSync();
  engine.closeSync();
  expect((await read('a.parquet', readFileSync(path))).table).toEqual([
    'big_one numeric(20,0) | code text | list numeric(2,1)[] | s_a integer | s_b_c date | deep jsonb | m jsonb | coarse timestamp without time zone | fine text',
    '18446744073709551615 | 007 | {1.5,NULL} | 1 | 2024-01-02 | [{"k": 1}] | {"x": 2} | 2024-01-01 00:00:00.5 | 2024-01-01 00:00:00.123456789',
  ]);
  expect((await run(['import', path])).stdout).toBe('typed_1_: 1 row imported\n');
  await expect(read('a.parquet', readFileSync(path).subarray(0, 200))).rejects.toThrow('Parquet data cannot be read');
});
