/** For each type of each kind of source, values at its edges, as SQL. */
export type Values = Record<string, string[]>;

export const MYSQL_VALUES: Values = {
  tinyint: ['-128', '127', '0'],
  'tinyint unsigned': ['255', '128'],
  smallint: ['-32768', '32767'],
  'smallint unsigned': ['65535'],
  mediumint: ['-8388608', '8388607', '-1'],
  'mediumint unsigned': ['16777215'],
  int: ['-2147483648', '2147483647'],
  'int(8) unsigned zerofill': ['4294967295', '7'],
  bigint: ['-9223372036854775808', '9223372036854775807', '9007199254740993'],
  'bigint unsigned': ['18446744073709551615', '0'],
  'decimal(5,2)': ['-999.99', '0.01', '-0.01', '0'],
  'decimal(10,0)': ['9999999999', '-1000000000', '0'],
  'decimal(9,9)': ['0.000000001', '-0.999999999'],
  'decimal(38,11)': ['123456789012345678901234567.00000000001', '-1.5'],
  'decimal(65,30)': [`${'9'.repeat(35)}.${'9'.repeat(30)}`, '-0.000000000000000000000000000001'],
  float: ['1.234567', '-3.4e38', '1e-38', '0'],
  'float(7,3)': ['12.345', '-0.1'],
  double: ['0.1', '1.7976931348623157e308', '-5e-324', '1e15', '123456789012345680000'],
  'bit(1)': ['0', '1'],
  'bit(13)': ['8191', '256'],
  'bit(64)': ['18446744073709551615', '1'],
  year: ['0', '1901', '2155'],
  date: ["'0009-01-01'", "'9999-12-31'", "'0000-00-00'", "'2025-00-15'", "'2023-02-30'", "'2024-02-29'"],
  datetime: ["'1000-01-01 00:00:00'", "'9999-12-31 23:59:59'", "'0000-00-00 00:00:00'"],
  'datetime(1)': ["'2024-03-01 12:00:00.5'"],
  'datetime(4)': ["'2024-03-01 12:00:00.0001'"],
  'datetime(6)': ["'1969-12-31 23:59:59.999999'", "'2024-03-01 00:00:00.000001'"],
  'timestamp NULL': ["'1970-01-01 05:30:01'", "'2038-01-19 08:44:07'", "'0000-00-00 00:00:00'"],
  'timestamp(3) NULL': ["'2024-03-01 12:00:00.012'"],
  time: ["'838:59:59'", "'-838:59:59'", "'-00:00:01'", "'25:00:00'"],
  'time(1)': ["'-00:00:00.1'", "'-01:02:03.9'", "'00:00:00.5'"],
  'time(4)': ["'-00:00:00.0001'", "'-100:00:00.5'"],
  'time(6)': ["'-00:00:00.000001'", "'-838:59:58.999999'", "'12:00:00.000001'"],
  'char(5)': ["''", "'a  '", "' é😀'"],
  'char(100)': ["REPEAT('😀', 100)", "'x'"],
  'varchar(10)': ["''", "'a  '", "'it''s'", "CONCAT('a', CHAR(0 USING utf8mb4), 'b')", "'\\\\N'"],
  'varchar(300)': ["REPEAT('é', 300)"],
  'varchar(10) CHARACTER SET latin1': ["_latin1 x'80818d8f909d9fe9ff'", "'abc'"],
  'varchar(10) CHARACTER SET cp1251': ["'Привет'", "'abc'"],
  'varchar(10) CHARACTER SET sjis': ["'日本語'"],
  'char(4) CHARACTER SET utf16': ["'a😀'", "''"],
  tinytext: ["'tiny'"],
  mediumtext: ["REPEAT('long é ', 12000)", "'short'"],
  'binary(4)': ["x'01'", "x'00000000'", "x'20202020'", "x'ff00ff00'"],
  'varbinary(300)': ["x''", "x'00ff00'"],
  longblob: ["REPEAT(x'00ff', 40000)", "x''"],
  "enum('a','b, c','it''s','back\\\\slash','é')": ["'b, c'", "'it''s'", '4', "'é'", "'invalid'"],
  "set('a','b','c','d','e','f','g','h','i')": ["''", "'a,i'", "'b'"],
  json: [
    `'{"b": [1, -2, 70000, 9007199254740993, 18446744073709551615, true, null], "a": {"é": "x\\\\ny"}}'`,
    `'[1.5, 1.0, 1e20, 1e14, 1e15, 1e-7, -0.25, 123456789012345.6]'`,
    `'"text"'`,
    `'null'`,
    "JSON_ARRAY(CAST(1.50 AS decimal(5,2)), CAST('2024-03-01' AS date), CAST('2024-03-01 01:02:03' AS datetime), CAST('-01:02:03' AS time))",
    "JSON_OBJECT('big', REPEAT('x', 70000), 'n', 100000)",
  ],
  geometry: ["ST_GeomFromText('POINT(1.5 -2e-7)')", "ST_GeomFromText('POLYGON((0 0,1 0,1 1,0 0))', 4326)"],
};

export const MARIADB_VALUES: Values = {
  uuid: [
    "'123e4567-e89b-12d3-a456-426614174000'",
    "'00000000-0000-4000-8000-000000000000'",
    "'f81d4fae-7dec-71d0-a765-00a0c91e6b00'",
  ],
  inet6: ["'2001:db8::'", "'::ffff:1.2.3.4'", "'::1'", "'::'"],
  inet4: ["'10.0.0.0'", "'255.1.2.3'"],
  'varchar(10) COLLATE latin1_swedish_nopad_ci': ["'é '"],
};

export const POSTGRES_VALUES: Values = {
  bool: ['true', 'false'],
  int2: ['-32768', '32767'],
  int4: ['-2147483648', '0'],
  int8: ['-9223372036854775808', '9007199254740993', '-5'],
  float4: ["'NaN'", "'-0'", '1.234567', "'Infinity'"],
  float8: ['0.1', "'-Infinity'", '5e-324', '1.7976931348623157e308'],
  numeric: ['1.10', '1e40', "'NaN'", '-0.000000000000000000000000000000000000000001', '0'],
  'numeric(12,2)': ['-9999999999.99', '0'],
  text: ["''", "E'a\\n\\t\\\\N é😀'", "(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 400) n)"],
  'varchar(5)': ["'a  '"],
  'char(5)': ["'a'", "''"],
  bytea: ["''", "'\\x00ff'", "(SELECT decode(string_agg(md5(n::text), ''), 'hex') FROM generate_series(1, 600) n)"],
  date: ["'infinity'", "'0044-03-15 BC'", "'15000-01-02'", "'2024-03-01'"],
  time: ["'24:00:00'", "'00:00:00.000001'"],
  timetz: ["'12:00:00+05:30'"],
  timestamp: ["'-infinity'", "'0001-01-01 00:00:00 BC'", "'2024-03-01 12:00:00.000001'"],
  timestamptz: ["'infinity'", "'1850-01-01 00:00:00+00'", "'2024-03-01 12:00:00.5-08'"],
  interval: ["'1 year -2 mons 3 days -04:05:06.7'", "'24 hours'", "'1 day'"],
  uuid: ["'123e4567-e89b-12d3-a456-426614174000'"],
  inet: ["'10.0.0.1'", "'2001:db8::/32'"],
  json: [`'{"b":  1, "b": 2.50}'`, "'null'"],
  jsonb: [`'{"b": [1.0, 9007199254740993], "a": "é"}'`],
  'int4[]': ["'{}'", "'{1,NULL}'"],
  'text[]': [`'{"a,b","NULL",NULL,""}'`],
  'numeric[]': ["'{1.10,NaN}'"],
  'timestamptz[]': [`'{"2024-03-01 12:00:00+00"}'`],
  mood: ["'sad'", "'glad'"],
  'mood[]': ["'{glad,sad}'"],
  positive: ['1', '2'],
  int4range: ["'[1,5)'", "'empty'"],
  point: ["'(0.1,2)'"],
  money: ["'12.34'"],
  tsvector: ["'a:1 b:2'"],
};

export const POSTGRES_TYPES = `CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN positive AS int CHECK (VALUE > 0);`;

export function valuesOf(source: { kind: string; name: string }): Values {
  if (source.kind === 'postgres') return POSTGRES_VALUES;
  return source.name === 'mariadb' ? { ...MYSQL_VALUES, ...MARIADB_VALUES } : MYSQL_VALUES;
}

/** Makes the table `every`, with the key `id` and the columns c0, c1 and so on. */
export function everyTypeSql(source: { kind: string; name: string }) {
  const columns = Object.keys(valuesOf(source)).map((type, at) => `c${at} ${type}`);
  return `${source.kind === 'postgres' ? POSTGRES_TYPES : ''} CREATE TABLE every (id int PRIMARY KEY, ${columns.join(', ')});`;
}
