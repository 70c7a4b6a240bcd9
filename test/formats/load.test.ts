import { expect, test } from 'vitest';
import { importFiles, type RejectedRow } from '../../src/formats/index.js';
import { statementLink } from '../../src/session/load-links.js';
import { formatType } from '../../src/types/typmod.js';
import { file, usePod } from './support.js';

const { load, rows, session } = usePod();
const STRICT = `(id int PRIMARY KEY, name varchar(5) NOT NULL, price numeric(6,2) CHECK (price >= 0), day date,
  tags text[], extra jsonb, kind text DEFAULT 'plain')`;

test('a file makes a table, which is kept unless a flag says otherwise', async () => {
  const people = file('some/My People.csv.gz', 'Name,Phones\n"a\tb\\",801-1;212-2\nc,\n');
  const options = { split: { phones: ';' }, schema: 'In box' };
  expect(await load([people], options)).toMatchObject([{ table: '"In box".my_people', rows: 2 }]);
  expect(await rows(`SELECT name FROM "In box".my_people WHERE phones LIKE '212%'`)).toEqual(['a\tb\\']);
  await expect(load([people], options)).rejects.toMatchObject({ code: '42P07' });
  await load([people], { ...options, append: true });
  await expect(load([file('my_people.csv', 'x,y\n1,2,3\n')], { schema: 'In box', replace: true })).rejects.toThrow();
  expect(await rows('SELECT count(*) FROM "In box".my_people')).toEqual(['4']);
  await load([file('my_people.csv', 'x\n7\n')], { schema: 'In box', replace: true });
  expect(await rows('TABLE "In box".my_people')).toEqual(['7']);
});

test('names in a file stay names', async () => {
  await load([file('x"; DROP TABLE y; --.csv', `"a""); DROP TABLE y; --",select,${'n'.repeat(70)}\n1,2,3`)], {
    keepCase: true,
  });
  expect(
    await rows(`SELECT "a""); DROP TABLE y; --" + "select" + ${'n'.repeat(63)} FROM "x""; DROP TABLE y; --"`),
  ).toEqual(['6']);
});

test('several files fill one table with types that hold them all', async () => {
  const files = [
    file('a.csv', 'id,v,t\n1,5,x\n'),
    file('b.csv', 'v;id;more\n0,25;5000000000;\n'),
    file('c.json', '[{"t": ["y"]}]'),
  ];
  await load(files, { table: 'merged' });
  expect(await rows('TABLE merged')).toEqual([
    '1 | 5.00 | {x} | NULL',
    '5000000000 | 0.25 | NULL | NULL',
    'NULL | NULL | {y} | NULL',
  ]);
});

test('one bad file among several leaves no table', async () => {
  await expect(load([file('first.csv', 'a\n1\n'), file('second.csv', 'a,b\n1,2\n3\n')])).rejects.toThrow(
    'second.csv: line 3: the row has 1 field and the table has 2: column "b" is missing',
  );
  expect(await rows(`SELECT to_regclass('first'), to_regclass('second')`)).toEqual(['NULL | NULL']);
});

test('a table that exists is filled by name, with its own types and defaults', async () => {
  await rows(`CREATE TABLE filled ${STRICT}`);
  await load([file('a.csv', 'Day,NAME,id,price,tags\n31/01/2024,007,1.0,"1,000.5","{a,b}"\n,b,02,,"[""c""]"\n')], {
    table: 'filled',
  });
  await load([file('a.json', '{"id": 3, "name": "c", "tags": "d", "extra": {"k": 1}}')], { table: 'filled' });
  await load([file('a.csv', '4,d\n5,e\n')], { table: 'filled' });
  expect(await rows('TABLE filled ORDER BY id LIMIT 4')).toEqual([
    '1 | 007 | 1000.50 | 2024-01-31 | {a,b} | NULL | plain',
    '2 | b | NULL | NULL | {c} | NULL | plain',
    '3 | c | NULL | NULL | {d} | {"k": 1} | plain',
    '4 | d | NULL | NULL | NULL | NULL | plain',
  ]);
  await expect(load([file('a.csv', 'id,colour\n9,red')], { table: 'filled' })).rejects.toThrow(
    'no column for "colour"',
  );
});

test('a saved definition gives a new table its types and constraints', async () => {
  await rows(`CREATE TABLE model ${STRICT}; CALL didgets.save_definition('item', 'model'); DROP TABLE model`);
  await expect(load([file('items.csv', 'id,name\n1,a\n1,b\n')], { definition: 'item' })).rejects.toMatchObject({
    code: '23505',
  });
  await load([file('items.csv', 'id,name,price\n1,12,3\n')], { definition: 'item' });
  expect(await rows('SELECT name || kind, price FROM items')).toEqual(['12plain | 3.00']);
  await expect(load([file('other.csv', 'id\n1\n')], { definition: 'nothing' })).rejects.toMatchObject({
    code: '42P01',
  });
});

const BAD_ROWS = [
  ['x,b,1,', '22P02', 'column "id", value "x"'],
  ['3000000000,b,1,', '22003', 'column "id", value "3000000000"'],
  ['3,,1,', '23502', 'column "name", value ""'],
  ['3,too long,1,', '22001', 'column "name", value "too long"'],
  ['3,a\0b,1,', '22021', 'column "name", value "a\\x00b"'],
  ['3,b,1.0051,', '22003', 'column "price", value "1.0051"'],
  ['3,b,1,2024-02-30', '22008', 'column "day", value "2024-02-30"'],
  ['3,b,1,2024-02-01 10:00', '22008', 'column "day", value "2024-02-01 10:00"'],
  ['3,b,1,today', '22007', 'column "day", value "today"'],
  ['3,b,1,,more', '22P04', '"more" has no column'],
  ['3,"b,1,', '22P04', 'a quote opens and is never closed'],
  ['1,b,1,', '23505', 'column "id", value "1"'],
  ['3,b,-1,', '23514', 'violates check constraint'],
];

test('a bad row is named by its line, column and value, and nothing is loaded', async () => {
  await rows(`CREATE TABLE strict ${STRICT}`);
  for (const [row, code, words] of BAD_ROWS) {
    const data = `id,name,price,day\n1,"a\nb",1,\n\n${row}\n2,c,1,\n`;
    const error = await load([file('a.csv', data)], { table: 'strict' }).catch((thrown) => thrown);
    expect(error, row).toMatchObject({ code, message: expect.stringMatching(/^a\.csv: line 5[,:]/) });
    expect(error.message).toContain(words);
  }
  expect(await rows('SELECT count(*) FROM strict')).toEqual(['0']);
});

test('bad rows can be set aside, each once', async () => {
  await rows(`CREATE TABLE lenient ${STRICT}`);
  const good = Array.from({ length: 40 }, (_, at) => `${at + 10},g,1,\n`).join('');
  const rejected: RejectedRow[] = [];
  const data = `id,name,price,day\n1,a,1,\n${BAD_ROWS.map(([row]) => `${row}\n`).join('')}${good}`;
  const result = await load([file('a.csv', data)], { table: 'lenient', onReject: (row) => rejected.push(row) });
  expect(result).toMatchObject([{ rows: 41, rejected: BAD_ROWS.length }]);
  expect(rejected.map(({ line }) => line).sort((a, b) => a - b)).toEqual(BAD_ROWS.map((_, at) => at + 3));
  expect(rejected[0]).toMatchObject({ headings: ['id', 'name', 'price', 'day'], cells: ['x', 'b', '1', ''] });
  expect(await rows('SELECT count(*), min(name) FROM lenient')).toEqual(['41 | a']);
});

test('an import inside a statement shares its transaction', async () => {
  await rows('BEGIN');
  await session().perform('import', (context) => importFiles(statementLink(context), [file('inner.csv', 'a\n1\n')]));
  expect(await rows('TABLE "inner"')).toEqual(['1']);
  await rows('ROLLBACK');
  expect(await rows(`SELECT to_regclass('inner')`)).toEqual(['NULL']);
});

test.each([
  ['as its start suggests', '7,2.5,1/13/2024,x', 'integer,numeric(18,1),date,text', '7 | 2.5 | 2024-01-13 | x'],
  [
    'with a longer fraction at its end',
    '7,2.55,1/13/2024,x',
    'integer,numeric(18,2),date,text',
    '7 | 2.55 | 2024-01-13 | x',
  ],
  ['with a code at its end', '07,2.5,13/1/2024,x', 'text,numeric(18,1),text,text', '07 | 2.5 | 13/1/2024 | x'],
  ['with another spelling at its end', '"7,000",2.5,,x', 'integer,numeric(18,1),date,text', '7000 | 2.5 | NULL | x'],
  ['with a bad row at its end', '7,2.5,,x\n1', 'integer,numeric(18,1),date,text', '7 | 2.5 | NULL | x'],
])('a large file is loaded whole, %s', async (_, last, types, row) => {
  const data = `a,b,c,d\n${`1,0.5,1/31/2024,${'pad '.repeat(10)}\n`.repeat(20_000)}${last}\n`;
  let rejected = 0;
  const [result] = await load([file('large.csv', data)], { replace: true, onReject: () => rejected++ });
  expect(result.columns.map(({ type }) => formatType(type)).join()).toBe(types);
  expect(result).toMatchObject({
    rows: 20_001,
    rejected,
    notices: expect.arrayContaining([expect.stringContaining('spaces')]),
  });
  expect(rejected).toBe(last.includes('\n') ? 1 : 0);
  expect(await rows(`SELECT * FROM large WHERE d = 'x'`)).toEqual([row]);
});
