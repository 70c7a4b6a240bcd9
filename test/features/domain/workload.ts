/** A seeded workload whose every transaction keeps one sum at zero, across two tables. */
import type { Random } from '../../support/random/random.js';

export const SCHEMA = `CREATE ROLE shop; GRANT CREATE ON SCHEMA public TO shop; SET ROLE shop;
  CREATE TABLE accounts (id int PRIMARY KEY, balance numeric(14,2) NOT NULL, labels text[]);
  CREATE TABLE entries (id bigserial PRIMARY KEY, account int REFERENCES accounts ON UPDATE CASCADE, amount numeric(14,2) NOT NULL, note text);
  CREATE TABLE receipts (id int PRIMARY KEY);
  INSERT INTO accounts SELECT n, 0 FROM generate_series(1, 50) n; RESET ROLE`;

export const TABLES = ['accounts', 'entries', 'receipts'];

export const IMBALANCE = `SELECT (SELECT sum(balance) FROM accounts) - (SELECT coalesce(sum(amount), 0) FROM entries)`;

/** One transaction. Its receipt tells afterwards whether it was committed. */
export function transaction(random: Random, receipt: number) {
  const [account, amount] = [
    `(SELECT id FROM accounts ORDER BY id OFFSET ${random.below(50)} LIMIT 1)`,
    random.below(100_000) / 100,
  ];
  const credit = (total: string | number) => `UPDATE accounts SET balance = balance + ${total} WHERE id = ${account}`;
  const transfer = `INSERT INTO entries (account, amount, note) VALUES (${account}, ${amount}, 'é''${receipt}'); ${credit(amount)}`;
  const doomed = `entries WHERE id % 5 = ${random.below(5)}`;
  const rare = [
    `${credit(3000)}; INSERT INTO entries (account, amount) SELECT ${account}, 1 FROM generate_series(1, 3000)`,
    `${credit(`(SELECT -coalesce(sum(amount), 0) FROM ${doomed})`)}; DELETE FROM ${doomed}`,
    'UPDATE accounts SET id = id + 1',
    'UPDATE accounts SET balance = 0; TRUNCATE entries',
    `${transfer}; ALTER TABLE accounts ADD extra${receipt} int DEFAULT ${receipt}; ${transfer}`,
    `SELECT didgets.tag(didgets.add_file('/${receipt}.txt', convert_to(repeat('${receipt} ', 9999), 'UTF8')), 'person.firstName', 'N${receipt}')`,
    `CREATE ROLE r${receipt} LOGIN PASSWORD '${receipt}'; GRANT SELECT ON receipts TO r${receipt}`,
  ];
  const common = [
    transfer,
    `${transfer}; SAVEPOINT s; ${credit(1)}; ROLLBACK TO s; ${transfer}`,
    `UPDATE accounts SET labels = ARRAY['l${receipt}', NULL] WHERE id = ${account}; ${transfer}`,
  ];
  const work = random.pick(random.below(8) === 0 ? rare : common);
  return `BEGIN; LOCK accounts; ${work}; INSERT INTO receipts VALUES (${receipt}); COMMIT`;
}
