import { beforeAll, expect, test } from 'vitest';
import { useStore } from './store-session.js';

const { sql, one, fails, add, names } = useStore();
const id: Record<string, string> = {};
const order = (set: string) =>
  one(`SELECT string_agg(position || name, ' ' ORDER BY position) FROM didgets.members($1)`, set);
const fill = (set: string, members: string) =>
  sql(
    'SELECT didgets.add_member($1, id) FROM unnest($2::int8[]) id',
    set,
    members.split(' ').map((name) => id[name]),
  );

beforeAll(async () => {
  for (const name of 'abcde') id[name] = await add(`/${name}`);
  for (const name of ['top', 'left', 'right', 'deep']) id[name] = await one('SELECT didgets.create_set($1)', name);
});

test('members keep their order, and can be put before another', async () => {
  await sql(`SELECT didgets.create_set('play', 'list')`);
  expect(await fill('play', 'c a b a')).toEqual(['t', 't', 't', 'f']);
  expect(await order('play')).toBe('1c 2a 3b');
  expect(await one(`SELECT didgets.add_member('play', $1, before => $2)`, id.b, id.c)).toBe('f');
  await sql(`SELECT didgets.add_member('play', id, $1) FROM didgets.files WHERE name > 'c' ORDER BY name DESC`, id.a);
  expect(await order('play')).toBe('1b 2c 3e 4d 5a');
  expect(
    await sql(`SELECT didgets.remove_member('play', id) FROM unnest($1::int8[]) id`, [id.c, id.c, id.top]),
  ).toEqual(['t', 'f', 'f']);
  expect(await order('play')).toBe('1b 2e 3d 4a');
  expect(await one(`SELECT kind, members FROM didgets.sets WHERE name = 'play'`)).toBe('list | 4');
  expect(await one(`SELECT position FROM didgets.set_members WHERE set_name = 'play' AND id = $1`, id.d)).toBe('3');
  expect(await fails(`SELECT didgets.add_member('play', $1, $2)`, id.a, id.c)).toBe('42704');
});

test('sets nest without cycles, and list each member once, nearest the top', async () => {
  await fill('top', 'left right a');
  await fill('left', 'deep a b');
  await fill('right', 'deep b c');
  await fill('deep', 'd');
  expect(await sql(`SELECT depth, type, name FROM didgets.members('top', recursive => true) ORDER BY 1, 3`)).toEqual([
    '1 | file | a',
    '1 | set | left',
    '1 | set | right',
    '2 | file | b',
    '2 | file | c',
    '2 | set | deep',
    '3 | file | d',
  ]);
  for (const name of ['top', 'left', 'deep'])
    expect(await fails(`SELECT didgets.add_member('deep', $1)`, id[name])).toBe('42P19');
  expect(
    await fails(
      `SELECT didgets.add_member(a, didgets.set_id(b)) FROM (VALUES ('left', 'right'), ('right', 'left')) v(a, b)`,
    ),
  ).toBe('42P19');
  expect(await order('left')).toBe('1deep 2a 3b');
});

test('union, intersection and difference', async () => {
  expect(await names(`didgets.set_union('left', 'right', 'deep')`)).toEqual(['a', 'b', 'c', 'd', 'deep']);
  expect(await names(`didgets.set_intersect('left', 'right')`)).toEqual(['b', 'deep']);
  expect(await names(`didgets.set_subtract('left', 'right', 'top')`)).toEqual([]);
  expect(await names(`didgets.set_subtract($1, $2)`, 'right', 'left')).toEqual(['c']);
});

test('what is removed leaves its sets, and a dropped set leaves its members in the pod', async () => {
  await sql(
    `SELECT didgets.remove_file(${id.b}); SELECT didgets.drop_set('deep'); SELECT didgets.rename_set('left', 'Left''s')`,
  );
  expect(await order("Left's")).toBe('1a');
  expect(await one(`SELECT count(*) FROM didgets.files WHERE name = 'd'`)).toBe('1');
});

test('bad input is refused', async () => {
  const refusals = {
    [`create_set('top')`]: '42710',
    [`create_set(' ')`]: '42602',
    [`create_set('x', 'heap')`]: '22023',
    [`rename_set('top', 'right')`]: '42710',
    [`add_member('none', ${id.a})`]: '42704',
    [`add_member('top', 123456789)`]: '42704',
    [`add_member('top', NULL)`]: '22004',
    [`members('none')`]: '42704',
  };
  for (const [call, code] of Object.entries(refusals))
    expect([call, await fails(`SELECT didgets.${call}`)]).toEqual([call, code]);
});
