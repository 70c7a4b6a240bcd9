import type { FieldPacket } from 'mysql2';
import { T } from '../../types/builtin-types.js';
import { arrayOf, numericTypmod, TYPMOD_OFFSET, withTypmod, type PgType } from '../../types/pg-type.js';
import type { SourceColumn } from '../connector.js';

type ColumnType = Pick<SourceColumn, 'type' | 'declared' | 'substitute'>;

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
  enum: T.text,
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

/** The column in a form whose text holds its whole value. */
export function valueSql(column: SourceColumn): string {
  const name = quoteName(column.name);
  const word = typeWord(column);
  // FLOAT prints six digits, and DOUBLE(m,d) is printed and compared to d decimals.
  if (word === 'float' || word === 'double') return `(${name} + 0e0)`;
  if (word === 'bit' || word === 'year') return `CAST(${name} AS UNSIGNED)`;
  return GEOMETRY.test(word) ? `ST_AsText(${name})` : name;
}
