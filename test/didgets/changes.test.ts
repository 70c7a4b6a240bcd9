import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { esql } from '../../src/engine/engine-sql.js';
import { Pod } from '../../src/didgets/pod.js';
import { T } from '../../src/types/builtin-types.js';
import { Random } from '../support/random/random.js';
import { inTransaction, NumbersTable, range, statement } from './numbers-table.js';

let pod, client, table;
beforeEach(async () => {
  pod = await Pod.open(':memory:');
  client = pod.connect('writer');
  table = await inTransaction(client, (transaction) => NumbersTable.create(transaction, 'numbers'));
});
afterEach(() => pod.close());

const keyed = async (transaction, sql) => (await transaction.rows(sql, [T.int4, T.int8])).map(String).sort();
const contents = (transaction) => keyed(transaction, table.select(transaction, 'v, k'));
const without = (rows, others) => ((gone) => rows.filter((row) => !gone.has(row)))(new Set(others));

test.each([
  [1, 20],
  [2, 20],
  [3, 900],
  [4, 3000],
  [5, 3000],
])('the net change is the difference of the contents, under savepoints (seed %i, %i rows)', async (seed, size) => {
  const random = new Random(seed);
  pod.feed.subscribe({ observes: () => true, committed() {} });
  await inTransaction(client, (transaction) => table.insert(transaction, range(0, size)));
  for (let round = 0; round < 4; round++) {
    await inTransaction(client, async (transaction) => {
      const before = await contents(transaction);
      const marks = [];
      for (let step = 0; step < 7; step++) {
        const some = random.pick([`v % 2 = ${random.below(2)}`, `v = ${random.below(20)}`, 'true']);
        await random.pick([
          () => table.insert(transaction, range(0, random.pick([1, size]))),
          () => table.change(transaction, 'update', some, 'v + 2'),
          () => table.change(transaction, 'update', some, 'v - 2'),
          () => table.change(transaction, 'update', some, 'v'),
          () => table.change(transaction, 'delete', some),
          async () => table.write(await statement(transaction, { writes: true }), { op: 'truncate' }),
          async () => marks.push(await transaction.savepoint()),
          async () => marks.length > 0 && transaction.rollbackTo(marks.pop()),
        ])();
      }
      await statement(transaction);
      const after = await contents(transaction);
      const changes = await transaction.changes.changesTo(transaction.catalog.relation(table.id));
      const { removed, added } = await changes.stages();
      expect(await keyed(transaction, esql`SELECT * FROM ${removed.sql}`)).toEqual(without(before, after));
      expect(await keyed(transaction, esql`SELECT * FROM ${added.sql}`)).toEqual(without(after, before));
    });
  }
});

test('a table that nobody observes is not read for its old rows', async () => {
  const commits = [];
  pod.feed.subscribe({ observes: () => false, committed: (commit) => commits.push(commit) });
  await inTransaction(client, (transaction) => table.insert(transaction, [1, 2]));
  const transaction = client.begin();
  const reads = vi.spyOn(transaction, 'rows');
  await table.change(transaction, 'delete', 'v = 1');
  await transaction.commit();
  expect(reads).not.toHaveBeenCalled();
  expect([...commits[1].tables.values()]).toMatchObject([{ table: { name: 'numbers' }, changes: undefined }]);
});

test('a pinned snapshot holds exactly the commits that it counts', async () => {
  const reader = pod.connect('reader');
  const first = await inTransaction(reader, (transaction) => transaction.pinSnapshot());
  const writing = (async () => {
    for (const value of range(0, 40)) await inTransaction(client, (transaction) => table.insert(transaction, [value]));
  })();
  for (let seen = 0; seen < 40;) {
    await inTransaction(reader, async (transaction) => {
      seen = (await transaction.pinSnapshot()) - first;
      expect(await contents(transaction)).toHaveLength(seen);
    });
  }
  await writing;
});
