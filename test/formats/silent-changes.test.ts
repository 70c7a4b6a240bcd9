import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { csvLine } from '../../src/formats/write/csv.js';
import { Random } from '../support/random/random.js';
import { read } from './support.js';
import { workbook } from './workbook.js';

/** The file, the table that it gives, and what the notices must say. */
type Case = [what: string, data: string | Buffer, table: string[], notice: RegExp, options?: object];

const gives = (name: string) => async (_, data, table, notice, options) => {
  const result = await read(name, data, options);
  expect(result).toMatchObject({ table, rejected: 0 });
  expect(result.notices).toMatch(notice);
};
const QUIET = /^$/;

describe('values', () => {
  test.each<Case>([
    ['sections', 'v\n1.1\n1.2\n1.10', ['v text', '1.1', '1.2', '1.10'], /"1.1" on line 2 and "1.10".*--type v=numeric/],
    ['sections with commas', 'k;v\na;2,10\nb;2,1', ['k text | v text', 'a | 2,10', 'b | 2,1'], /--type v=numeric/],
    ['sections as numbers', 'v\n1.1\n1.10', ['v numeric', '1.1', '1.10'], QUIET, { types: { v: 'numeric' } }],
    ['prices of mixed scales', 'v\n1.5\n2.50\n3', ['v numeric(18,2)', '1.50', '2.50', '3.00'], QUIET],
    ['whole numbers with zeros', 'v\n2\n2.0', ['v numeric(18,1)', '2.0', '2.0'], /"2.0".*--type v=text/],
    [
      'a list or a number',
      'k,v\na,"101,102"\nb,310',
      ['k text | v integer', 'a | 101102', 'b | 310'],
      /--split v=,.*--type v=text/,
    ],
    ['the list', 'k,v\na,"101,102"', ['k text | v integer[]', 'a | {101,102}'], QUIET, { split: { v: ',' } }],
    [
      'mostly NA',
      'v\n9\nNA\nNA\n100\nNA',
      ['v integer', '9', 'NULL', 'NULL', '100', 'NULL'],
      /"NA" on line 3.*--type v=text/,
    ],
    [
      'other marks',
      'd,n\n2024-01-31,-\n#N/A,.\nnull,1.5',
      ['d date | n numeric(18,1)', '2024-01-31 | NULL', 'NULL | NULL', 'NULL | 1.5'],
      /read as NULL/,
    ],
    ['codes with an E', 'v\n1E3\n1000', ['v integer', '1000', '1000'], /"1E3".*--type v=text/],
    ['exponents', 'v\n1.5e3\n2E-1', ['v numeric(18,1)', '1500.0', '0.2'], QUIET],
    [
      'numbers in quotes and not',
      '[{"v": 1}, {"v": "1"}]',
      ['v integer', '1', '1'],
      /--type v=jsonb/,
      { format: 'json' },
    ],
    ['a title above one column', 'Staff list\n\nname\nAnn\nBob', ['name text', 'Ann', 'Bob'], /title.*--header/],
    ['comments above one column', '# Made today\n# By hand\nn\n1\n2', ['n integer', '1', '2'], /title.*--header/],
    ['a gap under the name of one column', 'Login\n\nann\nbob', ['login text', 'NULL', 'ann', 'bob'], /read as NULL/],
    ['a name that begins as encrypted Parquet does', 'PARENT\n1', ['parent integer', '1'], QUIET],
    ['NA among words', 'code\nNA\nZA', ['code text', 'NA', 'ZA'], QUIET],
    ['NA alone', 'k,code\n1,NA', ['k integer | code text', '1 | NA'], QUIET],
    ['a word of its own for a gap', 'v\n<LOD\n<LOD\n<LOD\n7', ['v text', '<LOD', '<LOD', '<LOD', '7'], /--null '<LOD'/],
    [
      'a guarded formula',
      "id,phone\n1,'+1 801\n2,'tis",
      ['id integer | phone text', '1 | +1 801', "2 | 'tis"],
      /--verbatim/,
    ],
    ['short years', 'born\n3/25/55\n7/14/85', ['born date', '2055-03-25', '1985-07-14'], /--century/],
    ['a century', 'born\n3/25/55\n7/14/05', ['born date', '1955-03-25', '1905-07-14'], QUIET, { century: 1900 }],
    [
      'any hundred years',
      'born\n3/25/30\n7/14/29',
      ['born date', '1930-03-25', '2029-07-14'],
      QUIET,
      { century: 1930 },
    ],
  ])('%s', gives('a.csv'));

  test('numbers that may clash beyond those that are remembered are told of', async () => {
    const values = Array.from({ length: 6000 }, (_, at) => `${at}.1`);
    const { table, notices } = await read('a.csv', `v\n${values.join('\n')}\n5999.10\n`);
    expect([table[0], notices]).toEqual(['v numeric(18,2)', expect.stringContaining('--type v=text')]);
  });

  test('any text that is exported comes back the same', async () => {
    const random = new Random(21);
    const text = () => `${random.some(3, () => random.pick(["'", '=', '+', '-', '@', ' ', '\t', '"'])).join('')}x`;
    for (let round = 0; round < 20; round++) {
      const values = Array.from({ length: 20 }, text);
      const data = ['id,v\n', ...values.map((value, at) => csvLine([String(at), value]))].join('');
      expect((await read('a.csv', data)).table.slice(1)).toEqual(values.map((value, at) => `${at} | ${value}`));
    }
  });
});

describe('rows', () => {
  test.each<Case>([
    [
      'one row',
      '2024-03-15,Coffee shop,-4.50',
      ['column_1 date | column_2 text | column_3 numeric(18,2)', '2024-03-15 | Coffee shop | -4.50'],
      /--header 1/,
    ],
    ['one row of words', 'Ann,Oslo', ['ann text | oslo text'], /--no-header/],
    ['a blank in one column', 'n\n1\n\n3\n', ['n integer', '1', 'NULL', '3'], /read as NULL, first line 3/],
    ['blanks after one column', 'n\n1\n\n', ['n integer', '1'], /from line 3.*--verbatim/],
    [
      'years above what look like years',
      'Country,2020,2021\nA,515,518\nB,1900,1884\nC,2102,2108',
      ['country text | 2020 integer | 2021 integer', 'A | 515 | 518', 'B | 1900 | 1884', 'C | 2102 | 2108'],
      /--no-header/,
    ],
    [
      'years that are data',
      'A,2020,2021\nB,2015,2019',
      ['column_1 text | column_2 integer | column_3 integer', 'A | 2020 | 2021', 'B | 2015 | 2019'],
      /--header 1/,
    ],
    [
      'a sparse last row',
      'a,b,c\nx,1,2\ny,,',
      ['a text | b integer | c integer', 'x | 1 | 2', 'y | NULL | NULL'],
      QUIET,
    ],
    [
      'every row',
      'a,b\nx,y\na,b\n\nnote',
      ['a text | b text', 'x | y', 'a | b', 'note | NULL'],
      QUIET,
      { allRows: true },
    ],
    ['no quotes', 'a,b\n"x,y"', ['a text | b text', '"x | y"'], QUIET, { quotes: false }],
    ['a quoted address', 'a,b\n1,"Main St\nBoise, ID"', ['a integer | b text', '1 | Main St\nBoise, ID'], QUIET],
    [
      'stray quotes in tabs',
      'id\tt\tn\n1\t"Untitled\t3\n2\tplain\t4\n3\t12"\t5\n4\t"a\nb"\t6\n',
      ['id integer | t text | n integer', '1 | "Untitled | 3', '2 | plain | 4', '3 | 12" | 5', '4 | a\nb | 6'],
      /--quotes/,
    ],
  ])('%s', gives('a.csv'));

  const staff = [
    ['Name', 'Role', 'Age', 'Started'],
    ...[30, 31, 32, 33].map((age) => [`P${age}`, 'clerk', age, [43831, 1]]),
  ];
  const table = [
    'name text | role text | age integer | started date',
    ...[30, 31, 32, 33].map((age) => `P${age} | clerk | ${age} | 2020-01-01`),
  ];
  const above = [['Staff list'], ['Prepared by', null, null, 'HR'], ['Period', 'May', 'to', 'June']];
  test.each<Case>([
    [
      'notes above and below',
      workbook({ S: [...above, ...staff, ['Checked'], [null, 'by payroll']] }),
      table,
      /3 rows above[^]*from line 9.*--all-rows/,
    ],
    ['a note in a column of numbers', workbook({ S: [...staff, [], ['Signed', null, 'today']] }), table, /from line 7/],
    ['a gap in one column', workbook({ S: [['n'], [1], [], [3]] }), ['n integer', '1', 'NULL', '3'], /read as NULL/],
  ])('%s', gives('a.xlsx'));
});

describe('tables in JSON', () => {
  const plain = ['a integer | b text', '1 | x', '2 | y'];
  const keyed = ['key text | a integer | b text', 'u1 | 1 | x', 'u2 | 2 | y'];
  const [first, second] = ['{"a": 1, "b": "x"}', '{"a": 2, "b": "y"}'];
  test.each<Case>([
    ['by key', `{"u1": ${first}, "u2": ${second}}`, keyed, /with its key as a column.*--records \./],
    ['by key, in a wrapper', `{"n": 2, "users": {"u1": ${first}, "u2": ${second}}}`, keyed, /"users"/],
    ['by column', '{"a": [1, 2], "b": ["x", "y"]}', plain, /as a column/],
    ['by column and number', '{"a": {"0": 1, "1": 2}, "b": {"0": "x", "1": "y"}}', plain, /as a column/],
    ['with its names apart', '{"columns": ["a", "b"], "index": [0, 1], "data": [[1, "x"], [2, "y"]]}', plain, /"data"/],
    [
      'with labels too',
      '{"columns": ["a", "b"], "data": [[1, "x"], [2, "y"]], "index": ["u1", "u2"]}',
      keyed,
      /"data"/,
    ],
    [
      'with described columns',
      '{"rows": [[1, "x"], [2, "y"]], "fields": [{"name": "a"}, {"name": "b"}]}',
      plain,
      /"rows"/,
    ],
    ['by column and label', '{"a": {"u1": 1, "u2": 2}, "b": {"u1": "x", "u2": "y"}}', keyed, /as a column/],
    ['with a header row', '[["a", "b"], [1, "x"], [2, "y"]]', plain, /--no-header/],
    ['after a header object', `[{"page": 1}, [${first}, ${second}]]`, plain, /elements of "1"/],
    ['by its position', `[{"page": 1}, [${first}, ${second}]]`, plain, QUIET, { records: '1' }],
    ['in pages', `[{"hits": [${first}]}, {"hits": [${second}]}]`, plain, QUIET, { records: '*.hits' }],
    ['rows of words', '[["a", "b"], ["x", "y"]]', ['column_1 text | column_2 text', 'a | b', 'x | y'], /--header 1/],
    [
      'one record',
      '{"id": 1, "home": {"city": "x"}, "tags": [1, 2]}',
      ['id integer | home_city text | tags integer[]', '1 | x | {1,2}'],
      QUIET,
    ],
  ])('%s', gives('a.json'));
});

describe('code pages', () => {
  test.each([
    ['windows-1250', 'Číslo účtu;Částka;Měna\n123;-1,00;CZK', 'číslo_účtu integer | částka numeric(18,2) | měna text'],
    ['windows-1250', 'k;Příjmení\n1;Dvořák', 'k integer | příjmení text'],
    ['windows-1252', 'Genève;Medellín;Bogotá\n1;2;3', 'genève integer | medellín integer | bogotá integer'],
    ['windows-1254', 'Şehir;Ağırlık\n1;2', 'şehir integer | ağırlık integer'],
  ])('%s is told from a few words', async (encoding, text, header) => {
    expect((await read('a.csv', iconv.encode(text, encoding))).table[0]).toBe(header);
  });

  test.each([
    ['gbk', '北京'],
    ['gbk', '男'],
    ['cp949', '서울'],
  ])('too little %s gets the likely encodings, each with a sample', async (encoding, word) => {
    await expect(read('a.csv', iconv.encode(`id,city\n1,${word}\n`, encoding))).rejects.toMatchObject({
      fields: { hint: expect.stringContaining(`${encoding} gives "${word}"`) },
    });
  });
});
