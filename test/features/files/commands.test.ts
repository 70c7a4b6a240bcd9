import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { placesOf } from '../../../src/features/files/folders/fetch-files.js';
import { sendFiles } from '../../../src/features/files/folders/send-files.js';
import { walkFolder } from '../../../src/features/files/folders/walk-folder.js';
import { didgets, ROOT } from '../../support/cli.js';
import { useFolders, useStore } from './store-session.js';

const { sql, add, gateway } = useStore();
const folder = useFolders();
const run = (args: string[], cwd?: string) => didgets(args, { cwd, env: { DIDGETS_URL: gateway().url } });
const contents = (root: string) =>
  Object.fromEntries(
    readdirSync(root, { recursive: true, encoding: 'utf8' })
      .filter((name) => statSync(join(root, name)).isFile())
      .map((name) => [name, readFileSync(join(root, name)).toString('base64')]),
  );

test('files add sends what changed and reports what it cannot read; files get gives the same bytes', async () => {
  const source = folder({
    'big.bin': randomBytes(9 * 2 ** 20),
    empty: '',
    "a b/it's $1 é.txt": 'text',
    'a b/c/d.png': randomBytes(40_000),
  });
  symlinkSync(source, join(source, 'a b/loop'));
  symlinkSync('self', join(source, 'self'));
  symlinkSync('nowhere', join(source, 'broken'));
  execFileSync('mkfifo', [join(source, 'pipe')]);
  const first = await run(['files', 'add', source]);
  expect([first.code, first.stdout]).toEqual([0, 'Added 4 files, 0 replaced, 0 unchanged, 4 skipped.\n']);
  expect(first.stderr.replaceAll(source, '').trim().split('\n').sort()).toEqual([
    'skipped /a b/loop: link loop',
    'skipped /broken: no such file',
    'skipped /pipe: not a regular file',
    'skipped /self: link loop',
  ]);

  for (const name of ['a b/loop', 'self', 'broken', 'pipe']) rmSync(join(source, name));
  writeFileSync(join(source, 'empty'), 'no longer');
  writeFileSync(join(source, 'new.md'), 'new');
  expect((await run(['files', 'add', '.'], source)).stdout).toBe('Added 1 file, 1 replaced, 3 unchanged, 0 skipped.\n');
  expect(await sql(`SELECT rows FROM didgets.markers WHERE name = 'files add' ORDER BY id`)).toEqual(['4', '2']);

  const target = folder();
  expect((await run(['files', 'get', source, '--to', target])).stdout).toBe('Wrote 5 files.\n');
  expect(contents(target)).toEqual(contents(source));
  expect(statSync(join(target, 'big.bin')).mtimeMs).toBeCloseTo(statSync(join(source, 'big.bin')).mtimeMs, 0);
  await sql('SELECT didgets.remove_file(id) FROM didgets.files');
});

test('files get writes nowhere but in the target folder, and overwrites only when told to', async () => {
  const around = folder({ 'outside/victim': 'safe', 'target/kept': 'mine' });
  const target = join(around, 'target');
  symlinkSync(join(around, 'outside'), join(target, 'door'));
  symlinkSync(join(around, 'outside/victim'), join(target, 'trap'));
  for (const path of ['../outside/victim', '/..', 'door/victim', 'trap', 'kept', '/kept']) await add(path);
  const refused = await run(['files', 'get', '--all', '--to', target]);
  expect([refused.code, refused.stdout, readFileSync(join(target, 'kept'), 'utf8')]).toEqual([
    1,
    'Wrote 2 files.\n',
    'mine',
  ]);
  expect((await run(['files', 'get', 'trap', '--to', target, '--replace'])).code).toBe(0);
  expect(contents(join(around, 'outside'))).toEqual({ victim: btoa('safe') });
  expect([readdirSync(around).sort(), readFileSync(join(target, 'trap'), 'utf8')]).toEqual([
    ['outside', 'target'],
    'trap',
  ]);
  expect(placesOf(['/a/b/c', '/a/b/../../../d', '/a/b/e/.'])).toEqual([['c'], ['_', '_', '_', 'd'], ['e', '_']]);
  await sql('SELECT didgets.remove_file(id) FROM didgets.files');
});

test('a file that vanishes or changes on the way is passed over, and leaves nothing', async () => {
  const source = folder({ gone: 'x', grown: randomBytes(300_000), still: 'y' });
  const found = [];
  for await (const file of walkFolder(source, true, () => {})) found.push(file);
  rmSync(join(source, 'gone'));
  writeFileSync(join(source, 'grown'), 'z', { flag: 'a' });
  const skipped: string[] = [];
  const link = async (text: string, values: readonly unknown[] = []) =>
    (await sql(text, ...values)).map((row) => [row]);
  for await (const sent of sendFiles(link, found, { followLinks: true, onSkip: (_, reason) => skipped.push(reason) }))
    expect(sent).toHaveLength(1);
  expect(skipped).toEqual(['no such file', 'it changed while it was read']);
  expect(await sql('SELECT name, didgets.remove_file(id) FROM didgets.files')).toEqual(['still | t']);
});

test("with no server, a folder that holds the pod is added without the pod's own files", async () => {
  const cwd = folder({ 'a.txt': 'a' });
  const { stdout, stderr } = await didgets(['files', 'add', '.'], { cwd });
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/^Added 1 file,/),
    expect.stringContaining('didgets.pod: it belongs to the pod'),
  ]);
});

test('the console examples of the docs print what they show', async () => {
  const cwd = folder({ 'trip/bill.jpg': 'bill', 'trip/copy.jpg': 'bill', 'trip/notes.txt': 'Two days in Rome' });
  const pages = ['files', 'workflows'].map((page) => readFileSync(join(ROOT, `docs/${page}.md`), 'utf8')).join('');
  const examples = [...pages.matchAll(/^\$ didgets (.*)\n((?:(?!\$ |```).*\n)*)/gm)];
  expect(examples.length).toBeGreaterThan(10);
  // Ids, times and the folder's place differ from run to run.
  const steady = (text: string) => text.replaceAll(cwd, '/home/me').replace(/\b\d{5}\b/g, 'ID');
  for (const [, line, shown] of examples) {
    const args = [...line.matchAll(/'([^']*)'|(\S+)/g)].map(([, quoted, bare]) => quoted ?? bare);
    const { stdout, stderr } = await run(args, cwd);
    expect([line, steady(stderr + stdout)]).toEqual([line, steady(shown)]);
  }
});
