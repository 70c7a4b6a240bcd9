import { expect, test } from 'vitest';
import { read } from './support.js';
import { workbook, zip } from './workbook.js';

test('cells are read as the sheet shows them', async () => {
  const rich = { xml: 't="inlineStr"><is><r><t>R&amp;</t></r><r><t>D_x000A_2</t></r><rPh><t>sound</t></rPh></is>' };
  const sum = { xml: '><f>0.1+0.2</f><v>0.30000000000000004</v>' };
  const data = workbook({
    Sales: [
      [null, 'Sales report'],
      [],
      [null, 'Name', 'Day', 'Seen', 'Zip', 'At', 'Stay', 'Price', 'Paid'],
      [null, rich, [45306, 1], [45306.75, 2], [2134, 3], [0.5, 4], [3, 5], sum, { xml: 't="b"><v>1</v>' }],
      [],
      [null, ' b ', '15.02.2024', [45307, 2], '84601', null, null, 1.234],
    ],
  });
  expect((await read('a.xlsx', data)).table).toEqual([
    'name text | day date | seen timestamp without time zone | zip text | at time without time zone | stay integer | price numeric(18,3) | paid boolean',
    'R&D\n2 | 2024-01-15 | 2024-01-15 18:00:00 | 02134 | 12:00:00 | 3 | 0.300 | t',
    'b | 2024-02-15 | 2024-01-16 00:00:00 | 84601 | NULL | NULL | 1.234 | NULL',
  ]);
});

test('dates count from 1904 where the workbook says so', async () => {
  const data = workbook({ Only: [['day'], [[43844, 1]]] }, 'date1904="1"');
  expect((await read('a.xlsx', data)).table).toEqual(['day date', '2024-01-15']);
});

test('the first sheet with a table is read, unless another is named', async () => {
  const data = workbook({
    Cover: [['Read me']],
    First: [
      ['a', 'b'],
      [1, 2],
    ],
    Second: [['c'], [3]],
  });
  expect(await read('a.xlsx', data)).toMatchObject({
    table: ['a integer | b integer', '1 | 2'],
    notices: expect.stringContaining('and not "Cover", "Second" (--sheet'),
  });
  expect((await read('a.xlsx', data, { sheet: 'second' })).table).toEqual(['c integer', '3']);
  await expect(read('a.xlsx', data, { sheet: 'Third' })).rejects.toThrow('no sheet "Third"');
});

test('a value far down and beyond the header gets a column', async () => {
  const data = workbook({ Only: [['a'], ...Array.from({ length: 200 }, () => [1]), [1, null, 'late']] });
  expect(await read('a.xlsx', data)).toMatchObject({
    rejected: 0,
    table: expect.arrayContaining(['a integer | column_3 text']),
  });
});

test.each([
  [zip({ '[Content_Types].xml': '<a/>' }), /not an xlsx workbook/],
  [workbook({ Only: [['a']] }).subarray(0, 200), /damaged/],
  [workbook({ Only: [['a'], [{ xml: '><v>' }]] }), /damaged/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /an xls workbook/],
])('what is no workbook is refused (%#)', async (data, message) => {
  await expect(read('a.xlsx', data)).rejects.toThrow(message);
});
