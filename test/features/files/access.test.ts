import { beforeAll, expect, test } from 'vitest';
import { useStore } from './store-session.js';

const { sql, one, fails, add, session } = useStore();
let ann: Awaited<ReturnType<typeof session>>, reader: typeof ann;
let secret: string, own: string;

beforeAll(async () => {
  await sql('CREATE ROLE ann; CREATE ROLE reader; GRANT INSERT ON didgets.files TO ann');
  [ann, reader] = [await session('ann'), await session('reader')];
  secret = await add('/same.txt', 'hush now');
  own = await ann.one(`SELECT didgets.add_file('/same.txt', 'hush now')`);
  await sql(`CREATE TABLE pay (id int PRIMARY KEY, note text); INSERT INTO pay VALUES (1, 'raise');
    SELECT didgets.create_set('private'); SELECT didgets.add_member('private', id) FROM didgets.files;
    SELECT didgets.tag(id, 'project.name', 'x') FROM didgets.records WHERE type IN ('file', 'table');
    CALL didgets.create_index('all', 'SELECT id FROM didgets.files'); CALL didgets.create_index('pay', 'pay', 'note')`);
});

test('a role sees only its own files, by every way there is', async () => {
  const ways = [
    'files',
    `records WHERE type = 'file'`,
    `tag_values WHERE tag = 'project.name'`,
    `find('project.name', 'x')`,
    `find('file.name')`,
    `find_all('project.name', 'x', 'file.kind', 'text')`,
    `find_prefix('file.path', '/')`,
    `find_range('project.name', 'a', 'z')`,
    `search('all', 'hush')`,
    `saved_query('recent_files')`,
  ];
  for (const way of ways) {
    const query = `SELECT id FROM didgets.${way}`;
    expect([way, await ann.sql(query), await reader.sql(query)]).toEqual([way, [own], []]);
  }
  for (const way of ['duplicates', 'sets', 'set_members', 'markers', `related(${own})`, `related(${secret})`])
    expect([way, await ann.sql(`SELECT * FROM didgets.${way}`)]).toEqual([way, []]);
  expect(await ann.sql(`SELECT * FROM didgets.tag_counts('project.name')`)).toEqual(['x | 1']);
});

test("another's file does not exist for it, and what it may not do is refused", async () => {
  await ann.sql(`SELECT didgets.create_set('mine')`);
  for (const call of [
    'read_file(%)',
    'remove_file(%)',
    `move_file(%, '/x')`,
    `tag(%, 'project.name', 'y')`,
    `untag(%, 'project.name')`,
    `add_member('mine', %)`,
  ])
    expect([call, await ann.fails(`SELECT didgets.${call.replace('%', secret)}`)]).toEqual([call, '42704']);
  expect(await ann.fails(`SELECT didgets.append_upload($1, 'x')`, await one('SELECT didgets.begin_upload()'))).toBe(
    '42704',
  );
  const denied = [
    `SELECT didgets.members('private')`,
    `SELECT didgets.add_member('private', ${own})`,
    `SELECT didgets.drop_set('private')`,
    `SELECT didgets.drop_tag('project.name')`,
    `SELECT didgets.define_kind('txt', 'image')`,
    `SELECT didgets.tag('pay'::regclass::oid::int8, 'project.name', 'y')`,
    `SELECT * FROM didgets.search('pay', 'raise')`,
    `CALL didgets.create_index('j', 'pay', 'note')`,
    `CALL didgets.create_index('j', 'SELECT id FROM pay')`,
    `CALL didgets.drop_index('all')`,
    `CALL didgets.drop_trigger('photos')`,
    `CALL didgets.create_workflow('w', '{photos}', folder => '/')`,
  ];
  for (const text of denied) expect([text, await ann.fails(text)]).toEqual([text, '42501']);
  const creations = [
    `SELECT didgets.add_file('/a', '')`,
    `SELECT didgets.register_file('/a')`,
    'SELECT didgets.begin_upload()',
    `SELECT didgets.create_set('s')`,
    `SELECT didgets.define_tag('a.b', 'text')`,
    `SELECT didgets.start_marker('m')`,
    `CALL didgets.create_trigger('t', 'SELECT 1')`,
    'GRANT SELECT ON didgets.files TO reader',
  ];
  for (const text of creations) expect([text, await reader.fails(text)]).toEqual([text, '42501']);
});

test('a trigger runs with the privileges of whoever runs it', async () => {
  await sql(`CALL didgets.create_trigger('raise', $$UPDATE pay SET note = 'big raise'$$)`);
  expect(await ann.fails(`CALL didgets.run('raise')`)).toBe('42501');
});

test("grants on didgets.files reach everyone's files", async () => {
  await sql('GRANT SELECT ON didgets.files TO reader; GRANT SELECT (id, note) ON pay TO reader');
  expect(await reader.sql(`SELECT didgets.read_file(id) FROM didgets.members('private')`)).toHaveLength(2);
  expect(await reader.sql(`SELECT id FROM didgets.search('pay', 'raise')`)).toEqual(['1']);
  const [retag, remove] = [`SELECT didgets.tag(${own}, 'project.name', 'y')`, `SELECT didgets.remove_file(${own})`];
  expect([await reader.fails(retag), await reader.fails(remove)]).toEqual(['42501', '42501']);
  await sql('GRANT UPDATE ON didgets.files TO reader');
  expect([await reader.fails(retag), await reader.fails(remove)]).toEqual(['no error', '42501']);
  await sql('REVOKE ALL ON didgets.files FROM reader');
  expect(await reader.sql('SELECT id FROM didgets.files')).toEqual([]);
});

test('a role that owns files is dropped only once they are reassigned or dropped', async () => {
  await sql(`REVOKE ALL ON didgets.files FROM ann; SELECT didgets.drop_set('mine')`);
  expect(await fails('DROP ROLE ann')).toBe('2BP01');
  expect(await fails('REASSIGN OWNED BY ann TO postgres')).toBe('58P02');
  await sql('REASSIGN OWNED BY ann TO reader');
  expect(await reader.sql('SELECT id, owner FROM didgets.files')).toEqual([`${own} | reader`]);
  await sql('DROP OWNED BY reader; DROP ROLE ann, reader');
  expect(await sql('SELECT id FROM didgets.files')).toEqual([secret]);
});
