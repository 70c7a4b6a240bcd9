/** Random queries over a MySQL table whose collations, dates and numbers mean other things than Postgres's. */

import { Random } from '../../support/random/random.js';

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
    ["'2024-01-31 12:00:00.000001'", "'2024-01-31'", "'0000-00-00'", "'2024-03-10 02:30'", "'2024-04-31 10:00'"],
    [
      "'2024-01-31 12:00'",
      "now() - interval '1 day'",
      'current_date',
      "timestamptz '2024-03-10 09:10+00'",
      "date '2024-01-31'",
      "timestamptz '2024-01-31 12:00+03'",
    ],
  ],
  z: [
    'timestamp NULL',
    ["'2024-01-31 05:30'", "'0000-00-00'", "'2038-01-01'", "'2024-11-03 01:30'", "'2024-03-10 03:00'"],
    [
      "'2024-01-31 00:00+00'",
      "'2024-01-31'",
      "'1900-01-01'",
      "'2100-01-01'",
      'now()',
      "'2024-11-03 07:30+00'",
      "date '2024-03-10'",
    ],
  ],
  y: ['year', ["'0000'", '2001', '1999'], ['1', '99', '2001', '0']],
  k: ['int NOT NULL', ['1', '2', '3', '40'], ['1', '3', '2.5']],
  m: [
    'text',
    ["'a'", "'A'", "'a '", "concat(repeat('x', 1100), 'a')", "concat(repeat('x', 1100), 'b')"],
    ["'a'", "'b'"],
  ],
  v: ['varbinary(4)', ["x'00'", "x'0000'", "'a'", "'A'", "''"], ["'\\x00'", "'a'", "'\\x'"]],
  i: ['time', ["'25:00'", "'-01:00'"], ["'1 day'", "'25:00'"]],
};
const NAMES = Object.keys(COLUMNS);
const PATTERNS = ["'a%'", "'_'", "'A_'", "'%\\%'", "'%\\\\'", "'%á%'", "'\\a'"];

export function mysqlTable() {
  const random = new Random(1);
  const value = (name: string) => (name !== 'k' && random.chance(0.15) ? 'NULL' : random.pick(COLUMNS[name][1]));
  const keys = ['n', 's', 'l', 'd', 'w', 'z', 'k', 'v', 'e'].map((name) => `KEY (${name})`);
  return `CREATE TABLE r (id int PRIMARY KEY, ${NAMES.map((name) => `${name} ${COLUMNS[name][0]}`)}, ${keys});
    INSERT INTO r VALUES ${Array.from({ length: 40 }, (_, id) => `(${id}, ${NAMES.map(value)})`)};
    CREATE VIEW rv AS SELECT * FROM r`;
}

/** `r` and its view `rv` are foreign or copies, by the search path. `public.r` is always the copy. */
export function mysqlQuery(seed: number) {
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
  const column = (alias: string) => `${alias}.${random.pick(NAMES)}`;
  const number = (alias: string) =>
    random
      .pick([
        ...[
          'n',
          'u',
          'x',
          'k',
          'y',
          'x * %.k',
          'u - %.x',
          'k + %.id',
          'k - %.u',
          'id % 3',
          'id / 7',
          'x * %.x + 1',
        ].map((sql) => `%.${sql}`),
        ...['coalesce(%.k, %.n)', 'coalesce(%.x, 0)', 'length(%.s)', 'extract(year FROM %.d)', 'extract(day FROM %.w)'],
        `CASE WHEN ${condition(alias, 0)} THEN %.k ELSE 0 END`,
      ])
      .replaceAll('%.', `${alias}.`);
  const value = (alias: string) =>
    random.pick([
      ...[column(alias), column(alias), column(alias), number(alias), `(${condition(alias, 0)})`],
      random.pick([
        `${alias}.w::date`,
        `date_trunc('month', ${alias}.w)`,
        `coalesce(${alias}.s, ${alias}.l)`,
        `upper(${alias}.s)`,
      ]),
    ]);
  const aggregate = (alias: string) =>
    random.pick([
      `count(${random.pick(['', 'DISTINCT'])} ${column(alias)})`,
      `${random.pick(['sum', 'avg', 'min'])}(${random.pick(['', '', 'DISTINCT'])} ${number(alias)})`,
      `${random.pick(['min', 'max'])}(${alias}.${random.pick(['s', 'l', 'e', 'm', 'd', 'w', 'z', 'f', 'g', 'i'])})`,
      `count(*) FILTER (WHERE ${condition(alias, 0)})`,
      `bool_or(${alias}.b)`,
    ]);
  const joined = random.pick([...NAMES.filter((name) => name !== 't'), 's', 's', 'k', 'n', 'id']);
  const on = random.pick([
    `a.${joined} = o.${joined}`,
    `o.${joined} = a.${joined}`,
    'a.id = o.id + 1',
    'a.s = o.l',
    'a.k = o.id',
    'a.d = o.w',
  ]);
  const table = () =>
    random.pick([
      ...[
        'r',
        'r',
        'r',
        'rv',
        `(SELECT * FROM r i WHERE ${condition('i', 0)})`,
        '(SELECT * FROM r ORDER BY id LIMIT 25)',
      ],
      ...['public.r', '(SELECT * FROM public.r ORDER BY id DESC LIMIT 6)'],
    ]);
  const [a, o] = [random.pick(['r', 'r', 'rv', table()]), table()];
  const [where, key] = [random.chance(0.25) ? 'true' : condition('a', 2), value('a')];
  const order = `${random.pick(['', 'DESC'])} ${random.pick(['', 'NULLS FIRST', 'NULLS LAST'])}`;
  const [join, not] = [random.pick(['', '', 'LEFT', 'RIGHT', 'FULL']), random.pick(['', 'NOT'])];
  const sql = random.pick([
    `SELECT a.id, ${key} FROM ${a} a WHERE ${where} ORDER BY 1`,
    `SELECT ${aggregate('a')}, ${aggregate('a')} FROM ${a} a WHERE ${where}`,
    `SELECT a.id, ${key} FROM ${a} a WHERE ${where} ORDER BY 2 ${order}, 1 LIMIT 4 OFFSET ${random.below(2)}`,
    `SELECT a.id FROM ${a} a ORDER BY a.${random.pick(['d', 'w', 'z', 'n'])} ${order}, 1 LIMIT ${1 + random.below(25)}`,
    `SELECT ${key}, count(*), ${aggregate('a')} FROM ${a} a WHERE ${where} GROUP BY 1 ${random.pick(['', 'HAVING count(*) > 1'])} ORDER BY 1 ${order}`,
    `SELECT DISTINCT ${key}, ${column('a')} FROM ${a} a WHERE ${where} ORDER BY 1, 2 ${random.pick(['', 'LIMIT 5'])}`,
    `WITH c AS (SELECT * FROM ${a} i) SELECT a.id FROM c a WHERE ${where} ORDER BY 1`,
    `SELECT a.id FROM (SELECT * FROM ${a} i UNION ALL SELECT * FROM ${o} j) a WHERE ${where} ORDER BY 1`,
    `SELECT a.id, o.id, ${value('o')} FROM ${a} a ${join} JOIN ${o} o ON ${on} AND ${condition(random.pick(['a', 'o']), 0)} WHERE ${where} ORDER BY 1, 2`,
    `SELECT ${value('o')}, ${aggregate('a')}, ${aggregate('o')} FROM ${a} a ${join} JOIN ${o} o ON ${on} WHERE ${where} GROUP BY 1 ORDER BY 1`,
    `SELECT a.id, o.id, p.id FROM ${a} a ${join} JOIN ${o} o ON ${on} LEFT JOIN ${table()} p ON p.id = o.k WHERE ${condition('o', 0)} ORDER BY 1, 2, 3`,
    `SELECT a.id FROM ${a} a WHERE ${not} EXISTS (SELECT FROM ${o} o WHERE ${on} AND ${condition('o', 0)}) ORDER BY 1`,
    `SELECT a.id FROM ${a} a WHERE a.${joined} ${not} IN (SELECT o.${joined} FROM ${o} o WHERE ${condition('o', 1)}) ORDER BY 1`,
    `SELECT a.id, (SELECT ${aggregate('o')} FROM ${o} o WHERE ${on}) FROM ${a} a WHERE ${where} ORDER BY 1`,
    `SELECT a.id FROM ${a} a WHERE a.${joined} ${random.pick(['=', '>', '<='])} (SELECT o.${joined} FROM ${o} o WHERE o.id = ${random.below(45)} LIMIT 1) ORDER BY 1`,
    `SELECT a.id, x.id FROM ${a} a LEFT JOIN LATERAL (SELECT o.id FROM ${o} o WHERE ${on} ORDER BY 1 LIMIT 2) x ON true WHERE ${where} ORDER BY 1, 2`,
    `SELECT a.id, o.total FROM ${a} a JOIN (SELECT i.${joined}, count(*) AS total FROM ${o} i GROUP BY 1) o ON o.${joined} = a.${joined} WHERE ${where} ORDER BY 1`,
  ]);
  return { sql, ordered: true, zone: random.pick(['UTC', 'America/Denver']) };
}
