import { DuckDBInstance } from '@duckdb/node-api';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { file, read, usePod } from './support.js';
import { workbook, zip } from './workbook.js';

const { load, rows, session } = usePod();
const root = mkdtempSync(join(tmpdir(), 'didgets-sources-'));
afterAll(() => rmSync(root, { recursive: true }));

const at = (path: string) => ({ name: join(root, path), path: join(root, path) });
function write(files: Record<string, string | Buffer>) {
  for (const [path, data] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), data);
  }
}
async function inEngine(sql: string) {
  const engine = await DuckDBInstance.create();
  const connection = await engine.connect();
  await connection.run(sql);
  connection.closeSync();
  engine.closeSync();
}
const counts = (tables) => tables.map(({ table, rows }) => `${table} ${rows}`);

test('partitioned Parquet is one table, as a folder, a pattern or file by file', async () => {
  await inEngine(
    `COPY (FROM (VALUES (2023, 'a/b', 1), (2024, NULL, 2)) t(year, shop, n)) TO '${root}/by-year' (FORMAT parquet, PARTITION_BY (year, shop))`,
  );
  write({ 'by-year/_SUCCESS': '', 'by-year/year=2023/.x.crc': 'x' });
  const oneByOne = ['year=2023/shop=a%2Fb', 'year=2024/shop=__HIVE_DEFAULT_PARTITION__'].map((folder) =>
    at(`by-year/${folder}/data_0.parquet`),
  );
  for (const sources of [[at('by-year')], [at('by-year/**/*.parquet')], oneByOne]) {
    expect(counts(await load(sources, { replace: true }))).toEqual(['by_year 2']);
    expect(await rows('SELECT n, year + 0, shop FROM by_year')).toEqual(['1 | 2023 | a/b', '2 | 2024 | NULL']);
  }
});

test('a folder is one table when its files are alike, and else one for each', async () => {
  write({ 'sales/m10.csv': 'n\n10', 'sales/m2.csv': 'n\n2.5', 'sales/logo.png': 'x' });
  write({ 'dump/people.csv': 'name\nAnn', 'dump/in/pets.json': '[{"legs": 4}]' });
  const [sales] = await load([at('sales')], { fileColumn: 'source' });
  expect(sales.notices.join()).toMatch(/logo.png.*--separate/);
  expect(await rows(`SELECT n, split_part(source, '/', -1) FROM sales`)).toEqual(['2.5 | m2.csv', '10.0 | m10.csv']);
  expect(counts(await load([at('sales')], { separate: true }))).toEqual(['m2 1', 'm10 1']);
  expect(counts(await load([at('dump')]))).toEqual(['pets 1', 'people 1']);
  await expect(load([at('sales/*.tsv')])).rejects.toMatchObject({ code: '58P01' });
});

test('a zip archive is read as a folder is, and its names lead nowhere', async () => {
  expect(counts(await load([file('one.csv.zip', zip({ 'a.csv': 'a,b\n1,2\n', '__MACOSX/._a.csv': 'x' }))]))).toEqual([
    'one 1',
  ]);
  expect(counts(await load([file('two.zip', zip({ 'x/a.csv': 'a\n1', 'x/b.tsv': 'b\tc\n1\t2' }))]))).toEqual([
    'a 1',
    'b 1',
  ]);
  await expect(load([file('bad.zip', zip({ '../a.csv': 'a\n1' }))])).rejects.toMatchObject({ code: '22P04' });
  await expect(load([file('none.zip', zip({ 'a.png': 'x' }))])).rejects.toThrow('holds no CSV');
});

test('every sheet of a workbook makes a table, or fills one', async () => {
  const book = file('Book.xlsx', workbook({ Jan: [['n'], [1]], Empty: [], 'Feb 2': [['n'], [2], [3]] }));
  expect(counts(await load([book], { allSheets: true }))).toEqual(['book_jan 1', 'book_feb_2 2']);
  await load([book], { allSheets: true, table: 'sheets', fileColumn: 'sheet' });
  expect(await rows('TABLE sheets LIMIT 2')).toEqual(['1 | Book.xlsx[Jan]', '2 | Book.xlsx[Feb 2]']);
});

test('Parquet that cannot be read gets the reason', async () => {
  const path = join(root, 'codec.parquet');
  await inEngine(`COPY (SELECT 7 AS zq) TO '${path}' (COMPRESSION zstd)`);
  const bytes = readFileSync(path);
  // In the footer, a column's codec follows its name: 6 is zstd and 3 is LZO, each doubled.
  const codec = bytes.indexOf('zq\x15\x0c', 0, 'latin1') + 3;
  const withCodec = (code: number) => Buffer.from(bytes).fill(code * 2, codec, codec + 1);
  await expect(read('a.parquet', withCodec(3))).rejects.toThrow('column "zq" is compressed with the LZO codec');
  await expect(read('a.parquet', withCodec(5))).rejects.toThrow('the Parquet data cannot be read');
  await expect(read('a.parquet', 'PARE\x20\0\0\0')).rejects.toThrow('the file is encrypted Parquet');
  await expect(read('a.parquet', withCodec(2))).rejects.toThrow('the Parquet data cannot be read');
});

test('a large file is parsed off the main thread, and an abort leaves nothing behind', async () => {
  const record = JSON.stringify({ n: 1, note: 'x'.repeat(200) });
  const large = file('large.json', `[${Array(20_000).fill(record)}]`);
  const stop = new AbortController();
  const threads = () => process.report.getReport().workers.length;
  let seen = 0;
  const onProgress = () => {
    seen = threads();
    stop.abort(new Error('stopped'));
  };
  await expect(load([large], { signal: stop.signal, onProgress })).rejects.toThrow('stopped');
  expect([seen > 0, session().status, await rows(`SELECT to_regclass('large')`)]).toEqual([true, 'idle', ['NULL']]);
  expect(counts(await load([large]))).toEqual(['large 20000']);
});

test('a worker thread finds the rows that break a key', async () => {
  await rows('CREATE TABLE keyed (id int PRIMARY KEY, pad text)');
  const lines = [];
  const data = `id,pad\n${Array.from({ length: 64 }, (_, id) => `${id % 63},${'x'.repeat(2000)}\n`).join('')}`;
  const tables = await load([file('a.csv', data)], { table: 'keyed', onReject: ({ line }) => lines.push(line) });
  expect([counts(tables), lines]).toEqual([['keyed 63'], [65]]);
});
