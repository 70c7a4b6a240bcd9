import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type pg from 'pg';
import { expect, test } from 'vitest';
import { answerLines, ask } from '../support/answer.js';
import { connected } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { Random } from '../support/random/random.js';

const SEED = Number(process.env.DIDGETS_TEST_SEED ?? 1);
const STEPS = Number(process.env.DIDGETS_TEST_STEPS ?? 250);
const [TABLES, VIEWS, COLUMNS] = [
  ['t1', 't2', 't3'],
  ['v1', 'v2'],
  ['a', 'b', 'c', 'd'],
];

/** Names are few, so that many statements collide and fail. Those must fail alike. */
function statement(random: Random) {
  const [table, view, column] = [TABLES, VIEWS, COLUMNS].map((names) => () => random.pick(names));
  const type = () => random.pick(['int', 'bigint', 'numeric(6,1)']);
  const cascade = () => random.pick(['', 'CASCADE']);
  const alter = (...actions: (() => string)[]) => actions.map((action) => () => `ALTER TABLE ${table()} ${action()}`);
  const insert = () => `INSERT INTO ${table()} (${column()}) VALUES (${random.below(40)})`;
  return random.pick([
    ...[insert, insert, insert, insert],
    () => `CREATE TABLE ${table()} (a int UNIQUE, b ${type()} DEFAULT 1, c serial)`,
    () => `CREATE TABLE ${table()} (LIKE ${table()} INCLUDING ALL)`,
    () => `CREATE TABLE ${table()} AS SELECT * FROM ${table()}`,
    () => `CREATE VIEW ${view()} AS SELECT * FROM ${random.pick([table(), view()])} WHERE ${column()} > 0`,
    () => `CREATE ${random.pick(['', 'UNIQUE'])} INDEX ON ${table()} (${random.pick([column(), `(${column()} + 1)`])})`,
    () => `DROP TABLE ${table()} ${cascade()}`,
    () => `DROP VIEW ${view()} ${cascade()}`,
    () => `TRUNCATE ${table()} RESTART IDENTITY ${cascade()}`,
    () => `DELETE FROM ${table()} WHERE ${column()} < 5`,
    ...alter(
      () => `ADD ${column()} ${type()} ${random.pick(['', 'DEFAULT 2', 'NOT NULL DEFAULT 3'])}`,
      () => `ADD ${column()} ${type()} GENERATED ALWAYS AS (${column()} * 2) STORED`,
      () => `DROP ${column()} ${cascade()}`,
      () => `RENAME ${column()} TO ${column()}`,
      () => `RENAME TO ${table()}`,
      () => `ALTER ${column()} TYPE ${type()}`,
      () => `ALTER ${column()} ${random.pick(['SET NOT NULL', 'DROP NOT NULL', 'SET DEFAULT 7', 'DROP DEFAULT'])}`,
      () => `ADD CHECK (${column()} < 30)`,
      () => `ADD ${random.pick(['UNIQUE', 'PRIMARY KEY'])} (${column()})`,
      () =>
        `ADD FOREIGN KEY (${column()}) REFERENCES ${table()} (${column()}) ${random.pick(['', 'ON DELETE CASCADE'])}`,
    ),
  ])();
}

function script(random: Random) {
  const statements: string[] = [];
  while (statements.length < STEPS) {
    if (random.below(5) > 0) statements.push(statement(random));
    else {
      const guarded = () => ['SAVEPOINT s', statement(random), random.pick(['RELEASE s', 'ROLLBACK TO s'])];
      statements.push('BEGIN', ...guarded(), ...guarded(), ...guarded(), random.pick(['COMMIT', 'ROLLBACK']));
    }
  }
  return statements;
}

const STATE = [
  ...[...TABLES, ...VIEWS].map((name) => `TABLE ${name}`),
  `SELECT table_name, column_name, ordinal_position, data_type, is_nullable, column_default, generation_expression
    FROM information_schema.columns WHERE table_schema = 'public'`,
  `SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace`,
  `SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'`,
  `SELECT definition FROM pg_views WHERE schemaname = 'public'`,
  'SELECT sequencename, last_value FROM pg_sequences',
];

/** Each statement with its answer, and with the objects that its notices name. */
function transcript(url: string, statements: string[]) {
  return connected(url, async (client: pg.Client) => {
    const lines: string[] = [];
    client.on('notice', ({ message, detail }) => lines.push(...`${message}\n${detail}`.split('\n').sort()));
    for (const sql of statements) lines.push(sql, ...answerLines(await ask(client, sql)));
    return lines;
  });
}

test('random definitions and writes leave what they leave in Postgres, also after a restart', async () => {
  const statements = script(new Random(SEED)).flatMap((sql, i, all) =>
    i === all.length - 1 || (sql === 'BEGIN' && i % 4 === 0) ? [...STATE, sql] : [sql],
  );
  const folder = mkdtempSync(join(tmpdir(), 'didgets-definitions-'));
  const path = join(folder, 'test.pod');
  const postgres = await startPostgres();
  let gateway = await startGateway({ path });
  try {
    const [want, got] = await Promise.all([postgres, gateway].map(({ url }) => transcript(url, statements)));
    expect(want.filter((line) => line === 'ALTER').length).toBeGreaterThan(5);
    expect(got).toEqual(want);
    await gateway.stop();
    gateway = await startGateway({ path });
    expect(await transcript(gateway.url, STATE)).toEqual(await transcript(postgres.url, STATE));
  } finally {
    await Promise.all([postgres.stop(), gateway.stop()]);
    rmSync(folder, { recursive: true });
  }
});
