import { expect, test } from 'vitest';
import { ask } from '../../support/answer.js';
import { verdict } from '../../support/random/compare.js';
import { randomQuery, randomSchema } from '../../support/random/queries.js';
import { Random } from '../../support/random/random.js';
import { mysqlSource, pod, postgresSource, session } from './world.js';

const SEEDS = Number(process.env.DIDGETS_TEST_SEEDS ?? 80);

/** A MySQL type, values for the source, and constants for queries. */
const COLUMNS: Record<string, [string, string[], string[]]> = {
  n: ['int', ['-1', '0', '1', '2147483647'], ['0', '1', '0.5', '-1.0', '3000000000', "'1'"]],
  u: [
    'bigint unsigned',
    ['0', '9007199254740993', '18446744073709551615'],
    ['-1', '9007199254740992', '9007199254740993', '18446744073709551615'],
  ],
  x: ['decimal(6,2)', ['0.1', '-0.1', '100'], ['0.1', '0.101', '100', '0.1::float8']],
  f: ['float', ['0.1', '1.234567', '16777216'], ['0.1', '0.1::real', '1.234567::real', '16777217']],
  g: ['double(8,2)', ['0.1', '0.3'], ['0.1', '0.101', "'NaN'"]],
  b: ['bit(1)', ['0', '1'], ['true', 'false']],
  s: [
    'varchar(9) COLLATE utf8mb4_general_ci',
    ["'a'", "'A'", "'a '", "'á'", "'ß'", "'s'", "'😀'", "'😁'", "''", "'a%'", "'a\\\\'", "concat('a', char(0))"],
    ["'a'", "'A'", "'a '", "'á'", "'s'", "'😀'", "''", "'a\\'", "'it''s'", "'a'::char(3)"],
  ],
  l: ['char(3) CHARACTER SET latin1', ["'a'", "'B'", "'€'", "'é'"], ["'a'", "'b'", "'€'", "'😀'", "'a '"]],
  e: ["enum('z', 'a', '1')", ["'z'", "'a'", "'1'", "'bad'"], ["'z'", "'A'", "'1'", "'2'", "''"]],
  t: ["set('a', 'b')", ["'a'", "'a,b'", "''"], ["'a'", "'B'", "'{a}'"]],
  d: [
    'date',
    ["'2024-01-31'", "'0000-00-00'", "'2024-00-10'", "'2023-02-30'", "'0009-01-01'"],
    ["'2024-01-31'", "'2023-03-01'", "'infinity'", "'0001-01-01 BC'", "timestamp '2024-01-31 00:00:01'"],
  ],
  w: [
    'datetime(6)',
    ["'2024-01-31 12:00:00.000001'", "'2024-01-31'", "'0000-00-00'"],
    ["'2024-01-31 12:00'", "date '2024-01-31'", "timestamptz '2024-01-31 12:00+03'"],
  ],
  z: [
    'timestamp NULL',
    ["'2024-01-31 05:30'", "'0000-00-00'", "'2038-01-01'"],
    ["'2024-01-31 00:00+00'", "'2024-01-31'", "'1900-01-01'", "'2100-01-01'", 'now()'],
  ],
  y: ['year', ["'0000'", '2001', '1999'], ['1', '99', '2001', '0']],
  i: ['time', ["'25:00'", "'-01:00'"], ["'1 day'", "'25:00'"]],
};
const NAMES = Object.keys(COLUMNS);
const PATTERNS = ["'a%'", "'_'", "'A_'", "'%\\%'", "'%\\\\'", "'%á%'", "'\\a'"];

function mysqlQuery(seed: number) {
  const random = new Random(seed);
  function condition(alias: string, depth: number): string {
    if (depth > 0 && random.chance(0.4)) {
      const [one, other] = [condition(alias, depth - 1), condition(alias, depth - 1)];
      return random.pick([
        `(${one} AND ${other})`,
        `(${one} OR ${other})`,
        `NOT (${one})`,
        `(${one}) IS NOT TRUE`,
        `(${one}) IS FALSE`,
      ]);
    }
    const name = random.pick(NAMES);
    const [column, value, not] = [`${alias}.${name}`, () => random.pick(COLUMNS[name][2]), random.pick(['', 'NOT'])];
    const operator = random.pick(['=', '=', '<>', '<', '<=', '>', '>=']);
    return random.pick([
      `${column} ${operator} ${value()}`,
      `${column} ${operator} ${value()}`,
      `${column} IS ${not} NULL`,
      name === 't' ? `${column} = 'a'` : `${column} ${not} IN (${value()}, ${random.chance(0.2) ? 'NULL' : value()})`,
      name === 't' ? `${column} <> 'a'` : `${column} ${not} BETWEEN ${value()} AND ${value()}`,
      `${alias}.${random.pick(['s', 'l', 'e'])} ${not} ${random.pick(['LIKE', 'LIKE', 'ILIKE'])} ${random.pick(PATTERNS)}`,
      `${alias}.${random.pick([`s ${operator} ${alias}.l`, `n ${operator} ${alias}.u`, `f ${operator} ${alias}.g`, `d ${operator} ${alias}.w`])}`,
    ]);
  }
  const [where, key] = [condition('a', 2), `a.${random.pick(NAMES)}`];
  const order = `${key} ${random.pick(['', 'DESC'])} ${random.pick(['', 'NULLS FIRST', 'NULLS LAST'])}`;
  const sql = random.pick([
    `SELECT a.id FROM r a WHERE ${where} ORDER BY 1`,
    `SELECT count(*) FROM r a WHERE ${where}`,
    `SELECT a.id, ${key} FROM r a WHERE ${where} ORDER BY ${order}, a.id LIMIT 4 OFFSET ${random.below(2)}`,
    `SELECT ${key}, count(*) FROM r a WHERE ${where} GROUP BY 1 ORDER BY 1`,
    `SELECT a.id FROM (SELECT * FROM r ORDER BY id ${random.pick(['', 'LIMIT 9'])}) a WHERE ${where} ORDER BY 1`,
    `SELECT a.id, o.id FROM r a ${random.pick(['', 'LEFT', 'RIGHT', 'FULL'])} JOIN r o ON a.id = o.id + 1 AND ${condition(random.pick(['a', 'o']), 0)} WHERE ${where} ORDER BY 1, 2`,
  ]);
  return { sql, ordered: true, zone: random.pick(['UTC', 'America/Denver']) };
}

/** Each has another answer under a dictionary's collation, which random queries seldom meet. */
const COLLATED = [
  'SELECT s FROM words ORDER BY s LIMIT 3',
  "SELECT count(*) FROM words WHERE s < 'a'",
  "SELECT count(*) FROM words WHERE s >= ANY ('{b,f}')",
  "SELECT min(s), max(s), string_agg(s, '' ORDER BY s) FROM words",
  "SELECT greatest(s, 'b'), upper(s), rank() OVER (ORDER BY s) FROM words ORDER BY 3",
  'SELECT s FROM words UNION SELECT s || s FROM words ORDER BY 1',
  'SELECT s FROM words ORDER BY ARRAY[s]',
  'SELECT s FROM words ORDER BY to_jsonb(s)',
  "SELECT s, random() < 2 FROM words WHERE s > 'Z' ORDER BY s LIMIT 2",
];

/** Runs each query on the imported copies and on their live views. */
async function compare(source: { url: string; name: string }, query: typeof mysqlQuery, seeds = SEEDS) {
  const db = await pod();
  await db.import(source.url);
  const live = await session(db.url);
  await live.run(`SET search_path = ${source.name}_live, public`);
  const [disagreements, counts] = [[] as unknown[], {} as Record<string, number>];
  for (let seed = 1; seed <= seeds; seed++) {
    const { sql, ordered, zone } = query(seed);
    await Promise.all([db, live].map((one) => one.run(`SET TIME ZONE '${zone}'`)));
    const [want, got] = await Promise.all([ask(db.client, sql), ask(live.client, sql)]);
    const kind = verdict(want, got, ordered);
    counts[kind] = (counts[kind] ?? 0) + 1;
    // A source may answer what the gateway's own engine refuses.
    if (!kind.startsWith('same') && !('error' in want && want.error === '0A000'))
      disagreements.push({ seed, zone, sql, want, got });
  }
  expect(disagreements).toEqual([]);
  expect(counts.same).toBeGreaterThan(seeds * 0.85);
}

export function pushdownProperties() {
  test('on MySQL, whose collations and dates mean other things', async () => {
    const random = new Random(1);
    const row = (id: number) =>
      `(${id}, ${NAMES.map((name) => (random.chance(0.15) ? 'NULL' : random.pick(COLUMNS[name][1])))})`;
    const source = await mysqlSource(`
      CREATE TABLE r (id int PRIMARY KEY, ${NAMES.map((name) => `${name} ${COLUMNS[name][0]}`)}, KEY (s), KEY (l), KEY (d), KEY (z));
      INSERT INTO r VALUES ${Array.from({ length: 40 }, (_, id) => row(id))}`);
    await compare(source, mysqlQuery);
  });

  test('on Postgres, with a collation that sorts as a dictionary does', async () => {
    const source = await postgresSource(
      randomSchema().join(';'),
      "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en-US'",
    );
    await source.run("CREATE TABLE words AS SELECT unnest('{a,B,_x,é,Z,ß,10,9}'::text[]) AS s");
    await compare(source, randomQuery);
    await compare(source, (seed) => ({ sql: COLLATED[seed - 1], ordered: true, zone: 'UTC' }), COLLATED.length);
  });
}
