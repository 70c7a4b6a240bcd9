import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { esql } from '../../src/engine/engine-sql.js';
import { Engine } from '../../src/engine/engine.js';
import { raiseSql } from '../../src/engine/literal.js';
import { collectRows } from '../../src/engine/value-rows.js';
import { hasTimeLimit, LongCall } from '../../src/scheduling/long-calls.js';
import { T } from '../../src/types/builtin-types.js';
import { PgError } from '../../src/types/pg-error.js';

const ENDLESS = esql`SELECT max(hash(range)) FROM range(1000000000000)`;
const CANCELLED = new PgError('query_canceled', 'canceling statement due to statement timeout');

let engine, connection;
beforeAll(async () => void (engine = await Engine.open(':memory:')));
beforeEach(() => void (connection = engine.connect()));
afterEach(() => connection.close());
afterAll(() => engine.close());

const value = async (sql, type = T.int4, on = connection) => (await on.run(esql`${sql}`)).rows([type])[0][0];

async function count(stream, seen = { rows: 0 }) {
  for (let batch = await stream.next(); batch; batch = await stream.next()) seen.rows += batch.rowCount;
  return seen.rows;
}

test.each([
  ['an overflow', () => 'range::INTEGER * 1000000', '22003', 'integer out of range'],
  ['a raised error', () => raiseSql('division_by_zero', esql`'row ' || range`), '22012', 'row 900000'],
  [
    'an error of a host function',
    () =>
      engine.scalarUdfs().call(
        ([row]) => {
          throw new PgError('invalid_parameter_value', `"${row}"\n</raise>`);
        },
        [{ sql: esql`range`, type: T.int8 }],
        T.int4,
        { strict: true, volatile: false },
      ),
    '22023',
    '"900000"\n</raise>',
  ],
])('a stream that meets %s late ends in that error', async (_, failing, code, message) => {
  const sql = esql`SELECT CASE WHEN range = 900000 THEN ${failing()} ELSE 1 END FROM range(1000000)`;
  const seen = { rows: 0 };
  await expect(count(await connection.open(sql, [T.int4]), seen)).rejects.toMatchObject({ code, message });
  expect(seen.rows).toBeGreaterThan(0);
});

test('a stream keeps all its rows when a second statement runs', async () => {
  const stream = await connection.open(esql`SELECT range FROM range(1000000)`, [T.int8]);
  const first = await stream.next();
  expect(await value('SELECT 1')).toBe(1);
  expect(first.rowCount + (await count(stream))).toBe(1_000_000);
  expect(first.rows()[5]).toEqual([5n]);
});

test('a stream closed early leaves its transaction sound', async () => {
  await connection.run(esql`CREATE TEMP TABLE kept AS SELECT 7 AS v`);
  const stream = await connection.open(esql`SELECT range FROM range(1000000000000)`, [T.int8]);
  await stream.next();
  stream.close();
  expect(await value('SELECT v FROM kept')).toBe(7);
});

test('a stream whose transaction is rolled back fails rather than ends', async () => {
  const stream = await connection.open(esql`SELECT range FROM range(1000000000000)`, [T.int8]);
  await connection.rollback();
  await expect(count(stream)).rejects.toMatchObject({ code: '24000' });
});

test('a cancel is never lost, however soon it comes', async () => {
  for (let ticks = 0; ticks < 30; ticks++) {
    const cancel = new AbortController();
    connection.signal = cancel.signal;
    const running = ticks % 2 ? connection.run(ENDLESS) : connection.open(ENDLESS, [T.int8]).then(collectRows);
    for (let tick = 0; tick < ticks; tick++) await (tick < 26 ? Promise.resolve() : sleep(1));
    cancel.abort(CANCELLED);
    await expect(running).rejects.toBe(CANCELLED);
    await connection.rollback();
  }
  connection.signal = undefined;
  expect(await value('SELECT 1')).toBe(1);
});

test('a cancelled stream ends in the reason', async () => {
  const cancel = new AbortController();
  connection.signal = cancel.signal;
  const reading = count(await connection.open(esql`SELECT range FROM range(1000000000000)`, [T.int8]));
  setTimeout(() => cancel.abort(CANCELLED), 10);
  await expect(reading).rejects.toBe(CANCELLED);
});

test('a short query gets past long ones, and closing a connection stops its query', async () => {
  const busy = Array.from({ length: 6 }, () => engine.connect());
  const outcomes = busy.map((other) => other.run(ENDLESS).catch((error) => error.code));
  await sleep(50);
  expect(await value('SELECT 1')).toBe(1);
  await Promise.all(busy.map((other) => other.close()));
  for (const code of await Promise.all(outcomes)) expect(code).toMatch(/^57/);
});

test('a transaction in which a statement failed does not commit', async () => {
  await connection.run(esql`CREATE TABLE pod.main.lost (v INTEGER)`);
  await expect(connection.run(esql`SELECT range::TINYINT FROM range(1000)`)).rejects.toThrow();
  await expect(connection.commit()).rejects.toMatchObject({ code: '25P02' });
});

test('a stream is planned and run on one snapshot', async () => {
  const writer = engine.connect();
  await writer.commit([esql`CREATE TABLE pod.main.grows AS SELECT 1 AS v`]);
  const stream = await connection.open(
    esql`SELECT count(*), count(*) FILTER (v < 5) FROM pod.main.grows`,
    [T.int4, T.int4],
    { planned: () => writer.commit([esql`INSERT INTO pod.main.grows VALUES (100)`]) },
  );
  expect(await collectRows(stream)).toEqual([[1, 1]]);
  expect(await value('SELECT count(*) FROM pod.main.grows', T.int4, writer)).toBe(2);
  await writer.close();
});

test.each([
  ['32767::SMALLINT * 2::SMALLINT', '22003', 'smallint out of range'],
  ['3000000000::INTEGER', '22003', 'integer out of range'],
  ['abs((-2147483648)::INTEGER)', '22003', 'integer out of range'],
  ['9223372036854775807 + 1', '22003', 'bigint out of range'],
  ['99.9::DECIMAL(2,1)', '22003', 'numeric field overflow'],
  [`'294246-01-01'::TIMESTAMP + INTERVAL 100 YEAR`, '22008', 'timestamp out of range'],
  [`'5877641-01-01'::DATE + 10000000`, '22008', 'date out of range'],
  ['(SELECT range FROM range(2))', '21000', 'more than one row returned by a subquery used as an expression'],
  ['p16385 FROM pod.main.t16384', 'XX000', 'the storage engine could not run this statement'],
])('SELECT %s gives %s', async (sql, code, message) => {
  const error = await connection.run(esql`SELECT ${sql}`).catch((thrown) => thrown);
  expect(error).toMatchObject({ code, message });
  expect(JSON.stringify(error.fields)).not.toMatch(/1638|SELECT/);
});

test('running out of memory is an error, and the engine goes on', async () => {
  const small = await Engine.open(':memory:', { memoryLimit: '20MB' });
  const limited = small.connect();
  await expect(limited.run(esql`SELECT len(list(range)) FROM range(20000000)`)).rejects.toMatchObject({
    code: '53200',
  });
  await limited.rollback();
  expect(await value('SELECT 1', T.int4, limited)).toBe(1);
  await limited.close();
  await small.close();
});

test.each([`SELECT * FROM read_text('package.json')`, 'SET enable_external_access = true', `SET TimeZone = 'CET'`])(
  'the engine refuses %s',
  (sql) => expect(connection.run(esql`${sql}`)).rejects.toThrow(),
);

test('NULL sorts as the largest value', async () => {
  const sorted = (order) => value(`SELECT list(v ORDER BY v ${order})::VARCHAR FROM (VALUES (NULL), (1)) t(v)`, T.text);
  expect([await sorted('ASC'), await sorted('DESC')]).toEqual(['[1, NULL]', '[NULL, 1]']);
});

test('a call whose argument is the same for a whole chunk waits once, and not for each row', async () => {
  const slow = ([total]) => {
    if (hasTimeLimit()) throw new LongCall();
    return total;
  };
  const call = engine
    .scalarUdfs()
    .call(slow, [{ sql: esql`total`, type: T.int8 }], T.int8, { strict: true, volatile: false });
  // A nap for each row would take minutes.
  const sql = esql`SELECT sum(${call} + n) FROM (SELECT sum(range) OVER () AS total, range AS n FROM range(400000))`;
  expect(await value(sql, T.int8)).toBe(79_999_800_000n * 400_001n);
});
