import type pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { untilWaitingOrEnded } from './scenarios.js';

let gateway: Awaited<ReturnType<typeof startGateway>>;
let holder: pg.Client, clients: pg.Client[];
beforeAll(async () => {
  gateway = await startGateway();
  [holder, ...clients] = await Promise.all(Array.from({ length: 5 }, () => connect(gateway.url)));
});
afterAll(() => Promise.all([holder, ...clients].map((client) => client.end())).then(gateway.stop));

/** Queues one statement for each client behind a lock, and gives their outcomes, the commits and the rows. */
async function behindLock(definition: string, statements: (string | pg.QueryConfig)[]) {
  await holder.query(`DROP TABLE IF EXISTS t; CREATE TABLE t (id serial, ${definition})`);
  await holder.query('BEGIN; LOCK t');
  const outcomes = [];
  for (const [at, statement] of statements.entries()) {
    const outcome = clients[at].query(statement as string).then(
      (result) => [result].flat().at(-1)!.rowCount,
      (error) => error.code,
    );
    outcomes.push(outcome);
    expect(await untilWaitingOrEnded(holder, clients[at], outcome)).toBe('waits');
  }
  const before = gateway.pod.commits;
  await holder.query('COMMIT');
  return {
    outcomes: await Promise.all(outcomes),
    commits: gateway.pod.commits - before,
    rows: (await textRows(holder, `SELECT string_agg(id || '=' || n, ' ' ORDER BY id) FROM t`))[0][0],
  };
}

const insert = (...values: unknown[]) => `INSERT INTO t (n) VALUES (${values.join('), (')})`;

test('inserts that wait together commit together, and each session has its own sequence value', async () => {
  const statements = [insert(10), insert(20, 30), { text: insert('$1'), values: [40] }, insert(50)];
  expect(await behindLock('n int UNIQUE CHECK (n > 0)', statements)).toEqual({
    outcomes: [1, 2, 1, 1],
    commits: 1,
    rows: '1=10 2=20 3=30 4=40 5=50',
  });
  expect(await textRows(clients[1], 'SELECT lastval()')).toEqual([['3']]);
});

test('a refused row fails its own statement only', async () => {
  expect(await behindLock('n int UNIQUE CHECK (n > 0)', [insert(1), insert(1), insert(-1), insert(2)])).toEqual({
    outcomes: [1, '23505', '23514', 1],
    commits: 2,
    rows: '1=1 4=2',
  });
});

test('a statement that is part of a longer transaction is not committed with others', async () => {
  const statements = [insert(1), `${insert(2)}; SELECT 1 / 0`, `BEGIN; ${insert(3)}; ROLLBACK`, insert(4)];
  expect(await behindLock('n int', statements)).toEqual({
    outcomes: [1, '22012', null, 1],
    commits: 1,
    rows: '1=1 2=4',
  });
});

test('a check that reads the session is made in each', async () => {
  for (const [at, client] of clients.entries()) await client.query(`SET app.most = ${at === 1 ? 0 : 9}`);
  const result = await behindLock(`n int CHECK (n <= current_setting('app.most')::int)`, [insert(1), insert(2)]);
  expect(result).toEqual({ outcomes: [1, '23514'], commits: 1, rows: '1=1' });
});
