import type { FieldPacket } from 'mysql2';
import { T } from '../../types/builtin-types.js';
import { arrayOf, numericTypmod, TYPMOD_OFFSET, withTypmod, type PgType } from '../../types/pg-type.js';
import type { SourceColumn } from '../connector.js';

type ColumnType = Pick<SourceColumn, 'type' | 'declared' | 'substitute' | 'labels'>;

/** The least max_sort_length of our sessions: MySQL sorts and groups text by so many bytes. */
export const SORTED_BYTES = 1024;

const UNSIGNED_BIGINT = withTypmod(T.numeric, numericTypmod(20, 0));
const GEOMETRY = /^(geometry|point|linestring|polygon|multi(point|linestring|polygon)|geom(etry)?collection)$/;

/** Each with its signed and its unsigned type. */
const INTEGERS: Record<string, readonly [PgType, PgType] | undefined> = {
  tinyint: [T.int2, T.int2],
  smallint: [T.int2, T.int4],
  mediumint: [T.int4, T.int4],
  int: [T.int4, T.int8],
  bigint: [T.int8, UNSIGNED_BIGINT],
};

const PLAIN: Record<string, PgType | undefined> = {
  float: T.float4,
  double: T.float8,
  year: T.int2,
  date: T.date,
  datetime: T.timestamp,
  timestamp: T.timestamptz,
  time: T.interval,
  set: arrayOf(T.text),
  uuid: T.uuid,
  inet4: T.inet,
  inet6: T.inet,
};

/** `int` for `int(10) unsigned`. */
export function typeWord({ declared }: Pick<SourceColumn, 'declared'>): string {
  return /^\w*/.exec(declared)![0];
}

/** From a type as information_schema spells it. MariaDB keeps the text of JSON; MySQL keeps only its value. */
export function mysqlColumnType(declared: string, mariadb: boolean): ColumnType {
  const word = typeWord({ declared });
  const [size = 0, scale = 0] = /^\w+\(([\d,]+)\)/.exec(declared)?.[1].split(',').map(Number) ?? [];
  const as = (type: PgType): ColumnType => ({ type, declared });
  const known = INTEGERS[word]?.[Number(declared.includes('unsigned'))] ?? PLAIN[word];
  if (word === 'enum') return { ...as(T.text), labels: enumLabels(declared) };
  if (known) return as(known);
  if (word === 'json') return as(mariadb ? T.json : T.jsonb);
  if (word === 'decimal') return as(size ? withTypmod(T.numeric, numericTypmod(size, scale)) : T.numeric);
  if (word === 'bit') return as(size <= 1 ? T.bool : size < 32 ? T.int4 : size < 64 ? T.int8 : UNSIGNED_BIGINT);
  // MySQL reads CHAR without its padding, so Postgres's char(n) would change the values.
  if (word.endsWith('char')) return as(size ? withTypmod(T.varchar, size + TYPMOD_OFFSET) : T.text);
  if (word.endsWith('text')) return as(T.text);
  if (/(blob|binary|vector)$/.test(word)) return as(T.bytea);
  return { type: T.text, declared, substitute: true };
}

function enumLabels(declared: string): string[] {
  const quoted = declared.match(/'(?:[^']|'')*'/g) ?? [];
  return quoted.map((label) => label.slice(1, -1).replaceAll("''", "'").replaceAll('\\\\', '\\'));
}

const FIELD_TYPES: Record<number, string | undefined> = {
  1: 'tinyint',
  2: 'smallint',
  3: 'int',
  4: 'float',
  5: 'double',
  6: 'text',
  7: 'timestamp',
  8: 'bigint',
  9: 'mediumint',
  10: 'date',
  11: 'time',
  12: 'datetime',
  13: 'year',
  14: 'date',
  245: 'json',
  255: 'geometry',
};
const [DECIMAL, BIT, BINARY_CHARSET, UNSIGNED_FLAG, SET_FLAG] = [246, 16, 63, 32, 2048];

/** A result column's type, spelt as information_schema would. */
export function declaredType(field: FieldPacket & { extendedFormat?: string; extendedTypeName?: string }): string {
  const { columnType = 0, columnLength = 0, decimals } = field;
  const flags = Number(field.flags);
  const unsigned = (flags & UNSIGNED_FLAG) !== 0;
  const named = field.extendedFormat || field.extendedTypeName || FIELD_TYPES[columnType];
  if (named) return unsigned && INTEGERS[named] ? `${named} unsigned` : named;
  if (columnType === BIT) return `bit(${columnLength})`;
  if (columnType === DECIMAL) {
    const digits = columnLength - Number(decimals > 0) - Number(!unsigned);
    return `decimal(${Math.max(digits, decimals, 1)},${decimals})`;
  }
  if (flags & SET_FLAG) return 'set';
  return field.characterSet === BINARY_CHARSET ? 'blob' : 'text';
}

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

export function characterSet({ collation }: SourceColumn): string | undefined {
  return collation?.split('_')[0];
}

/** The character sets whose every byte sequence the source can convert to Unicode. */
const CONVERTIBLE = /^(utf|ucs2|latin1$)/;

/** Whether the column's text is its bytes, read in its character set. */
export function isPlainText(column: SourceColumn): boolean {
  return CONVERTIBLE.test(characterSet(column) ?? '') && /(char|text|enum)$/.test(typeWord(column));
}

/** The column, which SQL calls `name`, in a form whose text holds its whole value. */
export function valueSql(column: SourceColumn, name = quoteName(column.name)): string {
  const word = typeWord(column);
  // FLOAT prints six digits, and DOUBLE(m,d) is printed and compared to d decimals.
  if (word === 'float' || word === 'double') return `(${name} + 0e0)`;
  if (word === 'bit' || word === 'year') return `CAST(${name} AS UNSIGNED)`;
  if (column.zoned) return utcSql(name);
  if (GEOMETRY.test(word)) return geometrySql(name);
  const set = characterSet(column);
  if (!set || CONVERTIBLE.test(set)) return name;
  const bytes = `CAST(${name} AS BINARY)`;
  // An ascii column stores any byte, which a conversion would make a question mark. Latin-1 has a letter for each.
  if (set === 'ascii') return `CONVERT(${bytes} USING latin1)`;
  // Bytes that the set lacks come as they are, and the reader then reports that they are no text.
  const text = `CAST(CONVERT(${name} USING utf8mb4) AS BINARY)`;
  const marks = (value: string): string => `LENGTH(${value}) - LENGTH(REPLACE(${value}, '?', ''))`;
  return `IF(${marks(text)} > ${marks(bytes)}, ${bytes}, ${text})`;
}

/** A local time is ambiguous when the clocks go back, so the stored instant is read. A zero date stays one. */
function utcSql(name: string): string {
  const seconds = `UNIX_TIMESTAMP(${name})`;
  return `IF(${seconds} > 0, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL ${seconds} SECOND, ${name})`;
}

/** Well-known text, after the SRID as PostGIS writes it. MySQL 8 would put the latitude first. */
function geometrySql(name: string): string {
  const text = `ST_AsText(${name} /*!80000 , 'axis-order=long-lat' */)`;
  return `IF(ST_SRID(${name}) = 0, ${text}, CONCAT('SRID=', ST_SRID(${name}), ';', ${text}))`;
}
