import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { connect, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { Random } from '../support/random/random.js';

const folder = mkdtempSync(join(tmpdir(), 'didgets-by-value-'));
afterAll(() => rmSync(folder, { recursive: true }));

const SEEDS = Number(process.env.BY_VALUE_SEEDS ?? 1);
const STEPS = 110;

const VIEW = 'CREATE VIEW v AS SELECT id, words AS renamed, scores, code, grade FROM t WHERE id % 7 <> 0';
/** `code` is unique, out of order and has a long common start, `grade` is indexed and repeats, and `parent` refers to `code`. */
const CREATE = `
  CREATE TABLE t (id int PRIMARY KEY, code varchar(19) UNIQUE, grade int, words text[], scores int[], note text);
  CREATE INDEX by_grade ON t (grade);
  CREATE TABLE child (parent varchar(19) REFERENCES t (code) ON DELETE CASCADE ON UPDATE CASCADE);
  CREATE INDEX ON child (parent);
  ${VIEW}`;

class Workload {
  private lastId = 0;

  constructor(private readonly random: Random) {}

  word = () => `${'abcdefghijklmnopqrstuvwxyzé'[this.random.below(27)]}${this.random.below(30)}`;
  score = () => this.random.below(400);
  id = () => 1 + this.random.below(this.lastId);
  code = (id = this.id()) => `'custömer-${(id * 7919) % 10007}'`;

  cell(value: () => unknown) {
    const { random } = this;
    if (random.chance(0.1)) return random.pick(['NULL', `'{}'`]);
    const values = random.some(3, () => (random.chance(0.05) ? 'NULL' : value()));
    return `'{${random.chance(0.1) ? [...values, values[0]] : values}}'`;
  }

  insert(count: number) {
    const rows = Array.from({ length: count }, () => {
      const id = ++this.lastId;
      return `(${id}, ${this.code(id)}, ${this.score()}, ${this.cell(this.word)}, ${this.cell(this.score)})`;
    });
    return `INSERT INTO t VALUES ${rows}`;
  }

  rows() {
    const id = this.id();
    const some = [`id = ${id}`, `code = ${this.code()}`, `words = '${this.word()}'`, `id % 23 = ${id % 23}`];
    return this.random.pick([...some, `id BETWEEN ${id} AND ${id + 5}`]);
  }

  write(): string {
    const { random } = this;
    const set = () =>
      random.pick([
        `words = ${this.cell(this.word)}`,
        `words = words || '${this.word()}'::text, grade = ${this.score()}`,
        `scores = ${this.cell(this.score)}, note = 'x'`,
        `grade = NULL, words = words`,
        `code = 'd' || id`,
      ]);
    if (random.chance(0.08)) {
      return random.pick([
        `UPDATE t SET scores = scores[2:3]`,
        `DROP INDEX by_grade; UPDATE t SET grade = grade + 1 WHERE id % 9 = 0; CREATE INDEX by_grade ON t (grade)`,
        `DROP VIEW v; ALTER TABLE t ALTER scores TYPE ${random.pick(['int8', 'int4'])}[]; ${VIEW}`,
        `ALTER TABLE t DROP note; ALTER TABLE t ADD note text DEFAULT 'n'`,
        `TRUNCATE t CASCADE; ${this.insert(300)}`,
      ]);
    }
    return random.pick([
      () => this.insert(random.pick([1, 1, 3, 12, 70])),
      () => this.insert(1),
      () => `UPDATE t SET ${set()} WHERE ${this.rows()}`,
      () => `UPDATE t SET ${set()} WHERE ${this.rows()}`,
      () => `DELETE FROM t WHERE ${this.rows()}`,
      () => `INSERT INTO child SELECT code FROM t WHERE id % 11 = ${random.below(11)}`,
      () =>
        `INSERT INTO t (id, words) VALUES (${this.id()}, '{new}') ON CONFLICT (id) DO UPDATE SET ${set().replace(/= (words|'d')[^,]*/g, '= NULL')}`,
    ])();
  }

  condition(): string {
    const [word, other, score] = [this.word(), this.word(), this.score()];
    return this.random.pick([
      ...[`words = '${word}'`, `words LIKE '${word[0]}%'`, `words LIKE '${word[0]}%1'`, `words ^@ '${word}'`],
      ...[`words IN ('${word}', '${other}')`, `'${word}' = ANY (words)`, `words <> '${word}'`, `words < '${word}'`],
      ...[`words @> '{${word}}'`, `words @> '{${word},${other}}'`, `words @> '{${word},NULL}'`, `words @> '{}'`],
      ...[`words && '{${word},NULL,${other}}'`, `ARRAY['${word}'] <@ words`, `words <@ '{${word}}'`],
      ...[`(words = '${word}' OR words = '${other}')`, `(words = '${word}' OR scores = ${score})`],
      ...[`scores > ${score}`, `scores BETWEEN ${score} AND ${score + 9}`, `${score} > ANY (scores)`],
      ...[
        `scores > 380 AND scores < 20`,
        `scores IN (${score}, NULL)`,
        `NOT scores = ${score}`,
        `${score} > ALL (scores)`,
      ],
      ...[
        `code = ${this.code()}`,
        `code LIKE 'custömer-${score % 40}%'`,
        `code LIKE 'cus%7'`,
        `code IN (${this.code()}, ${this.code()})`,
      ],
      ...[`grade = ${score}`, `grade >= ${score} AND grade < ${score + 9}`, `grade = ANY ('{${score},7}')`],
      ...[`id = ${this.id()}`, `id IN (${this.id()}, ${this.id()}, ${this.id()})`],
    ]);
  }

  query() {
    const [one, two] = [this.condition(), this.condition()];
    const join = this.random.pick(['JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN']);
    return this.random.pick([
      `SELECT * FROM t WHERE ${one} ORDER BY id`,
      `SELECT count(*) FROM t WHERE ${one}`,
      `SELECT count(*), sum(id) FROM t WHERE ${one} AND ${two}`,
      `SELECT id FROM v WHERE ${one.replaceAll('words', 'renamed')} ORDER BY id`,
      `SELECT parent, id FROM child LEFT JOIN t ON code = parent AND ${one} ORDER BY 1, 2`,
      `SELECT id, count(parent) FROM t LEFT JOIN child ON code = parent WHERE ${one} GROUP BY id ORDER BY id`,
      `SELECT id, n FROM (SELECT *, row_number() OVER (ORDER BY id) AS n FROM t) t WHERE ${one} ORDER BY id`,
      `SELECT c, id FROM (VALUES (${this.code()}), (${this.code()}), (NULL)) given (c) ${join} t ON code = c ORDER BY 1, 2`,
      `SELECT g, EXISTS (SELECT FROM t WHERE grade = g) FROM (SELECT ${this.score()} AS g) given`,
      `SELECT (SELECT count(*) FROM t WHERE ${one}), (SELECT max(id) FROM t WHERE ${two})`,
    ]);
  }
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))(
  'results are the same with the by-value side and without, through writes, rollbacks and restarts (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const workload = new Workload(random);
    const start = () => startGateway({ path: join(folder, `${seed}.pod`), podOptions: { tailRows: 8 } });
    let gateway = await start();
    let client = await connect(gateway.url);
    const methods = new Set<string>();
    const either = async (sql: string, setting: string) => {
      await client.query(`SET didgets.by_value = ${setting}`);
      return textRows(client, sql);
    };
    const compare = async (sql: string) => {
      expect(await either(sql, 'off'), sql).toEqual(await either(sql, 'on'));
      const plan = (await textRows(client, `EXPLAIN ${sql}`)).join('\n');
      for (const [, method] of plan.matchAll(/Method: (.*)/g)) methods.add(method);
    };
    /** The keys' checks read the sides whatever the setting, so they are compared with a scan. */
    const checkKeys = async () => {
      const code = workload.code();
      const exists = (await either(`SELECT 1 FROM t WHERE code = ${code}`, 'off')).length > 0;
      const refusal = (sql: string) =>
        client
          .query(`BEGIN; ${sql}`)
          .then(
            () => undefined,
            (error) => error.code,
          )
          .finally(() => client.query('ROLLBACK'));
      expect(await refusal(`INSERT INTO t VALUES (0, ${code})`)).toBe(exists ? '23505' : undefined);
      expect(await refusal(`INSERT INTO t VALUES (0, 'z'), (-1, ${code})`)).toBe(exists ? '23505' : undefined);
      expect(await refusal(`INSERT INTO child VALUES (${code})`)).toBe(exists ? undefined : '23503');
      await client.query('SET didgets.by_value = on');
      const upsert = `INSERT INTO t VALUES (0, ${code}) ON CONFLICT (code) DO UPDATE SET note = 'met' RETURNING note`;
      await client.query('BEGIN');
      expect((await client.query(upsert)).rows[0].note === 'met').toBe(exists);
      await client.query('ROLLBACK');
    };
    try {
      await client.query(`${CREATE}; ${workload.insert(500)}`);
      for (let step = 1; step <= STEPS; step++) {
        if (random.chance(0.25)) {
          await client.query(`BEGIN; ${workload.write()}; SAVEPOINT s; ${workload.write()}`);
          await compare(workload.query());
          if (random.chance(0.5)) await client.query(`ROLLBACK TO s; ${workload.write()}`);
          await compare(workload.query());
          await client.query(random.pick(['COMMIT', 'COMMIT', 'ROLLBACK']));
        } else {
          await client.query(workload.write());
        }
        await compare(workload.query());
        if (step % 5 === 0) await checkKeys();
        if (step % 10 === 0) expect(await textRows(client, 'SELECT * FROM didgets.check_pod()')).toEqual([]);
        if (step % 40 === 0) {
          await client.end();
          await gateway.stop();
          client = await connect((gateway = await start()).url);
        }
      }
      expect([...methods].sort()).toEqual([
        'column stored in order',
        'no row read',
        'rows fetched by key',
        'rows joined by key',
      ]);
    } finally {
      await client.end();
      await gateway.stop();
    }
  },
  120_000,
);
