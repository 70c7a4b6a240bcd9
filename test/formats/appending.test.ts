import { expect, test } from 'vitest';
import { file, usePod } from './support.js';

const { load, rows } = usePod();
const types = async (table: string) =>
  (
    await rows(
      `SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attnum > 0 ORDER BY attnum`,
    )
  ).join(' | ');
const add = async (table: string, data: string, options = {}, name = 'a.csv') =>
  (await load([file(name, data)], { table, ...options }))[0];

test('inferred types widen to hold later months, with a notice, and no further than they must', async () => {
  await add('months', 'id,price,ratio\n1,10,0.30000000000000004\n2,12,0.5');
  const second = await add('months', 'id,price,ratio\n3,10.5,0.2');
  expect(second.notices).toEqual([expect.stringContaining('"price" was widened from integer to numeric(18,1)')]);
  await add('months', 'id,price,ratio\n5000000000,10.25,12.5');
  expect(await types('months')).toBe('bigint | numeric(18,2) | numeric(38,17)');
  expect(await rows('SELECT id, price, ratio::float8 FROM months ORDER BY id')).toEqual([
    '1 | 10.00 | 0.30000000000000004',
    '2 | 12.00 | 0.5',
    '3 | 10.50 | 0.2',
    '5000000000 | 10.25 | 12.5',
  ]);
});

test.each([
  ['dates gain times', 'v\n2024-01-31', 'v\n2024-02-01 10:00', ['2024-01-31 00:00:00', '2024-02-01 10:00:00']],
  ['numbers turn out to be codes', 'v\n84601', 'v\n02134', ['84601', '02134']],
  ['a column that was empty gets numbers', 'k,v\n1,', 'k,v\n2,1.5\n3,10', ['NULL', '1.5', '10.0']],
  ['a large number is kept', 'v\n12345678901234567.5', 'v\n0.125', ['12345678901234567.500', '0.125']],
  ['integers that are written with a point', 'v\n1', 'v\n2.0\n3.0', ['1', '2', '3']],
  ['marks of missing values', 'v\n1', 'v\nNA\n2', ['1', 'NULL', '2']],
  ['one value becomes several', '[{"v": 1}, {"v": null}]', '[{"v": [2, 3.5]}]', ['{1.0}', 'NULL', '{2.0,3.5}']],
])('%s', async (_, first, second, values) => {
  await add('grown', first, { replace: true }, 'a');
  await add('grown', second, {}, 'a');
  expect(await rows('SELECT v FROM grown')).toEqual(values);
});

test('a later file whose trailing zeros may set its values apart from earlier ones is told of', async () => {
  await add('sections', 'v\n1.1\n1.2');
  expect((await add('sections', 'v\n1.10\n1.3')).notices.join()).toMatch(/"1.10" on line 2.*--type v=text/);
  expect((await add('sections', 'v\n2.50\n3.25')).notices).toEqual([]);
});

test('a type that the user chose does not widen', async () => {
  await rows('CREATE TABLE made (v int)');
  await add('typed', 'v\n1', { types: { v: 'int' } });
  await add('altered', 'v\n1');
  await rows('ALTER TABLE altered ALTER v TYPE bigint');
  await add('pinned', 'v\n1');
  await rows(`CALL didgets.set_inferred('pinned', inferred => false)`);
  for (const table of ['made', 'typed', 'altered', 'pinned'])
    await expect(add(table, 'v\n1.5'), table).rejects.toMatchObject({ code: '22003' });
});

test('a wrong value widens nothing, and a failed import leaves the types as they were', async () => {
  await add('strict', 'day,n\n2024-01-31,1');
  await expect(add('strict', 'day,n\n2024-02-01,1.5\nsoon,2')).rejects.toMatchObject({ code: '22007' });
  expect(await types('strict')).toBe('date | integer');
  await add('strict', 'day,n\n2024-02-01,1.5\n2024-02-02,oops\n2024-02-03,2', { onReject: () => {} });
  expect(await rows('SELECT n FROM strict')).toEqual(['1.0', '1.5', '2.0']);
});

test('a new column needs a flag, and widens later like any other', async () => {
  await add('wider', 'a\n1');
  await expect(add('wider', 'a,b\n2,3')).rejects.toMatchObject({
    fields: { hint: expect.stringContaining('--add-columns') },
  });
  const files = [file('a.csv', 'a,b\n2,3'), file('b.csv', 'a,b\n3,0.5')];
  expect(await load(files, { table: 'wider', addColumns: true })).toMatchObject([
    { alterSql: 'ALTER TABLE wider ADD COLUMN b numeric(18,1)' },
  ]);
  await add('wider', 'b\n0.25');
  expect(await rows('TABLE wider')).toEqual(['1 | NULL', '2 | 3.00', '3 | 0.50', 'NULL | 0.25']);
});

test('a large file widens its table at its last row', async () => {
  await add('large', 'n,zip,pad\n1,1,x');
  await add('large', `n,zip,pad\n${`1,2,${'x'.repeat(40)}\n`.repeat(30_000)}0.5,007,x\n`);
  expect(await rows('SELECT count(*), sum(n), min(zip) FROM large')).toEqual(['30002 | 30001.5 | 007']);
});

test('with a key, loading a file twice does no harm', async () => {
  const stock = (data: string, options = {}) => load([file('stock.csv', data)], { key: ['Shop', 'sku'], ...options });
  const first = 'Shop,SKU,n\na,1,5\na,2,6\nb,1,\n';
  expect(await stock(first)).toMatchObject([
    { rows: 3, createSql: expect.stringContaining('PRIMARY KEY (shop, sku)') },
  ]);
  expect(await stock(first)).toMatchObject([{ rows: 0, updated: 0, unchanged: 3 }]);
  expect(await stock('shop,sku,n\na,1,7\nc,1,1\na,1,7.5\nb,1,\n')).toMatchObject([
    { rows: 1, updated: 1, unchanged: 1, notices: expect.arrayContaining([expect.stringContaining('1 row gave way')]) },
  ]);
  expect(await rows('TABLE stock ORDER BY 1, 2')).toEqual([
    'a | 1 | 7.5',
    'a | 2 | 6.0',
    'b | 1 | NULL',
    'c | 1 | 1.0',
  ]);
  await expect(stock('shop,sku,n\n,1,1\n')).rejects.toMatchObject({ code: '23502' });
  await expect(stock('shop,n\na,1\n')).rejects.toMatchObject({ code: '42703' });
});

test('a key needs no index, keeps the other columns, and sets bad rows aside', async () => {
  await rows(
    `CREATE TABLE loose (id int, n int CHECK (n > 0), doc json, note text); INSERT INTO loose VALUES (1, 1, '1', 'mine')`,
  );
  const lines = [];
  const result = await add('loose', 'id,n,doc\n1,2,1\n2,-1,\n3,3,[]\n', {
    key: ['id'],
    onReject: ({ line }) => lines.push(line),
  });
  expect([result.rows, result.updated, lines]).toEqual([1, 1, [3]]);
  expect(await rows('TABLE loose ORDER BY id')).toEqual(['1 | 2 | 1 | mine', '3 | 3 | [] | NULL']);
});
