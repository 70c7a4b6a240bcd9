/** Run as a process by pod-file.test.ts: commits until it is killed, and prints each commit once it is acknowledged. */
import { writeSync } from 'node:fs';
import { Pod } from '../../src/didgets/pod.js';
import { inTransaction, NumbersTable, publicSchema } from './numbers-table.js';

const pod = await Pod.open(process.argv[2]);
const client = pod.connect('writer');
const find = (name, type) => pod.catalog.find(publicSchema(pod.catalog).id, name, type);
const table = new NumbersTable(find('numbers', 'table').id);

for (const stop = Date.now() + 60_000; Date.now() < stop;) {
  const value = Number(await inTransaction(client, ({ sequences }) => sequences.next(find('ids', 'sequence'))));
  await inTransaction(client, async (transaction) => {
    await table.insert(transaction, [value, -value]);
    if (value % 4 === 0) await NumbersTable.create(transaction, `made_with_${value}`);
  });
  writeSync(1, `${value}\n`);
}
await pod.close();
