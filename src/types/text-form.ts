import { joinArray, joinShaped, splitArray, splitShaped } from './array-text.js';
import { codecOf } from './codecs/index.js';
import { parseDate, parseTime, parseTimestamp, parseTimestamptz, parseTimetz } from './datetime/datetime-input.js';
import { formatDate, formatTime, formatTimestamp, formatTimestamptz } from './datetime/datetime-output.js';
import { parseInterval } from './datetime/interval-input.js';
import { formatInterval } from './datetime/interval-output.js';
import { DEFAULT_FORMAT, type FormatContext } from './format-context.js';
import { truncateName } from './identifiers.js';
import { parseInet } from './inet.js';
import { normalizeJsonb, validateJson } from './json/index.js';
import { parseNumeric } from './numeric/index.js';
import { PgError } from './pg-error.js';
import { baseType, type PgType } from './pg-type.js';
import { joinRecord, splitRecord } from './record-text.js';
import { formatBytea, formatCharByte, parseBytea, parseCharByte, parseUuid } from './scalars/bytes.js';
import { formatFloat4, formatFloat8, parseFloat4, parseFloat8 } from './scalars/float.js';
import { parseBigint, parseBoolean, parseOid, parseSmallInteger } from './scalars/integer.js';
import type { Shaped } from './shaped-array.js';
import { applyTypmod } from './typmod.js';
import { rejectNul } from './utf8.js';
import type { Interval, Value } from './value.js';

/** Reads a value and fits it to the type's modifier, as an assignment does. A domain's checks are the caller's. */
export function parseText(type: PgType, text: string, format: FormatContext): Value {
  rejectNul(text);
  return applyTypmod(type, parseUnfitted(type, text, format), false);
}

function parseUnfitted(type: PgType, text: string, format: FormatContext): Value {
  switch (type.kind) {
    case 'text':
    case 'varchar':
    case 'bpchar':
    case 'unknown':
      return text;
    case 'bool':
      return parseBoolean(text);
    case 'int2':
      return parseSmallInteger(text, 2 ** 15, 'smallint');
    case 'int4':
      return parseSmallInteger(text, 2 ** 31, 'integer');
    case 'int8':
      return parseBigint(text);
    case 'float4':
      return parseFloat4(text);
    case 'float8':
      return parseFloat8(text);
    case 'numeric':
      return parseNumeric(text);
    case 'name':
      return truncateName(text);
    case 'char':
      return formatCharByte(parseCharByte(text));
    case 'bytea':
      return parseBytea(text);
    case 'uuid':
      return parseUuid(text);
    case 'date':
      return parseDate(text, format);
    case 'time':
      return parseTime(text, format);
    case 'timetz':
      return parseTimetz(text, format);
    case 'timestamp':
      return parseTimestamp(text, format);
    case 'timestamptz':
      return parseTimestamptz(text, format);
    case 'interval':
      return parseInterval(text, type.typmod, format.intervalStyle);
    case 'json':
      return validateJson(text);
    case 'jsonb':
      return normalizeJsonb(text);
    case 'inet':
    case 'cidr':
      return parseInet(text, type.kind === 'cidr');
    case 'oid':
      return parseOid(text);
    case 'reg':
      if (text === '-') return 0;
      return /^\d+$/.test(text) || !format.objectNames
        ? parseOid(text)
        : format.objectNames.oidOf(baseType(type), text);
    case 'enum':
      if (type.labels?.includes(text)) return text;
      throw new PgError(
        'invalid_text_representation',
        `invalid input value for enum ${baseType(type).displayName}: "${text}"`,
      );
    case 'array': {
      const elements = type.vector ? (text.match(/\S+/g) ?? []) : splitArray(text, codecOf(type.element!).delimiter);
      return elements.map((element) => (element === null ? null : parseUnfitted(type.element!, element, format)));
    }
    case 'record': {
      const { fields } = type;
      if (!fields) throw new PgError('feature_not_supported', 'input of anonymous composite types is not implemented');
      return splitRecord(text, fields.length).map((field, at) =>
        field === null ? null : parseText(fields[at].type, field, format),
      );
    }
    case 'opaque':
      if (type.flat) return formatShaped(type.flat, parseShaped(type.flat, text, format), DEFAULT_FORMAT);
      return codecOf(type).parse(text, format);
    case 'polymorphic':
      throw new PgError('feature_not_supported', `cannot accept a value of type ${type.name}`);
  }
}

/** The text that Postgres sends for a value, which is not NULL. */
export function formatText(type: PgType, value: Value, format: FormatContext): string {
  switch (type.kind) {
    case 'bool':
      return value ? 't' : 'f';
    case 'float4':
      return formatFloat4(value as number, format.extraFloatDigits);
    case 'float8':
      return formatFloat8(value as number, format.extraFloatDigits);
    case 'bytea':
      return formatBytea(value as Uint8Array, format.byteaOutput);
    case 'date':
      return formatDate(value as number, format);
    case 'time':
      return formatTime(value as bigint);
    case 'timestamp':
      return formatTimestamp(value as bigint, format);
    case 'timestamptz':
      return formatTimestamptz(value as bigint, format);
    case 'interval':
      return formatInterval(value as Interval, format.intervalStyle);
    case 'reg':
      if (value === 0) return type.name.startsWith('regoper') ? '0' : '-';
      return format.objectNames?.nameOf(baseType(type), value as number) ?? String(value);
    case 'array': {
      const elements = (value as Value[]).map((element) => formatNullable(type.element!, element, format));
      return type.vector ? elements.join(' ') : joinArray(elements, codecOf(type.element!).delimiter);
    }
    case 'record':
      return joinRecord((value as Value[]).map((field, at) => formatNullable(type.fields![at].type, field, format)));
    case 'opaque':
      if (type.flat) return formatShaped(type.flat, parseShaped(type.flat, value as string, DEFAULT_FORMAT), format);
      return codecOf(type).print?.(value as string, format) ?? (value as string);
    default:
      return String(value);
  }
}

/** An array of any shape, whose plain type is `flat`. */
export function parseShaped(flat: PgType, text: string, format: FormatContext): Shaped<Value> {
  const element = flat.element!;
  const { dimensions, items } = splitShaped(text, codecOf(element).delimiter);
  return { dimensions, items: items.map((item) => (item === null ? null : parseUnfitted(element, item, format))) };
}

export function formatShaped(flat: PgType, { dimensions, items }: Shaped<Value>, format: FormatContext): string {
  const element = flat.element!;
  const texts = items.map((item) => formatNullable(element, item, format));
  return joinShaped({ dimensions, items: texts }, codecOf(element).delimiter);
}

function formatNullable(type: PgType, value: Value, format: FormatContext): string | null {
  return value === null ? null : formatText(type, value, format);
}
