import { expect, test } from 'vitest';
import { defaultMysql } from '../../support/mysql.js';
import { mysqlSource, pod } from './world.js';

/** A MySQL type, the type that it becomes, and pairs of a MySQL literal and the text that must come back. */
const KINDS: [string, string, ...[string, string][]][] = [
  ['tinyint', 'smallint', ['-128', '-128']],
  ['tinyint(1)', 'smallint', ['2', '2'], ['-1', '-1']],
  ['tinyint unsigned', 'smallint', ['255', '255']],
  ['smallint unsigned', 'integer', ['65535', '65535']],
  ['mediumint unsigned', 'integer', ['16777215', '16777215']],
  ['int', 'integer', ['-2147483648', '-2147483648']],
  ['int(8) unsigned zerofill', 'bigint', ['4294967295', '4294967295'], ['7', '7']],
  ['bigint', 'bigint', ['-9223372036854775808', '-9223372036854775808'], ['9007199254740993', '9007199254740993']],
  ['bigint unsigned', 'numeric(20,0)', ['18446744073709551615', '18446744073709551615'], ['0', '0']],
  ['bit(1)', 'boolean', ["b'1'", 't'], ["b'0'", 'f']],
  ['bit(16)', 'integer', ["b'1000000000000001'", '32769']],
  ['bit(64)', 'numeric(20,0)', ["x'ffffffffffffffff'", '18446744073709551615']],
  ['float', 'real', ['1.234567', '1.234567'], ['3.4e38', '3.4e+38']],
  ['double', 'double precision', ['0.1e0 + 0.2e0', '0.30000000000000004'], ['5e-324', '5e-324']],
  ['decimal(10,2)', 'numeric(10,2)', ['-0.5', '-0.50'], ['99999999.99', '99999999.99']],
  ['decimal(6,2) zerofill', 'numeric(6,2)', ['1.5', '1.50']],
  ['decimal(65,30)', 'numeric(65,30)', [`${'9'.repeat(35)}.${'1'.repeat(30)}`, `${'9'.repeat(35)}.${'1'.repeat(30)}`]],
  ['date', 'date', ["'0009-01-02'", '0009-01-02'], ["'9999-12-31'", '9999-12-31'], ["'2024-02-29'", '2024-02-29']],
  [
    'datetime(6)',
    'timestamp without time zone',
    ["'9999-12-31 23:59:59.999999'", '9999-12-31 23:59:59.999999'],
    ["'0009-01-01 00:00:00.000001'", '0009-01-01 00:00:00.000001'],
  ],
  ['timestamp(3) null', 'timestamp with time zone', ["'2024-06-01 05:30:00.25'", '2024-06-01 00:00:00.25+00']],
  ['time(1)', 'interval', ["'25:00:00'", '25:00:00'], ["'-838:59:59'", '-838:59:59'], ["'-00:00:00.5'", '-00:00:00.5']],
  ['year', 'smallint', ["'0000'", '0'], ['2155', '2155']],
  [
    "enum('a,b', ' c d', 'it''s')",
    'text',
    ["'a,b'", 'a,b'],
    ["' c d'", ' c d'],
    ["'it''s'", "it's"],
    ["'invalid'", ''],
  ],
  ["set('x', 'y z', 'NULL')", 'text[]', ["'x,y z'", '{x,"y z"}'], ["''", '{}'], ["'NULL'", '{"NULL"}']],
  ['varchar(5) character set latin1', 'character varying(5)', ["_latin1 x'80e9'", '€é']],
  ['char(4)', 'character varying(4)', ["'😀 a'", '😀 a'], ["''", '']],
  ['longtext', 'text', ["repeat('é', 70000)", 'é'.repeat(70000)], ["'a\\\\b\\n '", 'a\\b\n ']],
  [
    'json',
    defaultMysql === 'mariadb' ? 'json' : 'jsonb',
    ['\'{"n": 12345678901234567890123}\'', '{"n": 12345678901234567890123}'],
  ],
  ['blob', 'bytea', ["x'00ff5c'", '\\x00ff5c'], ["''", '\\x']],
  ['binary(3)', 'bytea', ["x'01'", '\\x010000']],
  ['geometry', 'text', ["ST_GeomFromText('POINT(1.5 2)')", 'POINT(1.5 2)']],
];

export function mysqlValues() {
  test('every type arrives exactly, in a copy, a foreign table and one of a query', async () => {
    // The first rows of a result are read as values and the later ones are packed, so each value comes many times.
    const rows = Array.from({ length: 30 }, (_, row) => row);
    const source = await mysqlSource(`
      CREATE TABLE kinds (id int PRIMARY KEY, ${KINDS.map(([type], at) => `c${at} ${type}`)});
      INSERT INTO kinds VALUES ${rows.map((row) => `(${row}, ${KINDS.map(([, , ...pairs]) => pairs[row % 5]?.[0] ?? 'NULL')})`)}`);
    const db = await pod();
    await db.import(source.url);
    await db.run(`CREATE FOREIGN TABLE asked () SERVER ${source.name} OPTIONS (query 'SELECT * FROM kinds;')`);
    expect((await db.columns('kinds')).slice(1)).toEqual(KINDS.map(([, type], at) => `c${at} ${type}`));
    const expected = rows.map((row) =>
      [row, ...KINDS.map(([, , ...pairs]) => pairs[row % 5]?.[1] ?? 'NULL')].join(' | '),
    );
    for (const table of ['kinds', `${source.name}_live.kinds`, 'asked']) {
      expect(await db.lines(`SELECT * FROM ${table} ORDER BY id`)).toEqual(expected);
    }
    await db.run("CALL didgets.refresh('kinds')");
    expect(await db.lines('SELECT * FROM kinds ORDER BY id')).toEqual(expected);
    expect(db.warnings()).toEqual([]);
    expect(await db.value("SELECT min(id) FROM kinds WHERE c23 = 'y z'")).toBe('0');
  });

  test('dates that no calendar has become NULL, and are counted', async () => {
    const source = await mysqlSource(`
      CREATE TABLE t (id int, d date NOT NULL, at datetime NOT NULL, fine date NOT NULL, PRIMARY KEY (id, d));
      INSERT INTO t VALUES (1, '0000-00-00', '0000-00-00 00:00:00', '2020-01-01'), (2, '2025-00-15', '2025-01-01', '2020-01-01'),
        (3, '2023-02-30', '2025-01-01', '2020-01-01'), (4, '2025-01-15', '2025-01-01', '2020-01-01')`);
    const db = await pod();
    await db.import(source.url);
    expect(db.warnings()).toEqual([
      'column "d" of "t": 3 zero or invalid dates were read as NULL',
      'column "at" of "t": 1 zero or invalid date was read as NULL',
      'the primary key of "t" is only a unique key here, since "d" has NULLs',
    ]);
    expect(await db.columns('t')).toEqual([
      'id integer not null',
      'd date',
      'at timestamp without time zone',
      'fine date not null',
    ]);
    expect(await db.lines('SELECT d FROM t ORDER BY id')).toEqual(['NULL', 'NULL', 'NULL', '2025-01-15']);

    await source.run("INSERT INTO t VALUES (5, '2025-01-16', '2025-01-01', '0000-00-00')");
    await db.run("CALL didgets.refresh('t')");
    expect(await db.lines('SELECT id FROM t WHERE fine IS NULL')).toEqual(['5']);
    expect(db.warnings()).toContain('column "fine" of "t": 1 zero or invalid date was read as NULL');
  });

  test('a NUL in text is replaced and reported, and the rest of the text is kept', async () => {
    const source = await mysqlSource("CREATE TABLE t (s text); INSERT INTO t VALUES (concat('a', char(0), 'b'))");
    const db = await pod();
    await db.import(source.url);
    expect(db.warnings()).toEqual(['column "s" of "t": 1 value had NUL bytes replaced by U+FFFD']);
    expect(await db.value('SELECT s FROM t')).toBe('a\ufffdb');
  });

  test('tinyint(1) is boolean on request, unless it holds other numbers', async () => {
    const source = await mysqlSource('CREATE TABLE t (flag bool, other bool); INSERT INTO t VALUES (1, 1), (0, 2)');
    const db = await pod();
    await db.import(source.url, 'tinyint_as_boolean => true');
    expect(await db.lines('SELECT * FROM t ORDER BY 2')).toEqual(['t | 1', 'f | 2']);
    expect(db.warnings()).toEqual([expect.stringMatching(/^column "other" of "t" is smallint, not boolean/)]);
  });

  test('a value that a declared column cannot hold is an error that names the column', async () => {
    const source = await mysqlSource('CREATE TABLE t (n decimal(6,3)); INSERT INTO t VALUES (1.005)');
    const db = await pod();
    await db.import(source.url);
    await db.run(`CREATE FOREIGN TABLE narrow (n numeric(6,2)) SERVER ${source.name} OPTIONS (table_name 't')`);
    expect(await db.error('SELECT * FROM narrow')).toBe(
      '22000 a value in column "n" of "narrow" cannot be read as numeric(6,2): 1.005 would be rounded',
    );
  });
}
