import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { read } from './support.js';

const RECORDS = [
  '{"id": 9007199254740993, "phones": ["a b", "c"], "price": 0.10, "zip": "84601", "home": {"city": "Köln", "geo": {"lat": 1e-2}}}',
  '{"id": 2, "phones": "d", "price": 2, "zip": "10001", "home": null, "day": "2024-02-29", "jobs": [{"k": 1.50}]}',
];
const TABLE = [
  'id bigint | phones text[] | price numeric(18,2) | zip text | home_city text | home_geo_lat numeric(18,2) | day date | jobs jsonb',
  '9007199254740993 | {"a b",c} | 0.10 | 84601 | Köln | 0.01 | NULL | NULL',
  '2 | {d} | 2.00 | 10001 | NULL | NULL | 2024-02-29 | [{"k": 1.50}]',
];
const ARRAY = `[\n${RECORDS.join(',\n')}\n]`;

test.each<[string, string, string | Buffer, object?]>([
  ['an array', 'a.json', ARRAY],
  ['lines', 'a.jsonl', `${RECORDS.join('\r\n\r\n')}\n`],
  ['lines named as JSON', 'a.json', RECORDS.join('\n')],
  ['an array named as lines', 'a.jsonl', ARRAY],
  ['an array with no name to go by', 'stdin', ARRAY],
  ['indented objects one after another', 'a.json', RECORDS.join('').replaceAll(', "', ',\n "')],
  ['a wrapper', 'a.json', `{"count": 2, "note": "]\\"", "page": {"data": ${ARRAY}}, "errors": [{"a": 1}]}`],
  ['--records', 'a.json', `{"x": [{"a": 1}], "y": ${ARRAY}}`, { records: 'y' }],
  ['UTF-16', 'a.json', iconv.encode(ARRAY, 'utf-16le', { addBOM: true })],
])('%s', async (_, name, data, options) => {
  expect(await read(name, data, options)).toMatchObject({ table: TABLE, rejected: 0 });
});

test.each<[string, string[], object?]>([
  ['[{"v": [1, null]}, {"v": []}, {"v": 2.5}]', ['v numeric(18,1)[]', '{1.0,NULL}', '{}', '{2.5}']],
  ['[{"v": 1}, {"v": "007"}, {"v": true}]', ['v text', '1', '007', 'true']],
  ['[{"v": ["NULL", "", "a\\\\b"]}, {"v": "{x}"}]', ['v text[]', '{"NULL","","a\\\\b"}', '{"{x}"}']],
  ['[{"v": ""}, {"v": " x\\t"}]', ['v text', '', ' x\t']],
  ['[{"v": {"a": 1}}, {"v": "x"}]', ['v jsonb', '{"a": 1}', '"x"']],
  ['[{"v": [[1], [2]]}, {"v": [1]}]', ['v jsonb', '[[1], [2]]', '[1]']],
  ['[{"v": {}}]', ['v jsonb', '{}']],
  ['[{"v": {"a": 1}}]', ['v jsonb', '{"a": 1}'], { nested: 'jsonb' }],
  ['[{"v": "1;2"}, {"v": [3]}]', ['v integer[]', '{1,2}', '{3}'], { split: { v: ';' }, types: { v: 'int' } }],
  ['[{"v": 1.234}, {"v": NaN}]', ['v numeric', '1.234', 'NaN'], { decimal: ',' }],
  ['[{"v": [1.234, 2.5]}]', ['v numeric(18,3)[]', '{1.234,2.500}'], { decimal: ',' }],
  ['[{"a_b": 1, "a": {"b": 2}, "__proto__": 3}]', ['a_b integer | a_b_2 integer | __proto__ integer', '1 | 2 | 3']],
  ['[[1, "x"], [2, "y"]]', ['column_1 integer | column_2 text', '1 | x', '2 | y']],
  ['[{"a": "true", "b": true}]', ['a text | b boolean', 'true | t']],
  ['[1, 2]', ['value integer', '1', '2']],
  ['{"a": 1}', ['a integer', '1']],
])('%s', async (data, table, options) => {
  expect(await read('a.json', data, options)).toMatchObject({ table, rejected: 0 });
});

test('records that span chunks of the file are read whole', async () => {
  const record = (id: number) => JSON.stringify({ id, note: '\\"é}'.repeat(60_000 + id) });
  const { table } = await read('a.json', `{"skip": ${record(9)}, "rows": [${[1, 2, 3, 4, 5].map(record)}]}`);
  expect(table.slice(1).map((row) => row.length)).toEqual([1, 2, 3, 4, 5].map((id) => 4 + 4 * (60_000 + id)));
});

test.each([
  ['[{"a": 1},\n{"a": 2}', /cut short on line 2/],
  ['[{"a": 1}\n{"a": 2}]', /line 2: invalid JSON: expected "," or "]"/],
  ['[{"a": 1}] x', /expected the end of the file/],
  ["[{'a': 1}]", /line 1: invalid JSON/],
  ['[]', /no columns/],
])('%s is refused', async (data, message) => {
  await expect(read('a.json', data)).rejects.toThrow(message);
});

test('a bad line among JSON Lines is one bad row', async () => {
  const { table, rejected, notices } = await read('a.jsonl', '{"a": 1}\n{"a": \n{"a": 3}\n');
  expect({ table, rejected }).toEqual({ table: ['a integer', '1', '3'], rejected: 1 });
  expect(notices).toContain('line 2: invalid JSON');
});

test.each([
  ['a.json', '[{"a": 1, "b": 2, "a": 3}]', 1],
  ['a.jsonl', '\n{"a": 1, "b": 2, "b": 2, "a": 3}', 2],
  ['a.json', '{"a": [1, 1], "b": [2, 2], "a": [3, 3]}', 1],
])('a repeated key drops no value without a notice: %s %j', async (name, text, line) => {
  const { table, notices } = await read(name, text);
  expect(table.slice(0, 2)).toEqual(['a integer | b integer', '3 | 2']);
  expect(notices).toMatch(new RegExp(`line ${line} has the key "a" twice.*--verbatim keeps each`));
  const verbatim = await read(name, text, { verbatim: true });
  expect(verbatim.table.slice(0, 2)).toEqual(['a integer | b integer | a_2 integer', '1 | 2 | 3']);
});

test.each([
  ['a.json', '// exported\n/* by\nhand */ [\n{"a": 1, "b": "x,}"}, // first\n{"a": 2, /* late */ "b": "//y",},\n]'],
  ['a.json', '{"data": [{"a": 1, "b": "x,}"}, {"a": 2, // note\n "b": "//y"}], /* end */}'],
  ['a.jsonl', '// exported\n{"a": 1, "b": "x,}",}\n{"a": 2, "b": "//y"} // last\n'],
])('comments and trailing commas are passed over, but not in strings (%#)', async (name, text) => {
  const { table, rejected } = await read(name, text);
  expect([table, rejected]).toEqual([['a integer | b text', '1 | x,}', '2 | //y'], 0]);
});

test('a comment that is never closed hides no record', async () => {
  await expect(read('a.json', '[{"a": 1}, /* {"a": 2}]')).rejects.toThrow('line 1: invalid JSON');
  expect((await read('a.jsonl', '{"a": 1}\n{"a": 2} /* {"a": 3}\n{"a": 4}')).rejected).toBe(1);
});
