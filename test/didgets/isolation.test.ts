import type { Socket } from 'node:net';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connect, connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { ANOMALIES_AS_IN_POSTGRES, ANOMALIES_IN_ONE_TABLE } from './anomaly-scenarios.js';
import { LOCKS_AS_IN_POSTGRES, LOCKS_OF_OUR_OWN } from './lock-scenarios.js';
import { play, REPEATABLE, type Step } from './scenarios.js';

const SUM = 'SELECT sum(n) FROM t';

const AS_IN_POSTGRES: Record<string, Step[]> = {
  'no dirty read, and each statement sees the latest commit': [
    ['a', 'BEGIN; UPDATE t SET n = n + 1'],
    ['b', `BEGIN; ${SUM}`, '30'],
    ['a', 'COMMIT'],
    ['b', SUM, '32'],
  ],
  'DDL is seen only once it is committed': [
    ['a', 'BEGIN; CREATE TABLE u AS SELECT 5'],
    ['b', 'TABLE u', '42P01'],
    ['a', 'COMMIT'],
    ['b', 'TABLE u', '5'],
  ],
  'an update that waited works on the new row': [
    ['a', 'BEGIN; UPDATE t SET n = n + 1 WHERE id = 1'],
    ['b', 'UPDATE t SET n = n * 2 WHERE id = 1 RETURNING n', '22', 'waits'],
    ['a', 'COMMIT'],
  ],
  'FOR UPDATE keeps others from the row': [
    ['a', 'BEGIN; SELECT n FROM t WHERE id = 1 FOR UPDATE', '10'],
    ['b', 'UPDATE t SET n = n + 1 WHERE id = 1 RETURNING n', '51', 'waits'],
    ['a', 'UPDATE t SET n = 50 WHERE id = 1; COMMIT'],
  ],
  'of two inserts of one key, the second fails if the first commits': [
    ['a', 'BEGIN; INSERT INTO t VALUES (3, 0)'],
    ['b', 'INSERT INTO t VALUES (3, 1)', '23505', 'waits'],
    ['a', 'COMMIT'],
  ],
  'and succeeds if the first goes back to a savepoint': [
    ['a', 'BEGIN; SAVEPOINT s; INSERT INTO t VALUES (3, 0)'],
    ['b', 'INSERT INTO t VALUES (3, 1) RETURNING n', '1', 'waits'],
    ['a', 'ROLLBACK TO s'],
  ],
  'a failed transaction holds nobody up': [
    ['a', 'BEGIN; DELETE FROM t; SELECT 1 / 0', '22012'],
    ['b', `UPDATE t SET n = 1; ${SUM}`, '2'],
  ],
  'a wait ends at lock_timeout': [
    ['a', 'BEGIN; DELETE FROM t'],
    ['b', `SET LOCAL lock_timeout = '20ms'; DELETE FROM t`, '55P03', 'ends by itself'],
  ],
  'REPEATABLE READ keeps its snapshot, and cannot overwrite what it has not seen': [
    ['a', `${REPEATABLE}; ${SUM}`, '30'],
    ['b', 'INSERT INTO t VALUES (3, 5); UPDATE t SET n = 0 WHERE id = 1'],
    ['a', SUM, '30'],
    ['a', 'UPDATE t SET n = n + 1 WHERE id = 1', '40001'],
  ],
  'the snapshot is taken by the first query': [
    ['a', REPEATABLE],
    ['b', 'DELETE FROM t WHERE id = 1'],
    ['a', SUM, '20'],
  ],
  'SERIALIZABLE refuses write skew': [
    ['a', `BEGIN ISOLATION LEVEL SERIALIZABLE; ${SUM}`, '30'],
    ['b', `BEGIN ISOLATION LEVEL SERIALIZABLE; ${SUM}; UPDATE t SET n = 0 WHERE id = 2; COMMIT`],
    ['a', 'UPDATE t SET n = 0 WHERE id = 1; COMMIT', '40001'],
  ],
  'a cursor keeps the rows of when it was declared': [
    ['a', 'BEGIN; DECLARE c CURSOR FOR SELECT n FROM t ORDER BY id; FETCH c', '10'],
    ['b', 'UPDATE t SET n = 0'],
    ['a', SUM, '0'],
    ['a', 'FETCH c', '20'],
  ],
  'temporary tables wait for no writer': [
    ['a', 'BEGIN; DELETE FROM t'],
    ['b', 'BEGIN; CREATE TEMP TABLE mine AS TABLE t; UPDATE mine SET n = 1; SELECT sum(n) FROM mine', '2'],
  ],
  'a sequence moves outside transactions': [
    ['a', `CREATE TABLE u (id serial); COMMIT; BEGIN; SELECT nextval('u_id_seq')`, '1'],
    ['b', `SELECT nextval('u_id_seq')`, '2'],
  ],
};

const OF_OUR_OWN: Record<string, Step[]> = {
  'writers of different rows take turns': [
    ['a', 'BEGIN; UPDATE t SET n = 1 WHERE id = 1'],
    ['b', `UPDATE t SET n = 2 WHERE id = 2; ${SUM}`, '3', 'waits'],
    ['a', 'COMMIT'],
  ],
  'readers do not wait for DDL, nor DDL for readers': [
    ['a', `${REPEATABLE}; ${SUM}`, '30'],
    ['b', 'BEGIN; DROP TABLE t'],
    ['a', SUM, '30'],
    ['b', 'COMMIT'],
    ['a', SUM, '30'],
  ],
};

let gateway: Awaited<ReturnType<typeof startGateway>>;
let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(
  async () =>
    void ([gateway, postgres] = await Promise.all([startGateway({ podOptions: { tailRows: 8 } }), startPostgres()])),
);
afterAll(() => Promise.all([gateway.stop(), postgres.stop()]));

describe('as in Postgres', () => {
  test.each(Object.entries({ ...AS_IN_POSTGRES, ...LOCKS_AS_IN_POSTGRES, ...ANOMALIES_AS_IN_POSTGRES }))(
    '%s',
    (_, steps) => Promise.all([play(postgres.url, steps), play(gateway.url, steps)]),
  );
});

describe('with locks on whole tables', () => {
  test.each(Object.entries({ ...OF_OUR_OWN, ...LOCKS_OF_OUR_OWN, ...ANOMALIES_IN_ONE_TABLE }))('%s', (_, steps) =>
    play(gateway.url, steps),
  );
});

test('readers see whole commits while value indexes are made, maintained, sorted and dropped under them', () =>
  connected(gateway.url, async (writer) => {
    const batch = (from: number) => `SELECT i, ARRAY['v' || i] FROM generate_series(${from}, ${from + 11}) i`;
    await writer.query(`CREATE TABLE marked (id int, marks text[]); INSERT INTO marked SELECT i, ARRAY['v' || i] FROM generate_series(1, 99) i;
                        UPDATE marked SET marks = '{it}' WHERE id = 1`);
    let done = false;
    const read = (sql: string) =>
      connected(gateway.url, async (reader) => {
        do expect(await textRows(reader, sql)).toEqual([['1']]);
        while (!done);
      });
    const write = async () => {
      for (let from = 100; from < 580; from += 12) {
        await writer.query(`UPDATE marked SET marks = '{}' WHERE marks = 'it'; INSERT INTO marked ${batch(from)};
                            UPDATE marked SET marks = '{it}' WHERE id = ${from - (from % 5) * 9}
                            ${from % 60 === 40 ? '; UPDATE marked SET marks = marks' : ''}`);
      }
    };
    await Promise.all([
      write().finally(() => (done = true)),
      read(`SELECT count(*) FROM marked WHERE marks = 'it'`),
      read(`SELECT 1 FROM marked WHERE marks LIKE 'it%' AND marks[1] = 'it'`),
    ]);
  }));

test('a client that stops reading blocks no reader, writer or DDL, and still gets its own snapshot', async () => {
  const ROWS = 300_000;
  const [slow, other] = [await connect(gateway.url), await connect(gateway.url)];
  await other.query(`CREATE TABLE wide AS SELECT i FROM generate_series(1, ${ROWS}) i`);
  const socket = (slow as unknown as { connection: { stream: Socket } }).connection.stream;
  const started = new Promise((resolve) => socket.once('data', () => resolve(socket.pause())));
  const result = textRows(slow, `SELECT i, repeat('x', 200) FROM wide`);
  await started;
  await other.query(`SET lock_timeout = '10s'; UPDATE wide SET i = 0; ALTER TABLE wide ADD b int`);
  await other.query('DROP TABLE wide');
  const active = `SELECT count(*) FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'SELECT i,%'`;
  expect(await textRows(other, active)).toEqual([['1']]);
  socket.resume();
  expect((await result).reduce((sum, [i]) => sum + Number(i), 0)).toBe((ROWS * (ROWS + 1)) / 2);
  await Promise.all([slow.end(), other.end()]);
});

test('a writer that stops reading its RETURNING rows keeps no other waiting', async () => {
  const [slow, other] = [await connect(gateway.url), await connect(gateway.url)];
  await other.query('CREATE TABLE returned (i int)');
  const socket = (slow as unknown as { connection: { stream: Socket } }).connection.stream;
  const started = new Promise((resolve) => socket.once('data', () => resolve(socket.pause())));
  const result = slow.query(`INSERT INTO returned SELECT generate_series(1, 200000) RETURNING repeat('x', 200)`);
  await started;
  await other.query(`SET lock_timeout = '5s'; INSERT INTO returned VALUES (0)`);
  socket.resume();
  expect((await result).rowCount).toBe(200_000);
  await Promise.all([slow.end(), other.end()]);
});

test('an update to a value that compares equal, but prints otherwise, is kept', async () => {
  const script = `CREATE TABLE spelt AS SELECT i, 0::float4 AS a, 0::float8 AS b, '1 day'::interval AS c FROM generate_series(1, 99) i;
    COMMIT; UPDATE spelt SET a = '-0', c = '24 hours' WHERE i = 1; UPDATE spelt SET b = -b, c = '24 hours' WHERE i % 2 = 0;
    UPDATE spelt SET b = 0, c = '1 day' WHERE i IN (2, 4)`;
  const [ours, theirs] = await Promise.all(
    [gateway, postgres].map(({ url }) =>
      connected(url, (client) => client.query(script).then(() => textRows(client, 'TABLE spelt ORDER BY i'))),
    ),
  );
  expect(ours).toEqual(theirs);
});
