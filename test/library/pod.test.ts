import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import * as library from '../../src/index.js';
import { connected, textRows } from '../support/client.js';
import { collect, usePod } from './open.js';

const at = usePod();

test('the package exports one function and its error', () => {
  expect(Object.keys(library).sort()).toEqual(['PgError', 'openPod']);
});

test('values go in as parameters and come out as plain JavaScript', async () => {
  const values = {
    bool: true,
    int4: -7,
    int8: 2n ** 62n,
    float4: 0.1,
    float8: NaN,
    numeric: '12345678901234567890.50',
    text: `'; DROP TABLE x; --`,
    date: '2024-02-29',
    timestamp: '2024-02-29T01:02:03.000004',
    timestamptz: '2024-02-29T01:02:03Z',
    interval: '1 day 02:00:00',
    jsonb: { a: [1, null] },
    'text[]': ['a,"b"', null, 'NULL'],
    'int8[]': [1, 2],
  };
  const list = Object.keys(values).map((type, n) => `$${n + 1}::${type} AS "${type}"`);
  expect((await at.pod.query(`SELECT ${list}`, Object.values(values))).rows).toEqual([values]);
  const { rows } = await at.pod.query('SELECT $1::bytea AS b, $2::timestamptz AS t, $3::int AS n', [
    Buffer.from([0, 255]),
    new Date(0),
    undefined,
  ]);
  expect([[...rows[0].b], rows[0].t, rows[0].n]).toEqual([[0, 255], '1970-01-01T00:00:00Z', null]);
});

test('a result has its columns and its count, and an error its SQLSTATE', async () => {
  expect(await at.pod.query('CREATE TABLE t (n int); INSERT INTO t VALUES (1), (2)')).toEqual({
    rows: [],
    columns: [],
    rowCount: 2,
  });
  expect(await at.pod.query('SELECT count(*) FROM t')).toEqual({
    rows: [{ count: 2 }],
    columns: [{ name: 'count', type: 'bigint' }],
    rowCount: 1,
  });
  await expect(at.pod.query('SELECT m FROM t')).rejects.toSatisfy(
    (error) => error instanceof library.PgError && error.code === '42703',
  );
  await expect(at.pod.query('SELECT $1::text', [{}])).rejects.toMatchObject({ code: '42804' });
});

test('a stream may be left early, lets other statements run, and passes on a failure', async () => {
  let count = 0;
  for await (const { n } of at.pod.stream('SELECT n FROM generate_series(1, $1::int8) n', [1e10])) {
    if (n === 1) await at.pod.query('CREATE TABLE t (n int)');
    if (++count === 5000) break;
  }
  expect(count).toBe(5000);
  expect(await collect(at.pod.stream('INSERT INTO t VALUES (1), (0) RETURNING n'))).toEqual([{ n: 1 }, { n: 0 }]);
  await expect(collect(at.pod.stream('SELECT 1 / n FROM t'))).rejects.toMatchObject({ code: '22012' });
  await expect(
    collect(at.pod.stream('SELECT 1 / (300000 - n) FROM generate_series(1, 300000) n')),
  ).rejects.toMatchObject({ code: '22012' });
  expect((await at.pod.query('SELECT count(*) FROM pg_stat_activity')).rows).toEqual([{ count: 1 }]);
});

test('a pod closes while a stream is unread and a transaction is open', async () => {
  await at.pod.stream('SELECT generate_series(1, 100000)')[Symbol.asyncIterator]().next();
  const open = at.pod.transaction(() => at.pod.close());
  await expect(open).rejects.toThrow();
  await expect(at.pod.query('SELECT 1')).rejects.toMatchObject({ code: '08003' });
});

test('a pod in a file is served, keeps what was committed, and opens as another role', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'didgets-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const pod = await library.openPod(join(folder, 'my.pod'));
  const heard = [];
  await pod.onChange((change) => heard.push(change.after));
  const { url } = await pod.serve({ port: 0 });
  await connected(url, (client) =>
    textRows(client, 'CREATE ROLE guest; CREATE TABLE t (n int); INSERT INTO t VALUES (5)'),
  );
  await pod.close();
  expect([pod.created, heard]).toEqual([true, [{ n: 5 }]]);
  await expect(connected(url, () => undefined)).rejects.toThrow();

  await expect(library.openPod(pod.path, { database: 'nothing' })).rejects.toMatchObject({ code: '3D000' });
  const again = await library.openPod(pod.path, { user: 'guest' });
  await expect(again.table('t').getRows()).rejects.toMatchObject({ code: '42501' });
  await again.close();
});

test('files, tags, sets and records', async () => {
  const { files, tags, sets } = at.pod;
  const large = Buffer.alloc(5 * 2 ** 20, 'abcdefg');
  const note = await files.add('notes/a.txt', 'hello');
  const film = await files.add('b.mp4', Readable.from([large.subarray(0, 9), large.subarray(9)]));
  expect(await text(files.read(note))).toBe('hello');
  expect((await buffer(files.read(film))).equals(large)).toBe(true);
  expect(await files.find({ kind: 'video' })).toMatchObject([{ id: film, name: 'b.mp4', size: large.length }]);

  await tags.define('trip.day', 'integer');
  await Promise.all([tags.add(note, 'trip.day', 1), tags.add(note, 'trip.day', 2), tags.add(film, 'trip.day', 2)]);
  expect([await tags.find('trip.day', 2), (await tags.of(note))['trip.day']]).toEqual([
    [note, film],
    ['1', '2'],
  ]);
  await tags.remove(note, 'trip.day');
  expect(await tags.find('trip.day')).toEqual([film]);

  const inner = await sets.create('inner');
  await sets.create('outer', 'album');
  await Promise.all([sets.add('inner', note), sets.add('outer', inner), sets.add('outer', film, { before: inner })]);
  expect(await sets.members('outer', { recursive: true })).toEqual([film, inner, note]);
  expect([await sets.remove('outer', film), await sets.drop('inner'), await files.remove(note)]).toEqual([
    true,
    true,
    true,
  ]);
  expect(await at.pod.didgets({ type: 'file' })).toMatchObject([{ id: film }]);
  await expect(collect(files.read(note))).rejects.toBeInstanceOf(library.PgError);
});
