import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { LISTED, unpack, writeEntries } from '../../src/didgets/backup/forms.js';
import { backUp, openFromBackup, openInPlace } from '../../src/didgets/backup/index.js';
import { POD_FORMAT } from '../../src/didgets/pod-format.js';
import { Pod } from '../../src/didgets/pod.js';
import { openPod } from '../../src/index.js';
import { didgets, serveDidgets } from '../support/cli.js';
import { connected } from '../support/client.js';
import { inTransaction, NumbersTable, range } from './numbers-table.js';
import { contentsOf, SAMPLE } from './sample-pod.js';

const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "didgets-[it's]-")));
const at = (...names: string[]) => join(folder, ...names);
const FORMS = ['folder', 'parts'] as const;
let copies = 0;
let contents: unknown;

function copyOf(form: string) {
  const path = at(`${form}-${++copies}`);
  fs.cpSync(at(form), path, { recursive: true });
  return path;
}

/** By name, what changes when a file is written or replaced. */
const stampsOf = (path: string) =>
  Object.fromEntries(
    fs.readdirSync(path).map((name) => [name, String(fs.statSync(join(path, name), { bigint: true }).ctimeNs)]),
  );
const bytesOf = (path: string) =>
  fs.readdirSync(path).reduce((sum, name) => sum + fs.statSync(join(path, name)).size, 0);

async function touchedBy(path: string, work: () => Promise<unknown>) {
  const before = stampsOf(path);
  await work();
  const after = stampsOf(path);
  return Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
}

async function run(path: string, sql: string, options = {}) {
  const pod = await openPod(path, options);
  return (await pod.query(sql).finally(() => pod.close())).rows;
}
const runAlone = (path: string, sql: string) => run(':memory:', sql, { load: path });

async function withClient(path: string, work, options = {}) {
  const pod = await openPod(path, options);
  const { port } = await pod.serve({ port: 0, tls: false });
  return connected(`postgres://postgres:secret@127.0.0.1:${port}/postgres`, work).finally(() => pod.close());
}

beforeAll(() =>
  withClient(
    ':memory:',
    async (client) => {
      await client.query(SAMPLE);
      contents = await contentsOf(client);
      await client.query(`SELECT didgets.backup($1, 'folder')`, [at('folder')]);
      await client.query(`SELECT didgets.backup($1, part_size => 60000)`, [at('parts')]);
    },
    { password: 'secret' },
  ),
);
afterAll(() => fs.rmSync(folder, { recursive: true }));

test.each(FORMS)('a %s is read in place without a change, and after writes holds the pod by itself', async (form) => {
  const path = copyOf(form);
  expect(await touchedBy(path, async () => expect(await withClient(path, contentsOf)).toEqual(contents))).toEqual([]);
  const changed = await withClient(path, async (client) => {
    await client.query(`
      INSERT INTO people (name) VALUES ('later'); ALTER TABLE edges DROP COLUMN uid; ALTER TABLE edges ADD z int DEFAULT 4;
      ALTER TABLE parted ALTER sorted TYPE varchar(9); TRUNCATE no_columns; REFRESH MATERIALIZED VIEW ages;
      DROP TABLE parted_1; ALTER TYPE mood RENAME VALUE 'high' TO 'up'; SELECT nextval('tickets');
      SELECT didgets.tag(didgets.add_file('/trip/more.txt', 'Rome again'), 'person.firstName', 'Bill')`);
    return contentsOf(client);
  });
  expect(changed).not.toEqual(contents);
  expect(await withClient(':memory:', contentsOf, { load: path })).toEqual(changed);
});

test('only the files of changed Didgets are written, and other files in the folder stay', async () => {
  const path = copyOf('folder');
  fs.writeFileSync(join(path, 'README'), 'mine');
  const [{ id }] = await run(path, `SELECT 'no_rows'::regclass::oid::int AS id`);
  const lists = ['SHA256SUMS', 'backup.json'];
  const touched = async (sql: string) => (await touchedBy(path, () => run(path, sql))).sort();
  expect(await touched('INSERT INTO no_rows VALUES (1)')).toEqual([`${id}.parquet`, ...lists]);
  expect(await touched('UPDATE no_rows SET a = a')).toEqual([]);
  expect(await touched(`COMMENT ON TABLE no_rows IS 'one'`)).toEqual([`${id}.json`, ...lists]);
  expect(await touched(`SELECT nextval('tickets')`)).toEqual(lists);
  expect(await touched('ALTER TABLE no_rows RENAME a TO b')).toContain(`${id}.parquet`);
  await touched('DROP TABLE no_rows');
  expect(fs.readdirSync(path).filter((name) => name.startsWith(`${id}.`) || name === 'README')).toEqual(['README']);
});

test('parts are added for what has changed, and cut anew when half of the archive is outdated', async () => {
  const path = copyOf('parts');
  const [first, fresh] = [fs.readdirSync(path).filter((name) => LISTED.parts.test(name)), bytesOf(path)];
  const { pod, writeBack, close } = await openInPlace(path);
  const client = pod.connect('test');
  const table = await inTransaction(client, (transaction) => NumbersTable.create(transaction, 'numbers'));
  const rewrites: boolean[] = [];
  for (const round of range(0, 20)) {
    await inTransaction(client, (transaction) => table.insert(transaction, [round]));
    rewrites.push((await touchedBy(path, writeBack)).some((name) => first.includes(name)));
    expect(bytesOf(path)).toBeLessThan(fresh * 2.3);
    for (const name of fs.readdirSync(path)) expect(fs.statSync(join(path, name)).size).toBeLessThanOrEqual(60000);
  }
  await close();
  expect([rewrites[0], rewrites.at(-1), rewrites.filter(Boolean).length]).toEqual([false, false, 1]);
  expect(await runAlone(path, 'SELECT sum(v)::int FROM numbers')).toEqual([{ sum: 190 }]);
});

test('commands work on a folder, through its server when it has one, and a second server is refused', async () => {
  const path = copyOf('folder');
  const query = (sql: string) => didgets(['query', '--pod', `${path}/`, '--format', 'csv', sql]);
  expect(await query('INSERT INTO no_rows VALUES (1)')).toMatchObject({ code: 0 });
  const server = await serveDidgets(['--pod', path, '--no-browser', '--no-tls', '--no-supervisor']);
  try {
    expect(server.output.stdout).toContain(`Serving the pod ${path} on`);
    expect(await query('INSERT INTO no_rows VALUES (2)')).toMatchObject({ code: 0 });
    await expect(openPod(path)).rejects.toThrow(`pod "${path}" is in use by another process`);
    expect((await didgets(['pod', 'backup', path, '--replace', '--pod', path])).stderr).toContain('is the pod itself');
  } finally {
    await server.stop();
  }
  expect(await runAlone(path, 'SELECT sum(a)::int FROM no_rows')).toEqual([{ sum: 3 }]);
});

test.each(FORMS)('a %s of a newer format is refused, and nothing is written', async (form) => {
  const [path, files] = [at(`newer-${form}`), fs.mkdtempSync(at('files-'))];
  const sums = await unpack(at(form), files);
  const manifest = JSON.parse(fs.readFileSync(join(files, 'backup.json'), 'utf8'));
  fs.writeFileSync(join(files, 'backup.json'), JSON.stringify({ ...manifest, format: POD_FORMAT + 1 }));
  const entry = (name: string, bytes = fs.readFileSync(join(files, name))) => ({
    name,
    size: bytes.length,
    bytes: [bytes],
  });
  const entries = [...sums.keys()].map((name) => entry(name));
  const list = entries.map(({ name, bytes }) => `${createHash('sha256').update(bytes[0]).digest('hex')}  ${name}\n`);
  await writeEntries([...entries, entry('SHA256SUMS', Buffer.from(list.join('')))], path, form, 60000);
  fs.mkdirSync(join(path, '.draft'));
  expect(await touchedBy(path, () => expect(openPod(path)).rejects.toMatchObject({ code: '0A000' }))).toEqual([]);
  expect(fs.existsSync(`${path}.work`)).toBe(false);
});

test('a folder of format 1 is served, and has the current format once it is written', async () => {
  const path = fs.mkdtempSync(at('old-'));
  const archive = join(import.meta.dirname, '../fixtures/formats/1-backup.tar.gz');
  await unpack(archive, path);
  const format = () => JSON.parse(fs.readFileSync(join(path, 'backup.json'), 'utf8')).format;
  const [{ n }] = await run(path, 'SELECT count(*)::int AS n FROM people');
  expect(format()).toBe(1);
  await run(path, `INSERT INTO people (name) VALUES ('later')`);
  expect(format()).toBe(POD_FORMAT);
  expect(await runAlone(path, 'SELECT count(*)::int AS n FROM people')).toEqual([{ n: n + 1 }]);
});

test('a damaged folder, and one that holds no pod, are refused', async () => {
  const path = copyOf('parts');
  await run(path, 'SELECT 1');
  fs.appendFileSync(join(path, 'part-000002'), '!');
  const damaged = { code: 'XX001', fields: { detail: '"part-000002" does not match its checksum.' } };
  await expect(openPod(path)).rejects.toMatchObject(damaged);
  fs.rmSync(`${path}.work`, { recursive: true });
  await expect(openPod(path)).rejects.toMatchObject(damaged);
  await expect(openPod(fs.mkdtempSync(at('empty-')))).rejects.toMatchObject({ code: '42809' });
});

test('a folder that is replaced wins over a working file that has nothing of its own, and over no other', async () => {
  const path = copyOf('folder');
  const replace = async () => {
    const pod = await openFromBackup(at('parts'), ':memory:');
    await backUp(pod, path, { form: 'folder', replace: true }).finally(() => pod.close());
  };
  await run(path, 'INSERT INTO no_rows VALUES (1)');
  await replace();
  const pod = await openPod(path);
  expect((await pod.query('SELECT * FROM no_rows')).rows).toEqual([]);
  await pod.query('INSERT INTO no_rows VALUES (2)');
  await replace();
  const touched = await touchedBy(path, async () => {
    await expect(pod.close()).rejects.toThrow('was replaced while it was open');
    await expect(openPod(path)).rejects.toThrow('and its working file have both changed');
  });
  expect(touched).toEqual([]);
  expect(await run(`${path}.work/pod`, 'SELECT * FROM no_rows')).toEqual([{ a: 2 }]);
});

test('what was written to the working file directly reaches the folder, and a half-made lock is made again', async () => {
  const path = copyOf('folder');
  await run(path, 'SELECT 1');
  const working = await Pod.open(`${path}.work/pod`);
  const { id } = working.catalog.all('table').find(({ name }) => name === 'no_columns')!;
  await working.close();
  await run(`${path}.work/pod`, 'DELETE FROM no_columns');
  fs.truncateSync(`${path}.work/lock`, 4096);
  expect(await touchedBy(path, () => run(path, 'SELECT 1'))).toEqual([`${id}.parquet`, 'SHA256SUMS', 'backup.json']);
});
