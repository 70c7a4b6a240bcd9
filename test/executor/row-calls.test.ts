import { beforeAll, beforeEach, expect, test } from 'vitest';
import { useStore } from '../features/files/store-session.js';

const { sql, fails } = useStore();
const tag = (value = `'x'`, id = 'id') => `didgets.tag(${id}, 'content.keyword', ${value})`;
const tagged = `SELECT coalesce(string_agg(name || value, ' ' ORDER BY name, value), '')
  FROM didgets.tag_values JOIN didgets.files USING (id) WHERE tag = 'content.keyword'`;

beforeAll(() =>
  sql(
    `SELECT didgets.register_file(n, i % 2) FROM unnest('{a,b,c,d}'::text[]) WITH ORDINALITY t(n, i); CREATE TABLE log (done bool)`,
  ),
);
beforeEach(async () => {
  await sql('BEGIN');
  return () => sql('ROLLBACK');
});

test.each([
  [
    'after ORDER BY and LIMIT',
    `SELECT name, ${tag()} FROM didgets.files ORDER BY name DESC LIMIT 2`,
    ['d | t', 'c | t'],
    'cx dx',
  ],
  ['before a sort on the result', `SELECT ${tag()} AS t FROM didgets.files ORDER BY t LIMIT 1`, ['t'], 'ax bx cx dx'],
  ['before DISTINCT', `SELECT DISTINCT ${tag()} FROM didgets.files`, ['t'], 'ax bx cx dx'],
  [
    'in an aggregate',
    `SELECT size, count(${tag()}) FILTER (WHERE name > 'a') FROM didgets.files GROUP BY 1 ORDER BY 1`,
    ['0 | 2', '1 | 1'],
    'bx cx dx',
  ],
  [
    'on aggregates',
    `SELECT size, ${tag('size', 'min(id)')} FROM didgets.files GROUP BY size HAVING size > 0`,
    ['1 | t'],
    'a1',
  ],
  [
    'on a window',
    `SELECT ${tag('rank() OVER (ORDER BY name DESC)')} FROM didgets.files WHERE size = 0`,
    ['t', 't'],
    'b2 d1',
  ],
  ['on a set', `SELECT ${tag('generate_series(1, 2)')} FROM didgets.files WHERE name = 'a'`, ['t', 't'], 'a1 a2'],
  [
    'on a subquery',
    `SELECT ${tag('(SELECT max(name) FROM didgets.files o WHERE o.size = f.size)')} FROM didgets.files f WHERE name < 'c'`,
    ['t', 't'],
    'ac bd',
  ],
  ['in WHERE', `SELECT name FROM didgets.files WHERE ${tag()} AND size = 0 ORDER BY 1`, ['b', 'd'], 'bx dx'],
  [
    'under CASE',
    `SELECT CASE size WHEN 0 THEN ${tag()} ELSE NOT ${tag('2 / size')} END FROM didgets.files ORDER BY name`,
    ['f', 't', 'f', 't'],
    'a2 bx c2 dx',
  ],
  [
    'under OR and COALESCE',
    `SELECT name < 'c' OR coalesce(nullif(size, 0) > 1, ${tag()}) FROM didgets.files ORDER BY name`,
    ['t', 't', 'f', 't'],
    'dx',
  ],
  [
    'in a WITH query',
    `WITH f AS (SELECT id FROM didgets.files WHERE size = 1), t AS (SELECT ${tag()} AS t FROM f) SELECT count(*) FROM t, t u`,
    ['4'],
    'ax cx',
  ],
  ['not in a WITH query that is never read', `WITH t AS (SELECT ${tag()} FROM didgets.files) SELECT 1`, ['1'], ''],
  [
    'on each side of UNION',
    `SELECT ${tag()} FROM didgets.files WHERE name = 'a' UNION SELECT ${tag('1')} FROM didgets.files WHERE name = 'b'`,
    ['t'],
    'ax b1',
  ],
  ['in INSERT', `INSERT INTO log SELECT ${tag()} FROM didgets.files WHERE name = 'a' RETURNING done`, ['t'], 'ax'],
  [
    'on the result of another',
    `SELECT ${tag(`'x'`, `didgets.register_file(name || name)`)} FROM didgets.files WHERE size = 1`,
    ['t', 't'],
    'aax ccx',
  ],
  [
    'once a row, with constants',
    `SELECT ${tag(`'x'`, '(SELECT min(id) FROM didgets.files)')} FROM generate_series(1, 2)`,
    ['t', 'f'],
    'ax',
  ],
  [
    'on a WITH query, with no FROM',
    `WITH f AS (SELECT min(id) FROM didgets.files) SELECT ${tag(`'x'`, '(TABLE f)')}`,
    ['t'],
    'ax',
  ],
  ['never, with no rows', `SELECT didgets.remove_file(1) FROM didgets.files WHERE false`, [], ''],
  ['never, on a branch not taken', `SELECT CASE WHEN false THEN didgets.remove_file(1) END`, ['NULL'], ''],
])('a routine that writes is called %s', async (_, query, rows, after) => {
  expect(await sql(query)).toEqual(rows);
  expect(await sql(tagged)).toEqual([after]);
});

test('a routine with no bulk form is called row by row, in order', async () => {
  await sql('SELECT didgets.create_set(name) FROM didgets.files ORDER BY name DESC');
  expect(await sql('SELECT name FROM didgets.sets ORDER BY id')).toEqual(['d', 'c', 'b', 'a']);
});

test.each([
  `SELECT (SELECT ${tag(`'x'`, 'f.id')}) FROM didgets.files f`,
  `SELECT CASE WHEN random() < 0.5 THEN ${tag()} END FROM didgets.files`,
  `SELECT 1 FROM didgets.files JOIN log ON ${tag()}`,
  `SELECT count(${tag()}) OVER () FROM didgets.files`,
])('where it cannot be done rightly it is refused: %s', async (query) => {
  expect(await fails(query)).toBe('0A000');
});
