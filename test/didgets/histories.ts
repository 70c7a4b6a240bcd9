/**
 * Runs seeded random transactions from several clients at once, and then runs those that committed on Postgres, one at
 * a time in the order of their commits. Each statement must give the same result, and the pod must end the same.
 * The statements are seeded; how they interleave is not.
 */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { connect, textRows } from '../support/client.js';
import { Random } from '../support/random/random.js';

const CLIENTS = 4;
const VIEWS = {
  by_kind: 'SELECT kind, count(*) AS rows, sum(n) AS total FROM parent GROUP BY kind',
  joined: 'SELECT kind, sum(child.n) AS total FROM child JOIN parent ON parent.id = parent_id GROUP BY kind',
  over_both: 'SELECT plain.id, total FROM plain JOIN by_kind ON kind = plain.id % 3',
};
const TABLES = `
  CREATE TABLE parent (id int PRIMARY KEY, kind int, n int);
  CREATE TABLE child (id int PRIMARY KEY, parent_id int REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE, n int);
  CREATE TABLE strict (id int PRIMARY KEY, child_id int REFERENCES child DEFERRABLE INITIALLY DEFERRED, n int);
  CREATE TABLE plain (id int PRIMARY KEY, n int, marks text[], body text);
  INSERT INTO parent SELECT i, i % 3, i FROM generate_series(0, 11) i;
  ${Array.from({ length: CLIENTS }, (_, client) => `CREATE TABLE diary${client} (id serial, name text)`).join(';')}`;
const WATCHED = ['parent', 'child', 'plain'];

/** What another transaction's commit may cost one that is right. */
const CONFLICT = /^(40001|40P01)$/;
/** What a statement may get for its own reasons: a broken constraint, or an object that is or is not there. */
const REFUSAL = /^(23...|42P01|42P07|42701|42703|42704|42710|2BP01)$/;

/** Each reads only what it writes and what foreign keys lock, so even READ COMMITTED makes them serializable. */
function lockedStatement(random: Random): string {
  const [id, other, n] = [random.below(16), random.below(16), random.below(100)];
  const spare = random.pick(['x', 'y']);
  return random.pick([
    `INSERT INTO parent VALUES (${id}, ${n % 3}, ${n}) ON CONFLICT (id) DO UPDATE SET n = parent.n + 1 RETURNING n`,
    `UPDATE parent SET n = (n * 3 + ${n}) % 1000, kind = ${n % 3} WHERE id % 4 = ${id % 4} RETURNING id, n`,
    `UPDATE parent SET id = ${other} WHERE id = ${id}`,
    `DELETE FROM parent WHERE id = ${id} RETURNING n`,
    `INSERT INTO child VALUES (${id}, ${other}, ${n})`,
    `INSERT INTO child VALUES (${id}, ${other}, ${n}), (${id + 16}, ${other}, 1) ON CONFLICT DO NOTHING`,
    `UPDATE child SET n = (n * 7 + ${n}) % 1000 WHERE id % 3 = ${id % 3} RETURNING id, parent_id, n`,
    `INSERT INTO strict VALUES (${id % 4}, ${other}, ${n})`,
    `DELETE FROM strict RETURNING id, child_id`,
    `INSERT INTO plain SELECT i, ${n}, ARRAY['m' || i % 5], 'w${n % 4} v' || i % 3 FROM generate_series(${id}, ${id + 20}) i ON CONFLICT DO NOTHING`,
    `UPDATE plain SET n = n + 1, marks = ARRAY['m${n % 5}'], body = 'w${id % 4}' WHERE 'm${id % 5}' = ANY (marks) RETURNING id, n`,
    `DELETE FROM plain WHERE id % 5 = ${id % 5}`,
    `SELECT id, n FROM ${random.pick(['parent', 'child'])} WHERE id < ${id} FOR ${random.pick(['UPDATE', 'SHARE'])}`,
    `CREATE TABLE ${spare} AS SELECT i AS id, ${n} AS n FROM generate_series(1, ${random.pick([2, 3000])}) i`,
    `UPDATE ${spare} SET n = (n * 5 + ${n}) % 1000 WHERE id < 3 RETURNING *`,
    random.pick([
      `DROP TABLE ${spare} CASCADE`,
      `ALTER TABLE x RENAME TO y`,
      `ALTER TABLE y RENAME TO x`,
      `TRUNCATE ${spare}`,
    ]),
    random.pick([
      `ALTER TABLE ${spare} ADD extra int DEFAULT ${n}`,
      `ALTER TABLE ${spare} DROP extra`,
      `ALTER TABLE ${spare} ALTER n TYPE bigint USING n + 1`,
      `ALTER TABLE ${spare} ADD CONSTRAINT known FOREIGN KEY (id) REFERENCES parent`,
      `CREATE VIEW over_${spare} AS SELECT id FROM ${spare}`,
    ]),
  ]);
}

/** These read tables that they do not lock, so only SERIALIZABLE may run them. */
function readingStatement(random: Random): string {
  return random.pick([
    'SELECT count(*), sum(n) FROM parent',
    'UPDATE parent SET n = (SELECT count(*) FROM child) WHERE id % 2 = 0',
    'UPDATE plain SET n = (SELECT coalesce(sum(n), 0) FROM parent) WHERE id % 2 = 0',
    'INSERT INTO child SELECT id + 40, id, n FROM parent WHERE id < 3 ON CONFLICT DO NOTHING',
    'SELECT count(*), sum(n) FROM x',
  ]);
}

async function resultOf(client: pg.Client, text: string) {
  const { rows, rowCount } = await client.query({ text, rowMode: 'array' });
  return JSON.stringify([rowCount, rows.map(String).sort()]);
}

type Done = { sql: string; result: string }[];

/** Gives the statements that it committed, or the SQLSTATE that ended it. */
async function transact(client: pg.Client, number: number, name: string, random: Random): Promise<Done | string> {
  const isSerializable = random.chance(0.3);
  const plan = random.some(random.pick([4, 4, 10]), () => ({
    sql: isSerializable && random.chance(0.4) ? readingStatement(random) : lockedStatement(random),
    savepoint: random.chance(0.6),
    undone: random.chance(0.15),
    // A pause of over 100 ms lets CHECKPOINT suspend the transaction.
    pause: random.chance(0.04) ? 130 : random.below(3),
  }));
  const end = random.chance(0.9) ? 'COMMIT' : 'ROLLBACK';
  const done: Done = [];
  const expected = (error: unknown, sql: string) => {
    const { code = '', message, detail } = error as pg.DatabaseError;
    assert.ok(REFUSAL.test(code) || CONFLICT.test(code), `${sql}: ${code} ${message} ${detail}`);
    assert.ok(isSerializable || code !== '40001', `${sql}: READ COMMITTED got 40001: ${detail}`);
    return code;
  };
  let sql = `BEGIN ISOLATION LEVEL ${isSerializable ? 'SERIALIZABLE' : 'READ COMMITTED'}`;
  try {
    await client.query(sql);
    // Every transaction writes, so that each has its place in the order of commits.
    await client.query(`INSERT INTO diary${number} (name) VALUES ('${name}'); NOTIFY commits, '${name}'`);
    for (const step of plan) {
      if (step.savepoint) await client.query('SAVEPOINT step');
      const result = await resultOf(client, (sql = step.sql)).catch((error) => {
        if (!step.savepoint) throw error;
        expected(error, sql);
      });
      await sleep(step.pause);
      if (result === undefined || (step.savepoint && step.undone)) await client.query((sql = 'ROLLBACK TO step'));
      else done.push({ sql, result });
    }
    await client.query((sql = end));
    return end === 'COMMIT' ? done : 'rolled back';
  } catch (error) {
    await client.query('ROLLBACK');
    return expected(error, sql);
  }
}

/** Keeps copies of tables from their watchers' events alone. */
async function watch(url: string) {
  const client = await connect(url);
  const commits: string[] = [];
  const copies = new Map<string, Map<number, unknown>>();
  for (const table of WATCHED) {
    const rows = await textRows(client, `SELECT id, n FROM ${table}`);
    copies.set(`public.${table}`, new Map(rows.map(([id, n]) => [Number(id), Number(n)])));
    await client.query(`SELECT didgets.watch('rows', 'public.${table}')`);
  }
  const faults: string[] = [];
  client.on('notification', ({ channel, payload }) => {
    if (channel === 'commits') return void commits.push(payload!);
    const { table, op, key, changes } = JSON.parse(payload!);
    const copy = copies.get(table)!;
    if (!key || (changes.n && changes.n[0] !== (copy.get(key.id) ?? null))) faults.push(payload!);
    else if (op === 'delete') copy.delete(key.id);
    else if (changes.n) copy.set(key.id, changes.n[1]);
  });
  await client.query('LISTEN commits; LISTEN rows');
  return { client, commits, copies, faults };
}

/** Both URLs are of empty databases. Gives how many transactions ended in each way. */
export async function checkHistory(url: string, postgresUrl: string, seed: number, transactionsEach: number) {
  const [own, model] = [await connect(url), await connect(postgresUrl)];
  const clients = await Promise.all(Array.from({ length: CLIENTS }, () => connect(url)));
  for (const client of [own, model]) await client.query(TABLES);
  for (const [name, query] of Object.entries(VIEWS)) {
    await own.query(`CREATE MATERIALIZED VIEW ${name} WITH (incremental) AS ${query}`);
    await model.query(`CREATE VIEW ${name} AS ${query}`);
  }
  await own.query(`CALL didgets.create_index('words', 'plain', 'body')`);
  const watcher = await watch(url);
  try {
    const committed = new Map<string, Done>();
    const endings: Record<string, number> = {};
    let isRunning = true;
    const writers = clients.map(async (client, number) => {
      for (let count = 0; count < transactionsEach; count++) {
        const name = `${number}.${count}`;
        const outcome = await transact(client, number, name, new Random(seed * 1_000_003 + number * 10_007 + count));
        if (typeof outcome !== 'string') committed.set(name, outcome);
        const ending = typeof outcome === 'string' ? outcome : 'committed';
        endings[ending] = (endings[ending] ?? 0) + 1;
      }
    });
    const readsAndCheckpoints = async () => {
      for (let round = 0; isRunning; round++) {
        // In every snapshot, each view is its query and each child has its parent.
        const differences = Object.entries(VIEWS).map(
          ([name, query]) =>
            `SELECT '${name}' FROM ((TABLE ${name} EXCEPT ${query}) UNION (${query} EXCEPT TABLE ${name})) d`,
        );
        const orphans = `SELECT 'orphan' FROM child WHERE parent_id NOT IN (SELECT id FROM parent)`;
        assert.deepEqual(await textRows(own, [...differences, orphans].join(' UNION ALL ')), []);
        await own.query(round % 4 === 3 ? 'VACUUM FULL plain' : 'CHECKPOINT');
        await sleep(150);
      }
    };
    await Promise.all([Promise.all(writers).finally(() => (isRunning = false)), readsAndCheckpoints()]);

    await watcher.client.query('SELECT 1');
    assert.deepEqual(watcher.commits.toSorted(), [...committed.keys()].sort());
    for (const name of watcher.commits) {
      await model.query(`BEGIN; INSERT INTO diary${name[0]} (name) VALUES ('${name}')`);
      for (const { sql, result } of committed.get(name)!)
        assert.equal(result, await resultOf(model, sql).catch(String), `transaction ${name}: ${sql}`);
      await model.query('COMMIT');
    }

    const relations = `SELECT table_name, column_name, data_type FROM information_schema.columns
                       WHERE table_schema = 'public' AND table_name NOT IN ('${Object.keys(VIEWS).join("', '")}')`;
    assert.equal(await resultOf(own, relations), await resultOf(model, relations));
    for (const name of new Set([...(await textRows(own, relations)).map(([table]) => table!), ...Object.keys(VIEWS)])) {
      const sql = name.startsWith('diary') ? `SELECT name FROM ${name}` : `TABLE ${name}`;
      assert.equal(await resultOf(own, sql), await resultOf(model, sql), sql);
    }
    assert.deepEqual(watcher.faults, []);
    for (const [table, copy] of watcher.copies)
      assert.equal(
        JSON.stringify([copy.size, [...copy].map(String).sort()]),
        await resultOf(model, `SELECT id, n FROM ${table}`),
      );
    for (const word of ['w0', 'w1', 'w2', 'w3', 'v0']) {
      const found = await resultOf(own, `SELECT DISTINCT id FROM didgets.search('words', '${word}')`);
      assert.equal(found, await resultOf(model, `SELECT id FROM plain WHERE body LIKE '%${word}%'`), word);
    }
    assert.deepEqual(await textRows(own, 'SELECT * FROM didgets.check_pod()'), []);
    return endings;
  } finally {
    await Promise.all([own, model, watcher.client, ...clients].map((client) => client.end()));
  }
}
