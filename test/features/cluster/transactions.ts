import { expect, test } from 'vitest';
import { newDatabase, session } from './world.js';

const BANK = `
CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL CHECK (balance >= 0)) WITH (server = 'big', distributed_by = 'id');
INSERT INTO accounts SELECT i, 100 FROM generate_series(1, 8) i;
CREATE TABLE notes (body text)`;

export function transactionTests() {
  test('a transaction commits or rolls back across shards, and follows its savepoints', async () => {
    const db = await newDatabase(BANK);
    const other = await session(db.url);
    const total = (each = db) => each.value('SELECT sum(balance) FROM accounts');
    await db.run('BEGIN; SAVEPOINT outermost; UPDATE accounts SET balance = balance + 1');
    await db.run(
      'SAVEPOINT a; UPDATE accounts SET balance = balance + 10; SAVEPOINT b; DELETE FROM accounts; RELEASE b',
    );
    expect([await total(), await total(other)]).toEqual([null, '800']);
    await db.run('ROLLBACK TO a');
    expect(await total()).toBe('808');
    expect((await db.failure('UPDATE accounts SET balance = balance - 100 - id / 4')).code).toBe('23514');
    await db.run('ROLLBACK TO a; RELEASE a; SAVEPOINT a; UPDATE accounts SET balance = 0; ROLLBACK TO a');
    await db.run(`DO $$ BEGIN INSERT INTO accounts VALUES (9, 5); BEGIN INSERT INTO accounts VALUES (10, 5); INSERT INTO accounts VALUES (1, 5);
      EXCEPTION WHEN unique_violation THEN NULL; END; END $$; COMMIT`);
    expect(await total(other)).toBe('813');

    // What is rolled back to a savepoint keeps no other writer waiting.
    await db.run('BEGIN; SAVEPOINT a; UPDATE accounts SET balance = 0; ROLLBACK TO a');
    await other.run('UPDATE accounts SET balance = 1');
    await db.run('DELETE FROM accounts; ROLLBACK');
    expect(await total()).toBe('9');
  });

  test('a transaction writes in one place', async () => {
    const db = await newDatabase(BANK);
    const [remote, own] = ['UPDATE accounts SET balance = 0', "INSERT INTO notes VALUES ('x')"];
    const mixes = [
      `${remote}; ${own}`,
      `${own}; ${remote}`,
      `${remote}; TRUNCATE notes`,
      `${remote}; CREATE VIEW v AS SELECT 1`,
      `WITH gone AS (DELETE FROM accounts RETURNING id) INSERT INTO notes SELECT id FROM gone`,
    ];
    for (const sql of mixes) {
      expect(await db.failure(sql), sql).toMatchObject({
        code: '0A000',
        message: expect.stringMatching(
          /^cannot write to table "accounts" on server "big" and to \w+ "\w+" in the pod in one transaction/,
        ),
      });
    }
    expect(await db.rows('SELECT sum(balance), (SELECT count(*) FROM notes) FROM accounts')).toEqual([['800', '0']]);

    // None of these writes rows that last in both.
    await db.run(`BEGIN; SAVEPOINT a; ${remote}; ROLLBACK TO a; ${own}; COMMIT`);
    await db.run(`ALTER TABLE accounts ADD kind text DEFAULT 'plain'; ${own}`);
    await db.run('INSERT INTO notes SELECT id FROM accounts WHERE id < 3');
    await db.run(
      'CREATE TEMP TABLE kept AS SELECT id FROM accounts; DELETE FROM accounts WHERE id IN (SELECT id FROM kept WHERE id > 6)',
    );
    await db.run('ALTER TABLE accounts ADD twice int; UPDATE accounts SET twice = balance * 2');
    expect(await db.rows('SELECT sum(twice), min(kind), (SELECT count(*) FROM notes) FROM accounts')).toEqual([
      ['1200', 'plain', '4'],
    ]);
  });

  test('writers that read first lose no update, with more clients than connections', async () => {
    const db = await newDatabase(`ALTER SERVER big OPTIONS (ADD pool_size '3');\n${BANK}`);
    const clients = await Promise.all(Array.from({ length: 6 }, () => session(db.url)));
    const work = async (client: (typeof clients)[0]) => {
      for (let round = 0; round < 5; round++) {
        await client.run('BEGIN; SELECT count(*) FROM accounts');
        await client.run('UPDATE accounts SET balance = balance + 1 + floor(random()) WHERE id < 3');
        const balance = await client.value('SELECT balance FROM accounts WHERE id = 8 FOR UPDATE');
        await client.run(`UPDATE accounts SET balance = ${balance} + 1 WHERE id = 8; COMMIT`);
        await client.run(
          'INSERT INTO accounts VALUES (7, 0) ON CONFLICT (id) DO UPDATE SET balance = accounts.balance + 1 RETURNING id',
        );
      }
    };
    await Promise.all(clients.map(work));
    expect((await db.rows('SELECT balance FROM accounts WHERE id IN (1, 2, 7, 8)')).flat()).toEqual([
      '130',
      '130',
      '130',
      '130',
    ]);
  });

  test('REPEATABLE READ keeps what it has read, and SERIALIZABLE is refused', async () => {
    const db = await newDatabase(BANK);
    const other = await session(db.url);
    await db.run('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT sum(balance) FROM accounts');
    await other.run('UPDATE accounts SET balance = 0');
    expect(await db.value('SELECT sum(balance) FROM accounts')).toBe('800');
    expect((await db.failure('UPDATE accounts SET balance = 5 WHERE id = 1')).code).toBe('40001');
    await db.run('ROLLBACK; BEGIN ISOLATION LEVEL SERIALIZABLE');
    expect((await db.failure('SELECT * FROM accounts')).message).toMatch(/server "big" in a SERIALIZABLE transaction/);
  });

  test('a cancelled statement fails its transaction whole', async () => {
    const db = await newDatabase(BANK);
    await db.run("BEGIN; UPDATE accounts SET balance = 0; SAVEPOINT a; SET LOCAL statement_timeout = '300ms'");
    const slow =
      'SELECT count(*) FROM accounts, generate_series(balance, 100000) a, generate_series(balance, 100000) b';
    expect((await db.failure(slow)).code).toBe('57014');
    await db.run('ROLLBACK TO a');
    expect((await db.failure('COMMIT')).message).toMatch(/lost the connection to server "big" earlier/);
    expect(await db.value('SELECT sum(balance) FROM accounts')).toBe('800');
  });
}
