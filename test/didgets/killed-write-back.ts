/**
 * Run as a process by in-place-kills.test.ts. It opens a folder in place, makes one commit and closes the pod, and kills
 * itself just before its nth change to the file system. It prints `committed` once the commit is acknowledged.
 */
import { promises, writeSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { openInPlace } from '../../src/didgets/backup/index.js';
import { inTransaction, NumbersTable, publicSchema, statement } from './numbers-table.js';

const [path, fatalStep] = [process.argv[2], Number(process.argv[3])];
let step = 0;
for (const name of ['rename', 'rm', 'rmdir', 'writeFile']) {
  const original = promises[name];
  promises[name] = (...args) => {
    const isScratch = /\.(tmp|wal)\b|partial$/.test(args[0]) && name !== 'rename';
    if (!isScratch && ++step === fatalStep) process.kill(process.pid, 'SIGKILL');
    return original(...args);
  };
}
syncBuiltinESMExports();

const { pod, close } = await openInPlace(path);
const idOf = (name) => pod.catalog.find(publicSchema(pod.catalog).id, name, 'table').id;
await inTransaction(pod.connect('writer'), async (transaction) => {
  await new NumbersTable(idOf('kept')).insert(transaction, [2]);
  await (await NumbersTable.create(transaction, 'made')).insert(transaction, [3]);
  await (await statement(transaction, { writes: true })).remove(idOf('dropped'));
});
writeSync(1, 'committed\n');
await close();
