import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type pg from 'pg';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { esql } from '../../src/engine/engine-sql.js';
import { keepSaved, openFromBackup } from '../../src/didgets/backup/index.js';
import { physicalColumn, physicalValueIndex, physicalTable } from '../../src/didgets/physical-names.js';
import { Pod } from '../../src/didgets/pod.js';
import { Engine } from '../../src/engine/engine.js';
import { didgets, serveDidgets } from '../support/cli.js';
import { connect, connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { contentsOf, SAMPLE } from './sample-pod.js';

// The engine reads some characters of a path as a pattern or as a partition.
const folder = fs.mkdtempSync(join(tmpdir(), "didgets-[it's]-k=1-"));
const at = (name: string) => join(folder, name);
let source: Awaited<ReturnType<typeof startGateway>>;
let client: pg.Client;
let contents: unknown;
let records: unknown;

/** A restore sorts the by-value sides anew, which their records note. */
const SORTED = { byValue: 0, modified: 0, version: 0 };
const recordsOf = (pod: Pod) =>
  pod.catalog.everything().map((record) => (record.type === 'tag' ? { ...record, ...SORTED } : record));
const backUp = (name: string, options = '') => client.query(`SELECT * FROM didgets.backup($1${options})`, [at(name)]);

async function served<Result>(path: string, work: (client: pg.Client) => Promise<Result>) {
  const gateway = await startGateway({ path });
  return connected(gateway.url, work).finally(gateway.stop);
}

beforeAll(async () => {
  source = await startGateway({ path: at('source.pod') });
  client = await connect(source.url);
  await client.query(SAMPLE);
  [contents, records] = [await contentsOf(client), recordsOf(source.pod)];
  await connected(source.url, async (writer) => {
    await writer.query(`BEGIN; DELETE FROM edges; CREATE TABLE uncommitted ()`);
    await backUp('file');
    await backUp('folder', `, 'folder'`);
    await backUp('parts', ', part_size => 60000');
  });
});

afterAll(async () => {
  await client.end();
  await source.stop();
  fs.rmSync(folder, { recursive: true });
});

test.each(['file', 'folder', 'parts'])(
  'a backup as %s, made beside a writer, restores to an equal pod',
  async (form) => {
    const pod = await openFromBackup(at(form), at(`${form}.pod`));
    await pod.close();
    expect(recordsOf(pod)).toEqual(records);
    await served(pod.path, async (restored) => {
      expect(await contentsOf(restored)).toEqual(contents);
      expect((await textRows(restored, `EXPLAIN SELECT * FROM people WHERE phones = 'new'`)).join()).toContain(
        'By-Value',
      );
      await restored.query(`CREATE TABLE later AS SELECT 1; INSERT INTO people (name) VALUES ('later')`);
      expect(await textRows(restored, 'SELECT * FROM didgets.check_pod()')).toEqual([]);
    });
  },
);

test('parts have the chosen size, and everything is private and listed with its SHA-256', () => {
  const lines = fs.readFileSync(at('parts/SHA256SUMS'), 'utf8').trim().split('\n');
  const parts = fs
    .readdirSync(at('parts'))
    .filter((name) => name.startsWith('part-'))
    .sort();
  const bytes = parts.map((name) => fs.readFileSync(at(`parts/${name}`)));
  expect(lines).toEqual(parts.map((name, i) => `${createHash('sha256').update(bytes[i]).digest('hex')}  ${name}`));
  expect(new Set(bytes.slice(0, -1).map(({ length }) => length))).toEqual(new Set([60000]));
  for (const name of ['file', 'folder', 'parts']) expect(fs.statSync(at(name)).mode & 0o077).toBe(0);
});

const edit = (path: string, change: (bytes: Buffer) => Buffer | string) =>
  fs.writeFileSync(path, change(fs.readFileSync(path)));
const flip = (share: number) => (bytes: Buffer) => ((bytes[Math.floor(bytes.length * share)] ^= 1), bytes);
const dropLast = (bytes: Buffer) => String(bytes).replace(/[^\n]*\n$/, '');
const within = (path: string, name: RegExp) =>
  join(
    path,
    fs
      .readdirSync(path)
      .sort()
      .findLast((one) => name.test(one))!,
  );

test.each<[string, string, (path: string) => void]>([
  ['file', 'a changed bit', (path) => edit(path, flip(0.5))],
  [
    'file',
    "a changed bit in tar's padding",
    (path) => edit(path, (bytes) => ((bytes[bytes.length - 100] ^= 1), bytes)),
  ],
  ['file', 'half cut off', (path) => edit(path, (bytes) => bytes.subarray(0, bytes.length / 2))],
  ['file', 'its last byte cut off', (path) => edit(path, (bytes) => bytes.subarray(0, -1))],
  ['folder', 'a changed bit', (path) => edit(within(path, /parquet/), flip(0.5))],
  ['folder', 'a file missing', (path) => fs.rmSync(within(path, /\d\.json/))],
  ['folder', 'no manifest', (path) => fs.rmSync(join(path, 'backup.json'))],
  ['folder', 'no checksums', (path) => fs.rmSync(join(path, 'SHA256SUMS'))],
  ['folder', 'a shortened list', (path) => edit(join(path, 'SHA256SUMS'), dropLast)],
  [
    'folder',
    'a list that leads outside',
    (path) => edit(join(path, 'SHA256SUMS'), (text) => `${text}${'0'.repeat(64)}  ../file\n`),
  ],
  ['parts', 'a changed bit', (path) => edit(join(path, 'part-000002'), flip(0.3))],
  ['parts', 'the last part missing', (path) => fs.rmSync(within(path, /part-/))],
  ['parts', 'a shortened list', (path) => edit(join(path, 'SHA256SUMS'), dropLast)],
])('a %s backup with %s is refused, and leaves nothing', async (form, _, damage) => {
  const place = fs.mkdtempSync(at('damaged-'));
  fs.cpSync(at(form), join(place, 'backup'), { recursive: true });
  damage(join(place, 'backup'));
  await expect(openFromBackup(join(place, 'backup'), join(place, 'new.pod'))).rejects.toMatchObject({ code: 'XX001' });
  expect(fs.readdirSync(place)).toEqual(['backup']);
});

test('nothing is overwritten unless that is asked, and never anything of another kind', async () => {
  fs.mkdirSync(at('letters'));
  fs.writeFileSync(at('letters/backup.json'), 'mine');
  fs.writeFileSync(at('letters/dear.txt'), 'mine');
  await expect(backUp('file')).rejects.toMatchObject({ code: '58P02' });
  for (const name of ['letters', 'letters/dear.txt', 'source.pod'])
    await expect(backUp(name, ', replace => true')).rejects.toMatchObject({ code: '58P02' });
  await expect(openFromBackup(at('file'), at('source.pod'))).rejects.toMatchObject({ code: '58P02' });
  const replace = (name: string) => openFromBackup(at('file'), at(name), { replace: true });
  await expect(replace('source.pod')).rejects.toMatchObject({ code: '55006' });
  await expect(replace('letters/dear.txt')).rejects.toMatchObject({ code: '42809' });
  expect(fs.readFileSync(at('letters/dear.txt'), 'utf8')).toBe('mine');

  await backUp('again', `, 'folder'`);
  await backUp('again', ', replace => true');
  await (await Pod.open(at('old.pod'))).close();
  const pod = await openFromBackup(at('again'), at('old.pod'), { replace: true });
  await pod.close();
  expect(recordsOf(pod)).toEqual(records);
});

test.each([
  [`SELECT didgets.backup('relative')`, '42602'],
  [`SELECT didgets.backup('/x', 'tape')`, '22023'],
  [`SELECT didgets.backup('/x', 'folder', 5000)`, '22023'],
  [`SELECT didgets.backup('/x', part_size => 0)`, '22023'],
  [`SET LOCAL ROLE reader; SELECT didgets.backup('/x')`, '42501'],
  [`SET LOCAL ROLE reader; SELECT * FROM didgets.check_pod()`, '42501'],
])('%s is refused', (sql, code) =>
  expect(client.query(sql.replace('/x', at('x').replaceAll("'", "''")))).rejects.toMatchObject({ code }),
);

test('a backup made under constant writes has whole transactions', async () => {
  const gateway = await startGateway();
  await connected(gateway.url, async (writer) => {
    await writer.query('CREATE TABLE a (n serial); CREATE TABLE b (n int)');
    let done = false;
    const write = () => writer.query('INSERT INTO a DEFAULT VALUES; INSERT INTO b SELECT max(n) FROM a');
    await write();
    const saved = keepSaved(gateway.pod, at('busy'))
      .stop()
      .finally(() => (done = true));
    while (!done) await write();
    await saved;
  }).finally(gateway.stop);
  await (await openFromBackup(at('busy'), at('busy.pod'))).close();
  const whole = `SELECT array_agg(n ORDER BY n) = (SELECT array_agg(n ORDER BY n) FROM b), max(n) < (SELECT nextval('a_n_seq')) FROM a`;
  expect(await served(at('busy.pod'), (restored) => textRows(restored, whole))).toEqual([['t', 't']]);
});

test('a memory pod loads at start, and saves at intervals and at exit', async () => {
  const env = { DIDGETS_PASSWORD: 'words' };
  const server = await serveDidgets(
    ['--pod', ':memory:', '--load', at('parts'), '--save', at('saved'), '--save-every', '1'],
    { env },
  );
  const run = (sql: string) => connected(server.url.replace('@', ':words@'), (memory) => textRows(memory, sql));
  const savedTables = async () => {
    const pod = await openFromBackup(at('saved'), ':memory:');
    await pod.close();
    return pod.catalog.all('table').map(({ name }) => name);
  };
  try {
    expect(await run('SELECT count(*) FROM edges')).toEqual([['2']]);
    const { ino } = fs.statSync(at('saved'));
    await run('CREATE TABLE timed ()');
    await vi.waitUntil(() => fs.statSync(at('saved')).ino !== ino, 60_000);
    expect(await savedTables()).toContain('timed');
    await run('CREATE TABLE last ()');
  } finally {
    expect((await server.stop()).code).toBe(0);
  }
  expect(await savedTables()).toContain('last');
});

test('the commands restore and back up, and the check names each kind of damage', async () => {
  const run = (...args: string[]) => didgets(['pod', ...args, '--pod', 'made.pod'], { cwd: folder });
  expect(await run('restore', 'folder')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^Restored \d+ Didgets/),
  });
  expect(await run('backup', 'by-command', '--part-size', '100kB')).toMatchObject({ code: 0 });
  expect(fs.statSync(at('by-command/part-000001')).size).toBe(102_400);

  const { catalog } = source.pod;
  const [people, edges] = ['people', 'edges'].map((name) => catalog.relation(catalog.find(2200, name, 'table')!.id)!);
  const [name, phones] = [people.columns[1], people.columns[5]];
  const engine = await Engine.open(at('made.pod'));
  const connection = engine.connect();
  await connection.commit([
    esql`DELETE FROM ${physicalValueIndex({ id: phones.tag!, parent: people.id })} WHERE v = 'new'`,
    esql`UPDATE ${physicalTable(people.record)} SET ${physicalColumn(name)} = 'p2' WHERE ${physicalColumn(name)} = 'p3'`,
    esql`UPDATE ${physicalTable(edges.record)} SET ${physicalColumn(edges.columns[0])} = 1000`,
    esql`CREATE TABLE pod.main.t1 (k BIGINT)`,
  ]);
  await connection.close();
  await engine.close();
  const { code, stdout } = await run('check');
  expect([code, ...stdout.trim().split('\n')]).toEqual([
    1,
    'pod: 1 stored table belongs to no Didget',
    'table postgres.public.people: the two sides of column "phones" differ in 1 of their pairs; REINDEX mends that',
    'table postgres.public.people: unique index "people_name_key" is violated: Key (name)=(p2) is duplicated.',
    expect.stringMatching(
      /^table postgres.public.edges: .*"edges_person_fkey": Key \(person\)=\(1000\) is not present/,
    ),
  ]);
  const mended = await served(at('made.pod'), async (owner) => {
    await owner.query('REINDEX TABLE people');
    return textRows(owner, `SELECT * FROM didgets.check_pod() WHERE problem LIKE '%two sides%'`);
  });
  expect(mended).toEqual([]);
});
