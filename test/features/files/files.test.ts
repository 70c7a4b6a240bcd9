import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { esql } from '../../../src/engine/engine-sql.js';
import { T } from '../../../src/types/builtin-types.js';
import { connected } from '../../support/client.js';
import { startGateway } from '../../support/gateway.js';
import { Random } from '../../support/random/random.js';
import { asking, useFolders, useStore } from './store-session.js';

const { sql, one, fails, add, session, gateway } = useStore();
const folder = useFolders();
const sha1 = (bytes: Buffer | string) => createHash('sha1').update(bytes).digest('hex');
const hex = (bytes: Buffer) => `\\x${bytes.toString('hex')}`;
const noise = (length: number, random = new Random(length)) =>
  Buffer.from(Uint8Array.from({ length }, () => random.below(256)));

test('a pod that holds no files reads as empty, and stores nothing for them', async () => {
  expect(await one('SELECT count(*) FROM didgets.files')).toBe('0');
  expect(await sql(`SELECT * FROM didgets.find('person.firstName', 'Bill')`)).toEqual([]);
  expect(await one(`SELECT type FROM didgets.tags WHERE name = 'device.camera'`)).toBe('text');
  await sql(`BEGIN; SELECT didgets.add_file('/gone', ''); ROLLBACK`);
  expect(gateway().pod.catalog.all('table')).toEqual([]);
});

test('a file has its name, path, size, times, extension, kind and SHA-1, as columns and as tags', async () => {
  const id = await one(
    `SELECT didgets.add_file('/trips/Rome''s.JPG', 'abc', '2024-05-06 07:08:09.123456Z', '2020-01-01Z')`,
  );
  expect(
    await sql('SELECT name, path, kind, size, sha1, extension, modified, created, owner FROM didgets.files'),
  ).toEqual([
    `Rome's.JPG | /trips/Rome's.JPG | image | 3 | ${sha1('abc')} | jpg | 2024-05-06 07:08:09.123456+00 | 2020-01-01 00:00:00+00 | postgres`,
  ]);
  expect(
    await sql(`SELECT tag, value FROM didgets.tag_values WHERE id = $1 AND tag ~ 'size|ext' ORDER BY 1`, id),
  ).toEqual(['file.extension | jpg', 'file.size | 3']);
  expect(await sql(`SELECT id FROM didgets.find('file.sha1', $1)`, sha1('abc'))).toEqual([id]);
  expect(await sql('SELECT type, subtype, name FROM didgets.records WHERE id = $1', id)).toEqual([
    "file | image | Rome's.JPG",
  ]);
});

test('the hidden tables are in no catalog, and ids come from the one counter', async () => {
  await sql('CREATE TABLE plain (a int)');
  const id = await add('/after-table');
  expect(await one(`SELECT $1::int8 > 'plain'::regclass::oid::int8`, id)).toBe('t');
  expect(await one('SELECT count(*) = count(DISTINCT id) FROM didgets.records')).toBe('t');
  expect(
    await sql(`SELECT relname FROM pg_class WHERE relnamespace NOT IN (11, 13207, 'didgets'::regnamespace)`),
  ).toEqual(['plain']);
  expect(await sql(`SELECT name FROM didgets.records WHERE type = 'table'`)).toEqual(['plain']);
  expect(await sql('SELECT nspname FROM pg_namespace ORDER BY 1')).toEqual([
    'didgets',
    'information_schema',
    'pg_catalog',
    'public',
  ]);
  expect(await sql('SELECT datname FROM pg_database')).toEqual(['postgres']);
});

test('kinds follow a table that can be extended', async () => {
  for (const name of ['.profile', 'README', 'a.tar.gz', 'scan.DCM', 'dot.']) await add(`/kinds.d/${name}`);
  const kinds = `SELECT name, extension, kind FROM didgets.files WHERE path LIKE '/kinds.d/%' ORDER BY name`;
  expect(await one(`SELECT didgets.define_kind('.dcm', 'medical')`)).toBe('1');
  await add('/kinds.d/z.dcm');
  expect(await sql(kinds)).toEqual([
    '.profile | NULL | other',
    'README | NULL | other',
    'a.tar.gz | gz | archive',
    'dot. | NULL | other',
    'scan.DCM | dcm | medical',
    'z.dcm | dcm | medical',
  ]);
  expect(await one(`SELECT didgets.define_kind('dcm', NULL)`)).toBe('2');
  expect(await sql(`SELECT kind FROM didgets.file_kinds WHERE extension IN ('dcm', 'pdf')`)).toEqual(['document']);
});

test('any range of the bytes comes back, however they were cut on the way in', async () => {
  const bytes = noise(100_000);
  const upload = await one('SELECT didgets.begin_upload()');
  for (const [from, to] of [
    [0, 1],
    [1, 1],
    [1, 40_000],
    [40_000, 100_000],
  ])
    expect(await one('SELECT didgets.append_upload($1, $2)', upload, bytes.subarray(from, to))).toBe(String(to));
  const ids = [await one(`SELECT didgets.finish_upload($1, '/pieces.bin')`, upload), await add('/whole.bin', bytes)];
  expect(await sql(`SELECT name, copies, sha1 FROM didgets.duplicates WHERE size > 1000 ORDER BY id`)).toEqual([
    `pieces.bin | 2 | ${sha1(bytes)}`,
    `whole.bin | 2 | ${sha1(bytes)}`,
  ]);
  const random = new Random(1);
  const ranges = [
    [0, 100_000],
    [16_383, 2],
    [16_384, 16_384],
    [99_999, 5],
    [100_000, 1],
    [200_000, 1],
    [5, 0],
  ];
  for (const [start, length] of [...ranges, ...random.some(8, () => [random.below(100_000), random.below(40_000)])])
    for (const id of ids)
      expect(await one('SELECT didgets.read_file($1, $2, $3)', id, start, length)).toBe(
        hex(bytes.subarray(start, start + length)),
      );
  expect(await fails(`SELECT didgets.append_upload($1, 'x')`, upload)).toBe('42704');
  expect(await one('SELECT didgets.read_file($1)', await add('/empty', ''))).toBe('\\x');
});

test('the same path replaces a file, which keeps its id and tags', async () => {
  const id = await add('/again.txt', 'one');
  await sql(`SELECT didgets.tag($1, 'project.name', 'kept')`, id);
  expect(await sql(`SELECT didgets.add_file('/again.txt', c::bytea) FROM unnest(ARRAY['two', 'three']) c`)).toEqual([
    id,
    id,
  ]);
  expect(
    await sql(
      `SELECT id, convert_from(didgets.read_file(id), 'UTF8'), size FROM didgets.find('project.name', 'kept') JOIN didgets.files USING (id)`,
    ),
  ).toEqual([`${id} | three | 5`]);
});

test('moving renames, and refuses a path that is taken', async () => {
  const id = await add('/move/a.txt');
  await add('/move/b.txt');
  expect(await fails(`SELECT didgets.move_file($1, '/move/b.txt')`, id)).toBe('58P02');
  await sql(`SELECT didgets.move_file($1, '/moved/c.png')`, id);
  expect(await one('SELECT name, kind FROM didgets.files WHERE id = $1', id)).toBe('c.png | image');
});

test('files are transactional, and others see them only at commit', async () => {
  const other = await session();
  const seen = `SELECT name FROM didgets.files WHERE path LIKE '/tx/%' ORDER BY 1`;
  await sql(`BEGIN; SELECT didgets.add_file('/tx/kept', 'k'); SAVEPOINT s; SELECT didgets.add_file('/tx/undone', 'u');
    SELECT didgets.add_file('/tx/kept', 'changed'); ROLLBACK TO s`);
  expect([await sql(seen), await other.sql(seen)]).toEqual([['kept'], []]);
  await sql('COMMIT');
  expect(await other.sql(`SELECT didgets.read_file(id) FROM didgets.files WHERE path LIKE '/tx/%'`)).toEqual(['\\x6b']);
  expect(await other.fails(`BEGIN READ ONLY; SELECT didgets.add_file('/tx/no', '')`)).toBe('25006');
});

test('bad input is refused', async () => {
  const registered = await one(`SELECT didgets.register_file('/far/away.mov', 12)`);
  const refusals = {
    [`add_file('', '')`]: '22023',
    [`add_file('/folder/', '')`]: '22023',
    [`add_file(NULL, '')`]: '22004',
    [`add_file('/a', NULL)`]: '22004',
    [`register_file('/a', -1)`]: '22023',
    [`register_file('/a', 1, 'beef')`]: '22023',
    [`read_file(${registered})`]: '55000',
    [`read_file(${registered}, -1)`]: '22023',
    'read_file(1)': '42704',
    [`remove_file('plain'::regclass::oid::int8)`]: '42704',
    [`finish_upload(1, '/a')`]: '42704',
    [`define_kind('a/b', 'x')`]: '22023',
  };
  for (const [call, code] of Object.entries(refusals))
    expect([call, await fails(`SELECT didgets.${call}`)]).toEqual([call, code]);
});

test('a view joins files to tables', async () => {
  await sql(
    `CREATE VIEW sized AS SELECT f.name FROM didgets.files f JOIN plain ON a = f.size JOIN didgets.find('file.kind', 'video') USING (id)`,
  );
  await sql('INSERT INTO plain VALUES (12)');
  expect(await sql('TABLE sized')).toEqual(['away.mov']);
});

test('removing every file leaves no row behind in any hidden table', async () => {
  await sql(`SELECT didgets.create_set('all'); SELECT didgets.add_member('all', id) FROM didgets.files`);
  await sql(`SELECT didgets.append_upload(u, 'x'), didgets.cancel_upload(u) FROM didgets.begin_upload() u`);
  await sql('SELECT didgets.remove_file(id) FROM didgets.files; DROP TABLE plain CASCADE');
  const client = gateway().pod.connect('test');
  const transaction = client.begin();
  const sizes = await transaction.tableSizes(transaction.catalog.all('table'));
  const counts = [];
  for (const id of sizes.keys())
    counts.push(...(await transaction.rows(esql`SELECT k FROM pod.main.t${id}`, [T.int8])));
  await client.close();
  expect([sizes.size > 0, counts]).toEqual([true, []]);
});

test('files, tags, sets and indexes outlive a restart', async () => {
  const path = join(folder(), 'kept.pod');
  const withPod = async (text: string) => {
    const { url, stop } = await startGateway({ path });
    return connected(url, (client) => asking(client).sql(text)).finally(stop);
  };
  await withPod(`SELECT didgets.create_set('s'); SELECT didgets.tag(id, 'place.city', 'Oslo'), didgets.add_member('s', id)
    FROM didgets.add_file('/a.txt', 'fjord') id; CALL didgets.create_index('i', 'SELECT id FROM didgets.files')`);
  expect(
    await withPod(`SELECT name, didgets.read_file(id), didgets.add_file('/b', '') > id FROM didgets.members('s')
    JOIN didgets.find('place.city', 'Oslo') USING (id) JOIN didgets.search('i', 'fjord') USING (id)`),
  ).toEqual([`a.txt | ${hex(Buffer.from('fjord'))} | t`]);
});
