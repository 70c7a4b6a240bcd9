import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { esql } from '../../src/engine/engine-sql.js';
import { POD_FORMAT } from '../../src/didgets/pod-format.js';
import { Pod } from '../../src/didgets/pod.js';
import { Engine } from '../../src/engine/engine.js';
import { inTransaction, NumbersTable, owner, publicSchema } from './numbers-table.js';

const folder = mkdtempSync(join(tmpdir(), 'didgets-pod-'));
afterAll(() => rmSync(folder, { recursive: true }));
let path;
beforeEach(() => void (path = join(mkdtempSync(join(folder, "it's ")), 'data.pod')));

async function withPod(work, options) {
  const pod = await Pod.open(path, options);
  try {
    return await inTransaction(pod.connect('test'), (transaction) => work(transaction, pod));
  } finally {
    await pod.close();
  }
}

async function createNumbersAndIds(transaction) {
  const table = await NumbersTable.create(transaction, 'numbers');
  const limits = { start: '1', increment: '1', min: '1', max: '1000000', cache: '1', cycle: false };
  const parent = publicSchema(transaction.catalog).id;
  const ids = { id: transaction.newId(), type: 'sequence', subtype: 'int4', name: 'ids', parent, owner, ...limits };
  await transaction.put(ids);
  return { table, ids };
}

async function runInEngine(sql) {
  const engine = await Engine.open(path);
  const connection = engine.connect();
  await connection.commit([esql`${sql}`]);
  await connection.close();
  await engine.close();
}

test('a clean stop leaves one private file, in which sequences and ids go on where they were', async () => {
  const { table, ids, spent } = await withPod(async (transaction) => {
    const made = await createNumbersAndIds(transaction);
    await made.table.insert(transaction, [Number(transaction.sequences.next(made.ids))]);
    return { ...made, spent: transaction.newId() };
  });
  expect(existsSync(`${path}.wal`)).toBe(false);
  expect(statSync(path).mode & 0o777).toBe(0o600);
  await withPod(async (transaction) => {
    expect(transaction.newId()).toBeGreaterThan(spent);
    await table.insert(transaction, [Number(transaction.sequences.next(ids))]);
    await table.change(transaction, 'update', 'v = 2', '20');
    expect(await table.read(transaction)).toEqual([1, 20]);
  });
});

test('a password is generated once, and a given one resets it', async () => {
  const state = (_, pod) => [pod.generatedPassword, pod.catalog.get(owner).verifier];
  const [generated, verifier] = await withPod(state);
  expect(generated).toMatch(/^\w{24}$/);
  expect(readFileSync(path).includes(generated)).toBe(false);
  expect(await withPod(state)).toEqual([undefined, verifier]);
  const [, reset] = await withPod(state, { password: 'new' });
  expect(reset).not.toBe(verifier);
  expect(await withPod(state)).toEqual([undefined, reset]);
});

test('kill -9 loses no acknowledged commit and keeps no half of one; a second process is refused', async () => {
  const { table, ids } = await withPod(createNumbersAndIds);
  const acknowledged = [];
  for (const commits of [3, 45]) {
    const script = join(import.meta.dirname, 'endless-writer.ts');
    const writer = spawn(process.execPath, ['--import', 'tsx', script, path], { stdio: ['ignore', 'pipe', 'inherit'] });
    const exited = once(writer, 'exit');
    let seen = 0;
    try {
      for await (const line of createInterface(writer.stdout)) {
        acknowledged.push(Number(line));
        if (++seen === 1) await expect(Pod.open(path)).rejects.toMatchObject({ code: '55006' });
        if (seen === commits) writer.kill('SIGKILL');
      }
    } finally {
      writer.kill('SIGKILL');
      await exited;
    }
    expect(seen).toBeGreaterThanOrEqual(commits);
  }
  await withPod(async (transaction, { catalog }) => {
    const values = await table.read(transaction);
    const kept = values.filter((value) => value > 0);
    expect(kept).toEqual(expect.arrayContaining(acknowledged));
    expect(new Set(kept).size).toBe(kept.length);
    expect(values.filter((value) => value < 0).reverse()).toEqual(kept.map((value) => -value));
    const made = catalog.all('table').slice(1);
    expect(made.map(({ name }) => name)).toEqual(kept.filter((v) => v % 4 === 0).map((v) => `made_with_${v}`));
    for (const { id } of made) expect(await new NumbersTable(id).read(transaction)).toEqual([]);
    expect(transaction.sequences.next(ids)).toBeGreaterThan(kept.at(-1));
    const keys = await transaction.rows(esql`${table.select(transaction, 'k')} GROUP BY k HAVING count(*) > 1`, []);
    expect(keys).toEqual([]);
  });
});

test('one process cannot open a pod twice', () =>
  withPod(() => expect(Pod.open(path)).rejects.toMatchObject({ code: '55006' })));

test.each([
  [
    'a newer pod',
    '0A000',
    () => withPod(() => {}).then(() => runInEngine(`UPDATE pod.main.didget_pod SET format = ${POD_FORMAT + 1}`)),
  ],
  ['another DuckDB file', '42809', () => runInEngine('CREATE TABLE pod.main.theirs (v INTEGER)')],
  ['a text file', '42809', () => writeFileSync(path, 'id,name\n'.repeat(2000))],
  ['a short text file', '42809', () => writeFileSync(path, 'id\n')],
])('%s is refused and left as it was', async (_, code, make) => {
  await make();
  const before = readFileSync(path);
  await expect(Pod.open(path, { password: 'new' })).rejects.toMatchObject({ code });
  expect(readFileSync(path).equals(before)).toBe(true);
});

test('an empty file becomes a pod', async () => {
  writeFileSync(path, '');
  expect(await withPod((_, pod) => pod.created)).toBe(true);
});
