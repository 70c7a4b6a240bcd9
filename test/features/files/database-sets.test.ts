import { beforeAll, expect, test } from 'vitest';
import { useStore } from './store-session.js';

const { sql, fails, add, names, session } = useStore();
const MEMBERS = 'SELECT depth, position, type, name FROM didgets.members($1, $2)';

beforeAll(async () => {
  await sql(`CREATE TABLE pets (name text); CREATE VIEW cats AS TABLE pets; CREATE TEMP TABLE scratch ();
    CREATE SCHEMA "a.b"; CREATE TABLE "a.b"."it's" (); CREATE SCHEMA empty; CREATE ROLE reader;
    GRANT SELECT ON cats TO reader; SELECT didgets.start_marker('work')`);
});

test('a database holds its schemas, and a schema what was made in it', async () => {
  expect(await sql(MEMBERS, 'postgres', false)).toEqual([
    '1 | 1 | set | public',
    '1 | 2 | set | a.b',
    '1 | 3 | set | empty',
  ]);
  expect(await sql(MEMBERS, 'postgres.public', false)).toEqual(['1 | 1 | table | pets', '1 | 2 | view | cats']);
  expect(await sql(MEMBERS, 'postgres.a.b', true)).toEqual(["1 | 1 | table | it's"]);
  expect(await sql(MEMBERS, 'postgres.empty', false)).toEqual([]);
  expect((await sql(MEMBERS, 'postgres', true)).slice(3)).toEqual([
    '2 | 1 | table | pets',
    '2 | 2 | view | cats',
    "2 | 1 | table | it's",
  ]);
  expect(await fails(MEMBERS, 'postgres.nothing', false)).toBe('42704');
});

test('its members follow DDL, also for a prepared statement', async () => {
  await sql(`PREPARE listed AS SELECT name FROM didgets.members('postgres.empty')`);
  expect(await sql('EXECUTE listed')).toEqual([]);
  await sql('BEGIN; CREATE TABLE empty.t ()');
  expect(await sql('EXECUTE listed')).toEqual(['t']);
  await sql('ROLLBACK');
  expect(await sql('EXECUTE listed')).toEqual([]);
});

test('a role sees only what it may read, and nothing of a database that it may not enter', async () => {
  await sql('CREATE DATABASE closed');
  await sql('REVOKE CONNECT ON DATABASE closed FROM PUBLIC');
  const reader = await session('reader');
  expect(await reader.sql(MEMBERS, 'postgres', true)).toEqual(['1 | 1 | set | public', '2 | 1 | view | cats']);
  expect(await reader.fails(MEMBERS, 'postgres.a.b', false)).toBe('42501');
  expect(await reader.fails(MEMBERS, 'closed', false)).toBe('42501');
  expect(await reader.fails(MEMBERS, 'closed.public', false)).toBe('42704');
  expect(await sql(MEMBERS, 'closed', true)).toEqual(['1 | 1 | set | public']);
});

test('it nests in a folder and combines with one, and a folder of its name comes first', async () => {
  const file = await add('/notes.txt');
  await sql(`SELECT didgets.create_set('work'); SELECT didgets.add_member('work', id) FROM unnest(
    ARRAY[${file}, 'public'::regnamespace::oid::int8, 'cats'::regclass::oid::int8]) id`);
  expect(await sql(MEMBERS, 'work', true)).toEqual([
    '1 | 1 | file | notes.txt',
    '1 | 2 | set | public',
    '1 | 3 | view | cats',
    '2 | 1 | table | pets',
  ]);
  expect(await names(`didgets.set_subtract('postgres.public', 'work')`)).toEqual(['pets']);
  await sql(`SELECT didgets.create_set('postgres')`);
  expect(await sql(MEMBERS, 'postgres', true)).toEqual([]);
});
