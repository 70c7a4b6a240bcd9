import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { backUp, openFromBackup, openInPlace } from '../../src/didgets/backup/index.js';
import { Pod } from '../../src/didgets/pod.js';
import { serveDidgets } from '../support/cli.js';
import { connect, textRows } from '../support/client.js';
import { inTransaction, NumbersTable, publicSchema, range } from './numbers-table.js';

/** `KILLS=all` kills at every step, and the server 20 times. */
const isThorough = process.env.KILLS === 'all';
const folder = fs.mkdtempSync(join(tmpdir(), 'didgets-in-place-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));

const BEFORE = { kept: [1], dropped: [1] };
const AFTER = { kept: [1, 2], made: [3] };

async function makeFolder(path: string, form, tables: Record<string, number[]>) {
  const pod = await Pod.open(':memory:', { password: 'secret' });
  await inTransaction(pod.connect('test'), async (transaction) => {
    for (const [name, rows] of Object.entries(tables))
      await (await NumbersTable.create(transaction, name)).insert(transaction, rows);
  });
  await backUp(pod, path, { form, partSize: form === 'parts' ? 16_000 : undefined }).finally(() => pod.close());
}

function tablesOf(pod: Pod) {
  return inTransaction(pod.connect('test'), async (transaction) => {
    const tables = {};
    for (const { id, name, type } of pod.catalog.children(publicSchema(pod.catalog).id))
      if (type === 'table') tables[name] = await new NumbersTable(id).read(transaction);
    return tables;
  });
}

/** What the folder holds without its working file. */
async function restored(path: string) {
  const pod = await openFromBackup(path, ':memory:');
  return tablesOf(pod).finally(() => pod.close());
}

async function killAt(path: string, step: number) {
  const script = join(import.meta.dirname, 'killed-write-back.ts');
  const child = spawn(process.execPath, ['--import', 'tsx', script, path, String(step)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  const [code, signal] = await once(child, 'close');
  expect(signal ?? code).toBeOneOf(['SIGKILL', 0]);
  return { wasKilled: signal !== null, committed: output.includes('committed') };
}

test.each(['folder', 'parts'])(
  'a kill at any step of opening or writing back a %s loses nothing, and leaves the folder whole',
  async (form) => {
    const original = join(folder, form);
    await makeFolder(original, form, BEFORE);
    const outcomes = new Set<string>();
    const usualSteps = form === 'folder' ? [4, 8, 22] : [3, 9, 11];
    for (const step of isThorough ? range(1, 100) : usualSteps) {
      const path = `${original}-${step}`;
      fs.cpSync(original, path, { recursive: true });
      const run = await killAt(path, step);
      const { wasKilled } = run;
      const alone = await restored(path);
      expect(run.committed && wasKilled ? [BEFORE, AFTER] : [run.committed ? AFTER : BEFORE]).toContainEqual(alone);
      if (wasKilled) outcomes.add(`${run.committed} ${'made' in alone}`);

      const { pod, close } = await openInPlace(path);
      expect(await tablesOf(pod).finally(close)).toEqual(run.committed ? AFTER : BEFORE);
      expect(await restored(path)).toEqual(run.committed ? AFTER : BEFORE);
      const listed = fs.readFileSync(join(path, 'SHA256SUMS'), 'utf8').match(/\S+$/gm)!;
      expect(fs.readdirSync(path).sort()).toEqual([...listed, 'SHA256SUMS'].sort());
      expect(fs.readdirSync(`${path}.work`).sort()).toEqual(['lock', 'pod', 'state.json']);
      if (!wasKilled) break;
    }
    // Kills came before the commit, between it and the write-back's own, and after that.
    expect([...outcomes]).toEqual(['false false', 'true false', 'true true']);
  },
  280_000,
);

test.each(['folder', 'parts'])(
  'a server of a %s that is killed under load keeps every acknowledged commit',
  async (form) => {
    const path = join(folder, `served-${form}`);
    await makeFolder(path, form, { numbers: [0], still: range(0, 150_000) });
    const large = fs
      .readdirSync(path)
      .sort((a, b) => fs.statSync(join(path, b)).size - fs.statSync(join(path, a)).size)[0];
    const { ino } = fs.statSync(join(path, large));
    const kills = isThorough ? 10 : 1;
    let acknowledged = 0;
    for (let round = 0; round <= kills; round++) {
      const flags = ['--pod', path, '--save-every', '1', '--no-supervisor', '--no-browser', '--no-tls'];
      const server = await serveDidgets(flags, { env: { DIDGETS_PASSWORD: 'secret' } });
      try {
        const client = await connect(server.url.replace('postgres@', 'postgres:secret@'));
        client.on('error', () => {});
        const [[last, count]] = await textRows(client, 'SELECT max(v), count(*) FROM numbers');
        expect([acknowledged, acknowledged + 1]).toContain(Number(last));
        expect(Number(count)).toBe(2 * Number(last) + 1);
        acknowledged = Number(last);
        if (round === kills) {
          await client.end();
          expect((await server.stop()).code).toBe(0);
          break;
        }
        // The kill comes as a write-back begins or commits.
        const sign = round % 2 === 0 ? '.pending' : '.draft';
        const watcher = fs.watch(path, (_, name) => name === sign && void server.stop('SIGKILL'));
        const insert = (n: number) => client.query(`INSERT INTO numbers VALUES (${n}), (${-n})`).catch(() => false);
        while (await insert(acknowledged + 1)) acknowledged++;
        watcher.close();
      } finally {
        await server.stop('SIGKILL');
      }
      const { numbers } = await restored(path);
      expect(numbers).toEqual(range(numbers[0], 1 - numbers[0]));
    }
    expect(acknowledged).toBeGreaterThan(0);
    expect((await restored(path)).numbers).toEqual(range(-acknowledged, acknowledged + 1));
    expect(fs.statSync(join(path, large)).ino).toBe(ino);
  },
  200_000,
);
