/** A seeded workload for a source: every type, key changes, cascades, large values, rollbacks and DDL. */
import { Random } from '../../../support/random/random.js';
import type { Link, Source } from './sources.js';
import { everyTypeSql, valuesOf } from './values.js';

export const FOLD = `fold => '{parent_tags}'`;
/** Money only moves between the two tables, so this is zero after every whole transaction. */
export const BALANCE = 'SELECT (SELECT sum(amount) FROM debits) + (SELECT sum(amount) FROM credits)';
/** Only these tables meet DDL. */
export const SHIFTING = /^(shifting|made\d+)$/;

export function schemaSql(source: Source) {
  const accounts = Array.from({ length: 10 }, (_, id) => `(${id}, 0)`).join(', ');
  const cascade = 'ON DELETE CASCADE ON UPDATE CASCADE';
  return `${everyTypeSql(source)}
    CREATE TABLE debits (id int PRIMARY KEY, amount decimal(12,2) NOT NULL); INSERT INTO debits VALUES ${accounts};
    CREATE TABLE credits (id int PRIMARY KEY, amount decimal(12,2) NOT NULL); INSERT INTO credits VALUES ${accounts};
    CREATE TABLE parents (id int PRIMARY KEY, n int, body text);
    CREATE TABLE children (id int PRIMARY KEY, parent int, friend int, n int,
      FOREIGN KEY (parent) REFERENCES parents (id) ${cascade},
      FOREIGN KEY (friend) REFERENCES parents (id) ON DELETE SET NULL ON UPDATE SET NULL);
    CREATE TABLE toys (child int, kind varchar(5), n int, PRIMARY KEY (child, kind),
      FOREIGN KEY (child) REFERENCES children (id) ${cascade});
    CREATE TABLE parent_tags (id int PRIMARY KEY, parent int NOT NULL, tag varchar(10),
      FOREIGN KEY (parent) REFERENCES parents (id) ${cascade});
    CREATE TABLE shifting (id int PRIMARY KEY, n int);`;
}

export class Workload {
  transactions = 0;
  private readonly random: Random;
  private readonly values: string[][];

  constructor(
    private readonly source: Source,
    seed: number,
    private readonly withDdl = true,
  ) {
    this.random = new Random(seed);
    this.values = Object.values(valuesOf(source));
  }

  /** Keys are few, so they collide and are used again. A statement that breaks a rule is part of the work. */
  async step(link: Link) {
    const { random } = this;
    this.transactions++;
    if (this.withDdl && random.chance(0.01)) return void (await refusable(link.run(this.ddl())));
    await link.run('BEGIN');
    for (let count = 1 + random.below(6); count > 0; count--) {
      await link.run('SAVEPOINT step');
      let isDone = true;
      for (const sql of this.statements()) isDone &&= await refusable(link.run(sql));
      if (!isDone || random.chance(0.05)) await link.run('ROLLBACK TO SAVEPOINT step');
    }
    await link.run(random.chance(0.1) ? 'ROLLBACK' : 'COMMIT');
  }

  private statements(): string[] {
    const { random, values } = this;
    const key = () => random.below(12);
    const n = () => random.below(1000);
    const value = (at: number) => (random.chance(0.15) ? 'NULL' : random.pick(values[at]));
    const kind = () => `'${random.pick(['ball', 'car', 'doll'])}'`;
    const maybe = () => (random.chance(0.3) ? 'NULL' : key());
    const large = () => `'${random.some(1500, () => random.below(2 ** 32).toString(36)).join('')}'`;
    const keyed = () => random.pick(['every', 'parents', 'children', 'parent_tags', 'shifting']);
    const choices: (() => string | string[])[] = [
      () => {
        const amount = n() / 100;
        return [
          `UPDATE debits SET amount = amount - ${amount} WHERE id = ${key() % 10}`,
          `UPDATE credits SET amount = amount + ${amount} WHERE id = ${key() % 10}`,
        ];
      },
      () => `INSERT INTO every VALUES (${key()}, ${values.map((_, at) => value(at)).join(', ')})`,
      () => {
        const at = random.below(values.length);
        return `UPDATE every SET c${at} = ${value(at)} WHERE id % 4 = ${key() % 4}`;
      },
      () => `INSERT INTO parents VALUES (${key()}, ${n()}, ${random.chance(0.5) ? large() : 'NULL'})`,
      () => `INSERT INTO parents (id) VALUES (${key()})`,
      () => `UPDATE parents SET ${random.chance(0.2) ? `body = ${large()}` : `n = ${n()}`} WHERE id >= ${key()}`,
      () => `INSERT INTO children VALUES (${key()}, ${maybe()}, ${maybe()}, ${n()})`,
      () => `INSERT INTO children VALUES (${key()}, ${key()}, NULL, ${n()})`,
      () => `UPDATE children SET ${random.pick(['parent', 'friend', 'n'])} = ${maybe()} WHERE id = ${key()}`,
      () => `INSERT INTO toys VALUES (${key()}, ${kind()}, ${n()})`,
      () =>
        `UPDATE toys SET ${random.pick([`n = ${n()}`, `kind = ${kind()}`, `child = ${key()}`])} WHERE child = ${key()}`,
      () => `INSERT INTO parent_tags VALUES (${key() * 2}, ${key()}, ${random.chance(0.1) ? 'NULL' : kind()})`,
      () => `UPDATE parent_tags SET ${random.pick([`tag = ${kind()}`, `parent = ${key()}`])} WHERE id = ${key()}`,
      () => `INSERT INTO shifting (id, n) VALUES (${key()}, ${n()})`,
      () => `UPDATE ${keyed()} SET id = ${key()} WHERE id = ${key()}`,
      () => `UPDATE ${keyed()} SET id = ${key()} WHERE id = ${key()}`,
      () => `DELETE FROM ${keyed()} WHERE id ${random.chance(0.1) ? '>' : '='} ${key()}`,
    ];
    return [random.pick(choices)()].flat();
  }

  private ddl() {
    const { random } = this;
    const isMysql = this.source.kind === 'mysql';
    const [column, table] = [`x${random.below(3)}`, `made${random.below(3)}`];
    const type = random.pick(['bigint', 'decimal(20,3)', 'int']);
    return random.pick([
      `ALTER TABLE shifting ADD COLUMN ${column} int DEFAULT ${random.below(9)}${isMysql ? ' FIRST' : ''}`,
      `ALTER TABLE shifting DROP COLUMN ${column}`,
      isMysql ? `ALTER TABLE shifting MODIFY n ${type}` : `ALTER TABLE shifting ALTER n TYPE ${type} USING n + 1`,
      'TRUNCATE TABLE shifting',
      `CREATE TABLE ${table} (id int PRIMARY KEY); INSERT INTO ${table} VALUES (${random.below(9)})`,
      `DROP TABLE ${table}`,
    ]);
  }
}

/** False when the source refuses it for its keys, or for a name that is taken or missing. */
function refusable(work: Promise<unknown>) {
  return work.then(
    () => true,
    (error: { sqlState?: string; code?: string; errno?: number }) => {
      const isRefusal = /^(23|42S|42P0[17]|4270[13])/.test(error.sqlState ?? error.code ?? '') || error.errno === 1091;
      if (isRefusal) return false;
      throw error;
    },
  );
}
