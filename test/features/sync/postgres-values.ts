import { expect, test } from 'vitest';
import { pod, postgresSource } from './world.js';

/** A source's type, the type that it becomes, and values. The source says how each must print. */
const KINDS: [string, string, ...string[]][] = [
  ['int8', 'bigint', '-9223372036854775808', '-5', '7730941132800001', '9007199254740993'],
  ['float4', 'real', '1.234567', 'NaN', '-Infinity', '-0'],
  ['float8', 'double precision', '0.30000000000000004', '5e-324'],
  ['numeric', 'numeric', '1.500', `${'9'.repeat(60)}.${'1'.repeat(40)}`, 'NaN', '-Infinity'],
  ['numeric(38,10)', 'numeric(38,10)', `-${'9'.repeat(28)}.5`, '0'],
  ['numeric(5,-2)', 'numeric(5,-2)', '12345'],
  ['numeric[]', 'numeric[]', `{1.10,NULL,${'7'.repeat(50)}}`, '{}'],
  ['date', 'date', 'infinity', '-infinity', '4713-01-01 BC', '15000-01-01'],
  [
    'timestamp(3)',
    'timestamp(3) without time zone',
    'infinity',
    '0044-03-15 12:00:00.125 BC',
    '15000-01-01 00:00',
    '1969-12-31 23:59:59.999',
  ],
  [
    'timestamptz',
    'timestamp with time zone',
    '1850-01-01 00:00+00:53:28',
    '-infinity',
    '2024-03-31 01:30:00.000001+02',
  ],
  ['time', 'time without time zone', '24:00:00', '00:00:00.000001'],
  ['timetz', 'time with time zone', '12:00+00:53:28'],
  ['interval', 'interval', '-1 year 2 mons -3 days 04:05:06.000007', '1000 hours'],
  ['char(4)', 'character(4)', 'a', ''],
  ['text', 'text', 'tab\t new\n \\N "😀"', '', 'é'.repeat(70000)],
  ['text[]', 'text[]', '{}', '{NULL,"NULL","a,b",""}'],
  ['timestamptz[]', 'timestamp with time zone[]', '{"2024-01-01 00:00+05",infinity}'],
  ['bytea', 'bytea', '\\x00ff', ''],
  ['uuid', 'uuid', 'ffffffff-0000-4000-8000-000000000001'],
  ['json', 'json', '{"a":  1.10, "a": 12345678901234567890123}'],
  ['jsonb', 'jsonb', '{"b": 1.10, "a": [12345678901234567890123]}'],
  ['inet', 'inet', '10.0.0.1', '::1/64'],
  ['positive', 'numeric(6,2)', '1.5'],
  ['mood', 'mood', 'sad', "it's ok"],
  ['mood[]', 'mood[]', '{sad,NULL}'],
  ['tsvector', 'text', 'a fat cat'],
  ['int4range', 'text', '[1,5)'],
  ['point', 'text', '(1.5,2)'],
  ['money', 'text', '1234.5'],
  ['bit(3)', 'text', '101'],
  ['pair', 'text', '(1,"a b")'],
  ['bool', 'boolean', 'true', 'false'],
  ['int2', 'smallint', '-32768'],
  ['date', 'date', '1969-12-31', '2024-02-29'],
  ['int4[]', 'integer[]', '{1,-2}', '{NULL}'],
];

export function postgresValues() {
  test('every type arrives exactly, in a copy, a live view and a view of a query', async () => {
    const literal = (text?: string) => (text === undefined ? 'NULL' : `'${text.replaceAll("'", "''")}'`);
    // The first rows of a result are read as values and the later ones are packed, so each value comes many times.
    const source = await postgresSource(`
      CREATE DOMAIN positive AS numeric(6,2) CHECK (VALUE > 0);
      CREATE TYPE mood AS ENUM ('sad', 'it''s ok', 'happy');
      CREATE TYPE pair AS (n int, s text);
      CREATE TABLE kinds (id int PRIMARY KEY, ${KINDS.map(([type], at) => `c${at} ${type}`)});
      INSERT INTO kinds VALUES ${Array.from({ length: 30 }, (_, row) => `(${row}, ${KINDS.map(([, , ...values]) => literal(values[row % 5]))})`)}`);
    const db = await pod();
    await db.import(source.url);
    expect(db.notices).toContain('NOTICE: column "c25" of "kinds": type tsvector is read as text');
    await db.run(`CREATE FOREIGN TABLE asked () SERVER ${source.name} OPTIONS (query 'SELECT * FROM kinds; -- all')`);
    expect((await db.columns('kinds')).slice(1)).toEqual(KINDS.map(([, type], at) => `c${at} ${type}`));
    const expected = await source.lines('SELECT * FROM kinds ORDER BY id');
    for (const table of ['kinds', `${source.name}_live.kinds`, 'asked']) {
      expect(await db.lines(`SELECT * FROM ${table} ORDER BY id`)).toEqual(expected);
    }
    await db.run("CALL didgets.refresh('kinds')");
    expect(await db.lines('SELECT * FROM kinds ORDER BY id')).toEqual(expected);
    expect(db.warnings()).toEqual([]);
    expect(await db.value('SELECT enum_range(NULL::mood)')).toBe('{sad,"it\'s ok",happy}');
  });

  test('a long result is exact in every batch', async () => {
    const source = await postgresSource(`
      CREATE TABLE t AS SELECT n, nullif(n % 7, 0) AS maybe, repeat('é', nullif(n % 23, 5)) AS s, n * interval '1 s' AS span,
        CASE WHEN n % 11 > 0 THEN array_fill(nullif(n, 9000)::text, ARRAY[n % 3]) END AS list, n / 7::float8 AS f, n::real AS r
      FROM generate_series(1, 15000) n`);
    const db = await pod();
    await db.import(source.url);
    expect(await db.lines('SELECT * FROM t ORDER BY n')).toEqual(await source.lines('SELECT * FROM t ORDER BY n'));
  });

  test('a value that its type cannot hold here widens the column, with a warning', async () => {
    const source = await postgresSource(`
      CREATE TABLE t (id int, grid int[], shifted int[], price numeric(6,2), far timestamp);
      INSERT INTO t SELECT n, '{1}', '{1}', 1.5, '2020-01-01' FROM generate_series(1, 5000) n;
      INSERT INTO t VALUES (5001, '{{1,2},{3,4}}', '[0:1]={5,6}', 'NaN', '294276-12-31')`);
    const db = await pod();
    await db.import(source.url);
    expect(db.warnings().map((warning) => warning.split(':')[0])).toEqual([
      'column "grid" of "t" is text, not integer[]',
      'column "shifted" of "t" is text, not integer[]',
      'column "price" of "t" is numeric, not numeric(6,2)',
      'column "far" of "t" is text, not timestamp without time zone',
    ]);
    expect(await db.lines('SELECT * FROM t ORDER BY id')).toEqual(await source.lines('SELECT * FROM t ORDER BY id'));
  });

  test('partitioned and inherited tables give every row once', async () => {
    const source = await postgresSource(`
      CREATE TABLE parts (id int PRIMARY KEY) PARTITION BY RANGE (id);
      CREATE TABLE low PARTITION OF parts FOR VALUES FROM (0) TO (10);
      CREATE TABLE high PARTITION OF parts DEFAULT;
      INSERT INTO parts VALUES (1), (20);
      CREATE TABLE base (id int PRIMARY KEY);
      CREATE TABLE twin () INHERITS (base);
      CREATE TABLE heir (extra text) INHERITS (base);
      INSERT INTO base VALUES (1); INSERT INTO twin VALUES (1); INSERT INTO heir VALUES (3, 'kept')`);
    const db = await pod();
    await db.import(source.url);
    expect(await db.lines('SELECT name, rows FROM didgets.imports ORDER BY 1')).toEqual([
      'base | 3',
      'heir | 1',
      'parts | 2',
    ]);
    expect(db.warnings()).toEqual(['PRIMARY KEY (id) is left off "base": Key (id)=(1) is duplicated.']);
    expect([await db.keys('base'), await db.keys('parts')]).toEqual([[], ['PRIMARY KEY (id)']]);
  });

  test('rows hidden by row-level security, and tables that may not be read, are warned of', async () => {
    const source = await postgresSource(`
      CREATE ROLE limited LOGIN PASSWORD 'limited';
      CREATE TABLE guarded (id int); INSERT INTO guarded VALUES (1);
      ALTER TABLE guarded ENABLE ROW LEVEL SECURITY; GRANT SELECT ON guarded TO limited;
      CREATE TABLE closed (id int)`);
    const db = await pod();
    const url = Object.assign(new URL(source.url), { username: 'limited', password: 'limited' }).href;
    await db.import(url);
    expect(db.warnings()).toEqual([
      '"closed" is left out: it may not be read by this user',
      '"guarded" has row-level security, which may hide rows from this user',
    ]);
    await db.run(`SELECT * FROM ${source.name}_live.guarded`);
    expect(db.warnings()).toEqual([`row-level security on server "${source.name}" may hide rows of "guarded"`]);
  });
}
