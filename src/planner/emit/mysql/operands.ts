import { holdsExactly } from '../../../connectors/cell-reader.js';
import type { SourceColumn } from '../../../connectors/connector.js';
import { characterSet, isPlainText, SORTED_BYTES, typeWord, valueSql } from '../../../connectors/mysql/mysql-types.js';
import { T } from '../../../types/builtin-types.js';
import { DEFAULT_FORMAT, type FormatContext } from '../../../types/format-context.js';
import { TYPMOD_OFFSET, type PgType, type TypeKind } from '../../../types/pg-type.js';
import { formatText } from '../../../types/text-form.js';
import type { Value } from '../../../types/value.js';
import type { Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';

/** Values of one family compare alike in MySQL and in Postgres. An `opaque` one can only be selected. */
export type Family =
  'bool' | 'exact' | 'float' | 'text' | 'uuid' | 'bytes' | 'date' | 'timestamp' | 'timestamptz' | 'opaque';

const FAMILIES: Partial<Record<TypeKind, Family>> = {
  bool: 'bool',
  int2: 'exact',
  int4: 'exact',
  int8: 'exact',
  numeric: 'exact',
  float4: 'float',
  float8: 'float',
  text: 'text',
  varchar: 'text',
  uuid: 'uuid',
  bytea: 'bytes',
  date: 'date',
  timestamp: 'timestamp',
  timestamptz: 'timestamptz',
};

/** The digits of an exact number, before its point and after. */
export interface Digits {
  readonly whole: number;
  readonly scale: number;
}

/** A column of a table or of a derived table. */
export interface ColumnOrigin {
  readonly column: SourceColumn;
  /** The column as SQL names it. */
  readonly name: string;
  /** The alias of its table. */
  readonly table: string;
  /** Whether its values are stored, rather than computed by a view. */
  readonly stored: boolean;
}

export interface MysqlOperand {
  readonly family: Family;
  /** Text is in utf8mb4 with a collation that tells all characters apart. */
  readonly sql: string;
  /** True of the dates that are in the calendar. The others are NULL to us. */
  readonly valid?: string;
  readonly origin?: ColumnOrigin;
  readonly constant?: Value;
  readonly notNull?: boolean;
  readonly digits?: Digits;
  /** Set for text and bytes that may be longer than MySQL sorts and groups by. */
  readonly long?: boolean;
}

/** What the parts of the printer ask of the SELECT that they stand in. Each gives undefined for what cannot be sent. */
export interface MysqlScope {
  readonly format: FormatContext;
  operand(node: Expression): MysqlOperand | undefined;
  /** SQL that is true exactly where the condition has the value `wanted`. */
  condition(node: Expression, wanted?: boolean): string | undefined;
  /** The SELECT, with each result as `valueOf` gives it. `perRow` says that MySQL runs it for each outer row. */
  subquery(query: Query, perRow?: boolean): { sql: string; results: readonly MysqlOperand[] } | undefined;
}

export function familyOf(type: PgType): Family {
  return (type.base ? undefined : FAMILIES[type.kind]) ?? 'opaque';
}

/** The operand's value, with NULL for a date that is not in the calendar. */
export function valueOf({ sql, valid }: MysqlOperand): string {
  return valid ? `IF(${valid}, ${sql}, NULL)` : sql;
}

export function isText({ family }: MysqlOperand): boolean {
  return family === 'text' || family === 'uuid';
}

/** A form that sorts as Postgres does. Even a binary collation ignores trailing spaces, but UTF-8's bytes do not. */
export function comparable(operand: MysqlOperand): string {
  return isText(operand) ? `CAST(${operand.sql} AS BINARY)` : valueOf(operand);
}

/** A form that is equal where Postgres's values are, for GROUP BY and DISTINCT. */
export function groupingKey(operand: MysqlOperand): string | undefined {
  const { family, origin, constant, long } = operand;
  if (family === 'opaque' || constant !== undefined) return undefined;
  // The stored bytes tell texts apart too, and need no conversion.
  const key =
    origin && family === 'text' && isPlainText(origin.column) ? `CAST(${origin.name} AS BINARY)` : comparable(operand);
  return long ? `UNHEX(SHA2(${key}, 256))` : key;
}

export function columnOperand(origin: ColumnOrigin, type: PgType): MysqlOperand {
  const { column, name, stored } = origin;
  const sql = valueSql(column, name);
  const isExact = holdsExactly(column, type) && !column.substitute && typeWord(column) !== 'vector';
  const operand: MysqlOperand = { family: isExact ? familyOf(type) : 'opaque', sql, origin, notNull: column.notNull };
  switch (operand.family) {
    case 'text': {
      const text = `CONVERT(${sql} USING utf8mb4) COLLATE utf8mb4_bin`;
      const characters = column.type.typmod - TYPMOD_OFFSET;
      const long = !column.labels && (characters < 0 || characters * 4 >= SORTED_BYTES);
      return { ...operand, sql: `REPLACE(${text}, _utf8mb4 x'00', _utf8mb4 x'efbfbd')`, long };
    }
    case 'uuid':
      return { ...operand, sql: `CAST(${name} AS CHAR)` };
    case 'bytes':
      return { ...operand, long: !(Number(/\d+/.exec(column.declared)?.[0]) < SORTED_BYTES / 2) };
    case 'exact': {
      const [, precision = '20', scale = '0'] = /^decimal\((\d+),(\d+)/.exec(column.declared) ?? [];
      const digits = { whole: Number(precision) - Number(scale), scale: Number(scale) };
      // A quotient in a view has more digits inside than it shows.
      return {
        ...operand,
        digits,
        sql: stored || digits.scale === 0 ? sql : `CAST(${sql} AS DECIMAL(65,${digits.scale}))`,
      };
    }
    case 'timestamptz':
      return { ...operand, valid: `UNIX_TIMESTAMP(${name}) > 0` };
    case 'date':
    case 'timestamp':
      return { ...operand, valid: `YEAR(${sql}) > 0 AND DAY(${sql}) BETWEEN 1 AND DAY(LAST_DAY(${sql}))` };
    default:
      return operand;
  }
}

/** Undefined for a value that MySQL has no exact literal for. */
export function literal(constant: Value, type: PgType): MysqlOperand | undefined {
  const family = familyOf(type);
  const operand = (fits: boolean, sql: string): MysqlOperand | undefined =>
    fits ? { family, sql, constant } : undefined;
  if (constant === null) return operand(true, 'NULL');
  switch (family) {
    case 'opaque':
      return undefined;
    case 'bool':
      return operand(true, constant ? '1' : '0');
    case 'exact': {
      const sql = formatText(type, constant, DEFAULT_FORMAT);
      const [, whole, fraction = ''] = /^-?(\d{1,35})(?:\.(\d{1,30}))?$/.exec(sql) ?? [];
      return whole ? { family, sql, constant, digits: { whole: whole.length, scale: fraction.length } } : undefined;
    }
    case 'float':
      return operand(Number.isFinite(constant) && !Object.is(constant, -0), (constant as number).toExponential());
    case 'bytes':
      return operand(true, hex(constant as Uint8Array));
    case 'uuid':
    case 'text': {
      const text = constant as string;
      return {
        family,
        constant,
        sql: `_utf8mb4 ${asciiLiteral(text) ?? hex(text)}`,
        long: text.length * 4 >= SORTED_BYTES,
      };
    }
    default: {
      const text = formatText(family === 'date' ? T.date : T.timestamp, constant, DEFAULT_FORMAT);
      // MySQL mishandles a TIMESTAMP compared with a time that a TIMESTAMP cannot hold.
      const inRange = family !== 'timestamptz' || (text > '1970-01-02' && text < '2038');
      return operand(
        inRange && /^\d{4}-[\d :.-]+$/.test(text),
        `${family === 'date' ? 'DATE' : 'TIMESTAMP'} '${text}'`,
      );
    }
  }
}

function hex(value: string | Uint8Array): string {
  return `x'${Buffer.from(value).toString('hex')}'`;
}

/** Printable ASCII without quotes or backslashes means the same in every mode and character set. */
function asciiLiteral(text: string): string | undefined {
  return /^[ -&(-[\]-~]*$/.test(text) ? `'${text}'` : undefined;
}

/** A text in the column's own collation, so that the column's index can find it, along with others that it takes for equal. */
export function inCollationOf({ column }: ColumnOrigin, text: string): string | undefined {
  // MySQL takes a number for a position among an enum's labels.
  if (column.labels && (!column.labels.includes(text) || !Number.isNaN(Number(text)))) return undefined;
  const ascii = asciiLiteral(text);
  if (ascii) return ascii;
  // U+FFFD may stand for a NUL on the source.
  if (!isPlainText(column) || !/^\w+$/.test(column.collation!) || text.includes('\ufffd')) return undefined;
  return `CONVERT(_utf8mb4 ${hex(text)} USING ${characterSet(column)}) COLLATE ${column.collation}`;
}

/** Whether the source's own `=` between two columns holds wherever ours does, and an index can serve it. */
export function shareCollation(one: MysqlOperand, other: MysqlOperand): boolean {
  if (!one.origin || !other.origin) return false;
  const [left, right] = [one.origin.column, other.origin.column];
  if (one.family === 'uuid') return true;
  return left.collation !== undefined && left.collation === right.collation && !left.labels && !right.labels;
}
