import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { esql } from '../../src/engine/engine-sql.js';
import { tagRecord } from '../../src/didgets/build-records.js';
import { Pod } from '../../src/didgets/pod.js';
import { TransactionState } from '../../src/didgets/transactions/transaction-state.js';
import { StaleCatalog } from '../../src/didgets/transaction.js';
import { collectRows } from '../../src/engine/value-rows.js';
import { T } from '../../src/types/builtin-types.js';
import { INT4, inTransaction, NumbersTable, range, statement } from './numbers-table.js';

let pod, ann, bob, table;
beforeEach(async () => {
  pod = await Pod.open(':memory:');
  [ann, bob] = ['ann', 'bob'].map((label) => pod.connect(label));
  table = await inTransaction(ann, (transaction) => NumbersTable.create(transaction, 'numbers'));
});
afterEach(() => pod.close());

const insert = (client, values) => inTransaction(client, (transaction) => table.insert(transaction, values));
const read = (client) => inTransaction(client, (transaction) => table.read(transaction));
const repeatable = (client) => Object.assign(client.begin(), { isolation: 'repeatable read' });
const failInEngine = (transaction) =>
  expect(transaction.rows(esql`SELECT range::TINYINT FROM range(999)`, [])).rejects.toMatchObject({ code: '22003' });

/** Replaces the table's column by a new one that holds `value`. */
async function replaceColumn(transaction, value) {
  await statement(transaction, { writes: true });
  const { record, columns } = transaction.catalog.relation(table.id);
  const tag = tagRecord(transaction.newId(), record, { name: 'v', type: INT4 });
  const schema = transaction.catalog.get(record.definition);
  await transaction.put(tag, { ...schema, columns: [{ ...schema.columns[0], tag: tag.id }] });
  await transaction.fillColumn(tag, esql`${value}::INTEGER`);
  await transaction.remove(columns[0].tag);
}

describe('read committed', () => {
  test('each statement sees what was committed before it, and nothing that is not', async () => {
    const [reader, writer] = [ann.begin(), bob.begin()];
    await table.insert(writer, [1]);
    expect(await table.read(reader)).toEqual([]);
    await writer.commit();
    expect(await table.read(reader)).toEqual([1]);
  });

  test('clients that update one row at once lose no update', async () => {
    await insert(ann, [0]);
    const work = async (client) => {
      for (let i = 0; i < 10; i++) await inTransaction(client, (each) => table.change(each, 'update', 'true', 'v + 1'));
    };
    await Promise.all(range(0, 4).map((n) => work(pod.connect(`client ${n}`))));
    expect(await read(ann)).toEqual([40]);
  });

  test('a statement bound before a change to its table must be bound again', async () => {
    await insert(ann, [1]);
    const reader = await statement(ann.begin());
    const sql = table.select(reader);
    await inTransaction(bob, (transaction) => replaceColumn(transaction, 2));
    await expect(reader.query(sql, [T.int4])).rejects.toBeInstanceOf(StaleCatalog);
    expect(await table.read(reader)).toEqual([2]);
  });

  test('a long writer is not replayed to read a busy table', async () => {
    const busy = await inTransaction(bob, (transaction) => NumbersTable.create(transaction, 'busy'));
    const writer = ann.begin();
    for (let count = 0; count < 10; count++) await table.insert(writer, [count]);
    const replays = vi.spyOn(TransactionState.prototype, 'replay');
    for (let count = 1; count <= 5; count++) {
      await inTransaction(bob, (transaction) => busy.insert(transaction, [count]));
      expect(await busy.read(writer)).toHaveLength(count);
    }
    expect(replays).not.toHaveBeenCalled();
    replays.mockRestore();
    await writer.commit();
    expect(await read(bob)).toHaveLength(10);
  });

  test('a change to another table does not disturb a statement', async () => {
    const reader = await statement(ann.begin());
    const sql = table.select(reader);
    await inTransaction(bob, (transaction) => NumbersTable.create(transaction, 'other'));
    expect(await reader.rows(sql, [T.int4])).toEqual([]);
  });

  test('under constant DDL, the rows read always belong to the records read', async () => {
    await insert(ann, [0]);
    const valueByTag = new Map([[pod.catalog.relation(table.id).columns[0].tag, 0]]);
    let done = false;
    const reading = range(0, 3).map(async (n) => {
      const client = pod.connect(`reader ${n}`);
      while (!done) {
        const transaction = await statement(n === 0 ? repeatable(client) : client.begin());
        const { tag } = transaction.catalog.relation(table.id).columns[0];
        const rows = await transaction.query(table.select(transaction), [T.int4]).then(collectRows, (error) => error);
        if (!(rows instanceof StaleCatalog)) expect(rows).toEqual([[valueByTag.get(tag)]]);
        await transaction.commit();
      }
    });
    for (let value = 1; value <= 25; value++) {
      await inTransaction(bob, async (transaction) => {
        await replaceColumn(transaction, value);
        valueByTag.set(transaction.catalog.relation(table.id).columns[0].tag, value);
      });
    }
    done = true;
    await Promise.all(reading);
  });

  test('a stream goes on with its own snapshot while its table is dropped', async () => {
    await insert(ann, 'SELECT range FROM range(600000)');
    const reader = await statement(ann.begin());
    const stream = await reader.query(table.select(reader), [T.int4]);
    await inTransaction(bob, async (transaction) => (await statement(transaction, { writes: true })).remove(table.id));
    let count = 0;
    for (let batch = await stream.next(); batch; batch = await stream.next()) count += batch.rowCount;
    expect(count).toBe(600_000);
  });

  test('a cursor closed before the row that would fail does not fail other statements', async () => {
    const reader = await statement(ann.begin());
    const stream = await reader.query(esql`SELECT (range * 3000)::INTEGER FROM range(1000000)`.marked('makesRows'), [
      T.int4,
    ]);
    stream.close();
    expect(await table.read(reader)).toEqual([]);
  });
});

describe('repeatable read', () => {
  test('keeps its rows and records, and may not write a table after another has', async () => {
    await insert(ann, [1]);
    const reader = repeatable(ann);
    expect(await table.read(reader)).toEqual([1]);
    await inTransaction(bob, (transaction) => replaceColumn(transaction, 2));
    await insert(bob, [3]);
    expect(await table.read(reader)).toEqual([1]);
    await expect(table.insert(reader, [4])).rejects.toMatchObject({ code: '40001' });
    await reader.rollback();
    await insert(bob, [5]);
    expect(await read(ann)).toEqual([2, 3, 5]);
  });

  test('writes when nobody else has', async () => {
    const writer = repeatable(ann);
    await table.read(writer);
    await read(bob);
    await table.insert(writer, [1]);
    await writer.commit();
    expect(await read(bob)).toEqual([1]);
  });

  test('never moves to a newer snapshot in a rollback to a savepoint', async () => {
    const reader = repeatable(ann);
    await table.read(reader);
    const mark = await reader.savepoint();
    await failInEngine(reader);
    await reader.rollbackTo(mark);
    await insert(bob, [1]);
    await reader.rollbackTo(mark);
    expect(await table.read(reader)).toEqual([]);
    await failInEngine(reader);
    await reader.rollbackTo(mark);
    await expect(table.read(reader)).rejects.toMatchObject({ code: '40001' });
  });
});

describe('the lock on the whole pod', () => {
  test('goes round in order of arrival, past those who gave up', async () => {
    const holder = await statement(ann.begin(), { writes: true });
    const order = [];
    const cancels = range(0, 4).map(() => new AbortController());
    const waiting = [];
    for (const [n, cancel] of cancels.entries()) {
      const transaction = pod.connect(`client ${n}`).begin();
      await transaction.beginStatement(cancel.signal);
      const joined = () => (order.push(n), transaction.commit());
      waiting.push(transaction.takeWriteLock(0).then(joined, (reason) => order.push(reason)));
    }
    cancels[1].abort('cancelled');
    await sleep(5);
    await holder.commit();
    await Promise.all(waiting);
    expect(order).toEqual(['cancelled', 0, 2, 3]);
  });

  test('a timeout names the holder, and closing the holder frees the lock', async () => {
    await table.insert(ann.begin(), [1]);
    const waiter = await statement(bob.begin());
    await expect(waiter.takeWriteLock(10)).rejects.toMatchObject({
      code: '55P03',
      fields: { detail: expect.stringContaining('ann') },
    });
    await waiter.rollback();
    await ann.close();
    await insert(bob, [2]);
    expect(await read(bob)).toEqual([2]);
  });

  test('a client can be closed while its load waits for rows', async () => {
    const transaction = await statement(ann.begin());
    let resume;
    async function* stalled() {
      yield range(0, 5000).map((value) => [value]);
      await new Promise((resolve) => (resume = resolve));
    }
    const loading = transaction.load([{ name: 'v', type: T.int4 }], stalled).catch((error) => error.code);
    while (!resume) await sleep(2);
    await ann.close();
    resume();
    expect(await loading).toBe('57P01');
  });
});

describe('temporary tables', () => {
  test('need no lock, are seen by one client, and keep their changes while it catches up', async () => {
    const writer = bob.begin();
    await table.insert(writer, [1]);
    const transaction = ann.begin();
    const own = await NumbersTable.create(transaction, 'own', { temporary: true });
    await own.insert(transaction, 'SELECT random() * 1e9 FROM range(500)');
    const values = await own.read(transaction);
    expect(await table.read(transaction)).toEqual([]);
    await writer.commit();
    expect(await table.read(transaction)).toEqual([1]);
    expect(await own.read(transaction)).toEqual(values);
    await table.insert(transaction, own.select(transaction));
    await transaction.commit();
    expect(pod.catalog.get(own.id)).toBeUndefined();
    expect(await read(bob)).toHaveLength(501);
    expect(await inTransaction(ann, (next) => own.read(next))).toEqual(values);
  });
});

describe('savepoints', () => {
  test('a column can be replaced after its rows were changed in the same transaction', async () => {
    await insert(ann, [1, 2]);
    await inTransaction(ann, async (transaction) => {
      await table.change(transaction, 'delete', 'v = 1');
      await replaceColumn(transaction, 7);
    });
    expect(await read(bob)).toEqual([7]);
  });

  test.each([1, 2, 3])('random work with rollbacks ends as a model says (seed %i)', async (seed) => {
    const random = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
    const transaction = ann.begin();
    const savepoints = [];
    let model = [];
    for (let step = 0; step < 60; step++) {
      const choice = random(8);
      const n = 2 + random(5);
      if (choice <= 1) {
        // The engine's own random numbers, which a replay must not draw again.
        const count = choice ? n : n * 900;
        await table.insert(transaction, `SELECT random() * 1e6 FROM range(${count})`);
        const rows = await table.read(transaction);
        expect(rows).toHaveLength(model.length + count);
        model = rows;
      } else if (choice === 2) {
        await table.change(transaction, 'update', `v % ${n} = 0`, 'v + 1');
        model = model.map((value) => (value % n ? value : value + 1));
      } else if (choice === 3) {
        await table.change(transaction, 'delete', `v % ${n} = 1`);
        model = model.filter((value) => value % n !== 1);
      } else if (choice === 4) {
        await replaceColumn(transaction, '(random() * 1e6)');
        model = await table.read(transaction);
      } else if (choice === 5 || savepoints.length === 0) {
        savepoints.push({ mark: await transaction.savepoint(), model });
      } else {
        if (choice === 6) await failInEngine(transaction);
        savepoints.length = 1 + random(savepoints.length);
        await transaction.rollbackTo(savepoints.at(-1).mark);
        model = savepoints.at(-1).model;
        expect((await table.read(transaction)).join()).toBe(model.toSorted((a, b) => a - b).join());
      }
    }
    await transaction.commit();
    expect((await read(bob)).join()).toBe(model.toSorted((a, b) => a - b).join());
    const left = await inTransaction(ann, (next) => next.rows(esql`SELECT 1 FROM duckdb_tables() WHERE temporary`, []));
    expect(left).toEqual([]);
  });

  test('going back to before the first write gives up the turn', async () => {
    const transaction = await statement(ann.begin());
    const mark = await transaction.savepoint();
    await table.insert(transaction, [1]);
    await transaction.rollbackTo(mark);
    await insert(bob, [2]);
    expect(await table.read(transaction)).toEqual([2]);
  });
});

test('a cached stage is loaded again only when its version changes', async () => {
  let loads = 0;
  const load = (version) =>
    inTransaction(ann, async (transaction) => {
      const stage = await transaction.load([{ name: 'v', type: T.int4 }], () => [[[++loads]]], { key: 'k', version });
      return (await transaction.rows(esql`SELECT v FROM ${stage.sql}`, [T.int4]))[0][0];
    });
  expect([await load('a'), await load('a'), await load('b'), await load('b')]).toEqual([1, 1, 2, 2]);
});
