import iconv from 'iconv-lite';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { CsvTokenizer } from '../../src/formats/csv/tokenizer.js';
import { csvLine } from '../../src/formats/write/csv.js';
import { Random } from '../support/random/random.js';
import { read } from './support.js';

const CLEAN = 'id,city,joined,price,zip\n1,Zürich,2024-01-15,1234.50,02134\n2,São Paulo,2024-02-03,-19.99,84601\n';
const TABLE = [
  'id integer | city text | joined date | price numeric(18,2) | zip text',
  '1 | Zürich | 2024-01-15 | 1234.50 | 02134',
  '2 | São Paulo | 2024-02-03 | -19.99 | 84601',
];
const dates = (first: string, second: string) => CLEAN.replace('2024-01-15', first).replace('2024-02-03', second);
const prices = (first: string, second: string) => CLEAN.replace('1234.50', first).replace('-19.99', second);
const semicolons = CLEAN.replaceAll(',', ';');

describe('files as people save them give the clean table', () => {
  test.each<[string, string | Buffer, RegExp?]>([
    ['clean', CLEAN],
    ['gzip', gzipSync(CLEAN)],
    ['byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', iconv.encode(CLEAN, 'utf-16le', { addBOM: true })],
    ['big-endian UTF-16 with no mark', iconv.encode(CLEAN, 'utf-16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252'), /read as windows-1252, which gives "Zürich" on line 2/],
    ['Mac Roman', iconv.encode(CLEAN, 'macintosh'), /read as macintosh/],
    ['a stray byte', Buffer.from(Buffer.from(CLEAN).toString('latin1').replace('\xc3\xa3', '\xe3'), 'latin1'), /stray/],
    ['accents apart', CLEAN.normalize('NFD'), /--verbatim/],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['no last line end', CLEAN.trim()],
    ['empty rows', `\n${CLEAN.replace('\n2', '\n,,,,\n  \n2')}\n\n`, /no values were left out, first on line 4/],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['bars', CLEAN.replaceAll(',', '|')],
    ['a sep line', `sep=;\n${semicolons}`],
    ['decimal commas', semicolons.replace('1234.50', '1.234,50').replace('19.99', '19,99')],
    ['every field quoted', CLEAN.replace(/[^,\n]+/g, '"$&"')],
    ['spaces after commas', CLEAN.replaceAll(',', ', '), /spaces around/],
    ['a comma after each row', CLEAN.replaceAll('\n', ',\n')],
    ['a title', `Sales, by city\n\n${CLEAN}`, /1 row above the table/],
    ['padded titles', `Report,,,,\nExported:,2024-05-01,,,\n,,,,\n${CLEAN}`, /2 rows above/],
    ['group names', `Who,Who,When,Sale,Sale\n${CLEAN}`, /1 row above/],
    ['comments', `# made by a tool\n${CLEAN}# end\n`, /comments/],
    ['notes below', `${CLEAN}\nSource: the shop\n`, /notes below the table, from line 5/],
    ['a repeated header', CLEAN.replace('\n2', '\nid,city,joined,price,zip\n2'), /repeat the header/],
    ['other cases in the header', CLEAN.replace('id,city', '"ID ",City')],
    ['day first', dates('15/01/2024', '03/02/2024')],
    ['month first', dates('1/15/2024', '2/3/2024')],
    ['dots', dates('15.01.2024', '3.2.2024')],
    ['month names', dates('15 Jan 2024', '"February 3rd, 2024"')],
    ['short years', dates('15-Jan-24', '03-Feb-24'), /two-digit years/],
    ['thousands', prices('"1,234.50"', '\u221219.99')],
    ['accounting', prices('"$1,234.50"', '($19.99)'), /amounts in \$/],
    ['exponents', prices('1.2345E+03', '-1.999e1')],
  ])('%s', async (_, data, notice) => {
    const { table, notices, rejected } = await read('a.csv', data);
    expect({ table, rejected }).toEqual({ table: TABLE, rejected: 0 });
    expect(notices).toMatch(notice ?? /^$/);
  });

  test.each([
    ['windows-1251', 'Москва', 'Казань'],
    ['windows-1250', 'Łódź', 'Gdańsk'],
    ['shift_jis', '東京', '大阪'],
  ])('%s is recognised', async (encoding, first, second) => {
    const { table } = await read('a.csv', iconv.encode(`id,city\n1,${first}\n2,${second}\n`, encoding));
    expect(table.slice(1)).toEqual([`1 | ${first}`, `2 | ${second}`]);
  });
});

describe('inference loses nothing', () => {
  test.each([
    ['2147483647 -2147483648', 'integer'],
    ['1 2147483648', 'bigint'],
    ['9223372036854775807 9007199254740993', 'bigint'],
    ['1 9223372036854775808', 'numeric(38,0)'],
    ['0.1000000000000000055 1.0000000000000000001', 'numeric(38,19)'],
    [`1 ${'9'.repeat(40)}`, 'numeric'],
    ['1.5 NaN', 'numeric'],
    ['1.234 5.678', 'numeric(18,3)'],
    ['1 007', 'text'],
    ['1 many', 'text'],
    ['+15551234567 +15557654321', 'text'],
    ['12E345 10E100', 'text'],
    ['192.168.100.200 192.168.100.201', 'text'],
    ['1.2.10 1.2.11', 'text'],
    ['10-12-24 11-12-24', 'text'],
    ['$5 €5', 'text'],
    ['12% 15%', 'text'],
    ['t f', 'boolean'],
    ['f f', 'text'],
    ['1:20 1:50', 'text'],
    ['(801) (212)', 'text'],
    ['2024-01-01 2023-02-29', 'text'],
    ['13/01/2024 01/13/2024', 'text'],
    ['2024-01-01T00:00:00Z 2024-01-01T00:00:00', 'text'],
    ['2024-01-01T00:00:00.123456789 2024-01-01T00:00:00', 'text'],
    ['08:30:00 23:59:59.5', 'time without time zone'],
    ['00000000-0000-0000-0000-00000000000a ffffffff-0000-0000-0000-00000000000a', 'uuid'],
  ])('%s is %s', async (values, type) => {
    const { table } = await read('a.csv', `v\n${values.replace(' ', '\n')}\n`);
    expect(table).toEqual([`v ${type}`, ...values.split(' ')]);
  });

  test('times in other spellings', async () => {
    const { table } = await read(
      'a.csv',
      'a,b\n1/31/2024 1:05 PM,2024-01-01T12:00:00+0530\n2/1/2024,2024-01-01 12:00 UTC\n',
    );
    expect(table.slice(1)).toEqual([
      '2024-01-31 13:05:00 | 2024-01-01 06:30:00+00',
      '2024-02-01 00:00:00 | 2024-01-01 12:00:00+00',
    ]);
  });

  test('the last row of a long file widens its columns, and may be the first that is not UTF-8', async () => {
    const long = `a,b,c\n${'1,2,2024-01-01\n'.repeat(150_000)}`;
    const { table, notices } = await read('a.csv', Buffer.from(`${long}caf\xe9,2.5,2024-01-01 10:00:00\n`, 'latin1'));
    expect(table[0]).toBe('a text | b numeric(18,1) | c timestamp without time zone');
    expect(notices).toContain('column "a" is text because of "café" on line 150002');
  });
});

describe('what is ambiguous', () => {
  test.each([
    [
      'a\n01/02/2024\n03/04/2024',
      /line 2, column "a": "01\/02\/2024"/,
      '--date-order',
      { dateOrder: 'DMY' },
      '2024-02-01',
    ],
    ['a;b\n1.234;x', /"1.234" may be a fraction or thousands/, '--decimal', { decimal: ',' }, '1234 | x'],
    ['a\tb\n1,234\tx', /"1,234" may be/, '--decimal', { decimal: ',' }, '1.234 | x'],
    [iconv.encode('a\n北京', 'gbk'), /line 2 is not UTF-8/, '--encoding', { encoding: 'gbk' }, '北京'],
  ] as const)('is refused with the flag that settles it (%#)', async (data, message, flag, options, row) => {
    await expect(read('a.csv', data)).rejects.toMatchObject({
      message: expect.stringMatching(message),
      fields: { hint: expect.stringContaining(flag) },
    });
    expect((await read('a.csv', data, options)).table[1]).toBe(row);
  });

  test('is settled by another column, with a notice', async () => {
    const { table, notices } = await read('a.csv', 'a;b;c;d\n01/02/2024;31/12/2024;1.234;0,5\n');
    expect(table[1]).toBe('2024-02-01 | 2024-12-31 | 1234 | 0.5');
    expect(notices).toMatch(/day first[^]*as thousands/);
  });
});

describe('layout', () => {
  test.each<[string, string, string[], object?]>([
    [
      'repeated and blank names',
      'a,a,,Unit Price,a_2\n1,2,3,4,5',
      ['a integer | a_3 integer | column_3 integer | unit_price integer | a_2 integer', '1 | 2 | 3 | 4 | 5'],
    ],
    ['names that would collide', 'Id,id\n1,2', ['Id integer | id integer', '1 | 2']],
    ['a blank first name', ',v\nx,1\ny,2', ['column_1 text | v integer', 'x | 1', 'y | 2']],
    ['a blank last name', 'k,\nx,1\ny,2', ['k text | column_2 integer', 'x | 1', 'y | 2']],
    [
      'blank names above text',
      'name,,,note\nw,x,y,z',
      ['name text | column_2 text | column_3 text | note text', 'w | x | y | z'],
    ],
    ['a title above text', 'Our towns\nname,land\nx,y', ['name text | land text', 'x | y']],
    ['a title with a comma', 'Sales, 2024\nk,v,w\nx,1,2', ['k text | v integer | w integer', 'x | 1 | 2']],
    ['a title as wide as the table', 'Sales, 2024\n\nk,v\nx,1', ['k text | v integer', 'x | 1']],
    ['one column with commas', 'name\nx, y\nz, w', ['name text', 'x, y', 'z, w']],
    ['files joined with their marks', '\ufeffa,b\n1,2\n\ufeffa,b\n3,4', ['a integer | b integer', '1 | 2', '3 | 4']],
    ['years as names', 'k,2023,2024\nx,1,2', ['k text | 2023 integer | 2024 integer', 'x | 1 | 2']],
    ['no header', 'x,1\ny,2', ['column_1 text | column_2 integer', 'x | 1', 'y | 2']],
    ['a header that looks like data', 'x,1\ny,2', ['x text | 1 integer', 'y | 2'], { header: 1 }],
    ['--no-header', 'a,b\nc,d', ['column_1 text | column_2 text', 'a | b', 'c | d'], { header: false }],
    ['sparse first rows', 'a,b,c\nx,,\ny,z,w', ['a text | b text | c text', 'x | NULL | NULL', 'y | z | w']],
    ['one column of decimal commas', 'p\n1,5\n2,5', ['p numeric(18,1)', '1.5', '2.5']],
    ['one column to split', 'p\na;b\nc;d', ['p text[]', '{a,b}', '{c,d}'], { split: { p: ';' } }],
    ['empty text and NULL', 'a,b\n"",\n" x ",y', ['a text | b text', ' | NULL', ' x  | y']],
    ['--verbatim', 'a,b\n x ,y', ['a text | b text', ' x  | y'], { verbatim: true }],
    ['a value that starts with #', 'a,b\n#red,1', ['a text | b integer', '#red | 1']],
    ['stray quotes', 'a,b\n"Big" one,5" nail', ['a text | b text', '"Big" one | 5" nail']],
    ['--escape', 'a,b\n"x \\"y\\", z",1', ['a text | b integer', 'x "y", z | 1'], { escape: '\\' }],
    ['--fill', 'a,b\nx\ny,1', ['a text | b integer', 'x | NULL', 'y | 1'], { fill: true }],
    ['--null', 'a,b\nx,NA\ny,1', ['a text | b integer', 'x | NULL', 'y | 1'], { nulls: ['NA'] }],
    ['--skip-lines', 'a,b\nx,1\nTotal,1', ['a text | b integer', 'x | 1'], { skipLines: [3] }],
    [
      '--type',
      'a,b,c\n1,12 kg,45306',
      ['a text | b numeric(4,1) | c date', '1 | 12.0 | 2024-01-15'],
      { types: { a: 'text', b: 'numeric(4,1)', c: 'date' } },
    ],
    ['--rename and --omit', 'a,b\n1,2', ['x integer', '1'], { rename: { a: 'x' }, omit: ['b'] }],
    [
      '--split',
      'a,b\n1; 2;,x y;"q\\;é\n3,',
      ['a integer[] | b text[]', '{1,2} | {"x y","\\"q\\\\",é}', '{3} | NULL'],
      { split: { a: ';', B: ';' } },
    ],
  ])('%s', async (_, data, table, options) => {
    expect(await read('a.csv', data, options)).toMatchObject({ table, rejected: 0 });
  });

  test('a row of totals or units is kept, with a notice', async () => {
    const { table, notices } = await read('a.csv', 'k,w\n,kg\nx,1\nTotal,1\n');
    expect(table).toHaveLength(4);
    expect(notices).toMatch(/--skip-lines 2[^]*--skip-lines 4/);
  });

  test.each([
    ['', /is empty/],
    ['%PDF-1.7', /PDF/],
    ['<html><table>', /HTML/],
    [gzipSync(CLEAN).subarray(0, 30), /cut short/],
  ])('what is no table is refused (%#)', async (data, message) => {
    await expect(read('a.csv', data)).rejects.toThrow(message);
  });

  test('an option that names no column is refused', async () => {
    await expect(read('a.csv', CLEAN, { split: { phones: ';' } })).rejects.toThrow('no column "phones"');
  });
});

test('written cells are read back whole, wherever the chunks end', () => {
  const random = new Random(6);
  const cell = () =>
    random.some(5, () => random.pick(['a', 'é', ',', '"', '\n', '\r\n', ' ', '\t', '\\', ''])).join('');
  for (let round = 0; round < 300; round++) {
    const rows = random.some(6, () => random.some(4, cell));
    const bytes = Buffer.from(
      rows.map((row) => csvLine(row, { raw: true }).slice(0, -1) + random.pick(['\n', '\r\n'])).join(''),
    );
    const tokenizer = new CsvTokenizer({ delimiter: 0x2c });
    const batches = [];
    for (let at = 0; at < bytes.length;) batches.push(tokenizer.read(bytes.subarray(at, (at += 1 + random.below(9)))));
    batches.push(tokenizer.read());
    expect(batches.flatMap((batch) => batch.rows.map((row) => batch.texts(row)))).toEqual(rows);
  }
});
