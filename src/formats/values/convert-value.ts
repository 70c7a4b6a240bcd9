import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import { numericModifiers, type PgType } from '../../types/pg-type.js';
import { parseText } from '../../types/text-form.js';
import { formatType } from '../../types/typmod.js';
import { CellKind } from '../cells.js';
import type { DateOrder, DecimalMark } from '../options.js';
import { readMoment, readTime, serialMoment } from './dates.js';
import type { ColumnStatistics } from './column-statistics.js';
import { sizeOf } from './infer-type.js';
import { plainCharacters, readNumber, readSpecialNumber, withoutUnit } from './numbers.js';
import { DATE_ORDER_HINT, DECIMAL_HINT, type Spelling } from './spelling.js';

/** Turns a file's values into the text that Postgres reads for one type. */
export interface ValueConverter {
  /** Set when the evidence shows that every value can be sent as it stands. */
  readonly isNeedless: boolean;
  /** The decimal mark or the date order that it reads by. */
  readonly spelling?: string;
  /** Throws a PgError for a value that the type cannot hold exactly. */
  convert(text: string, kind: number): string;
}

export function valueConverter(
  column: string,
  type: PgType,
  evidence: ColumnStatistics,
  spelling: Spelling,
): ValueConverter {
  const checked = (text: string): string => (parseText(type, text, DEFAULT_FORMAT), text);
  const all = (count: number): boolean =>
    count > 0 && count === evidence.count && !evidence.padded && evidence.missing.size === 0;
  switch (type.kind) {
    case 'text':
      return { isNeedless: true, convert: (text) => text };
    case 'varchar':
    case 'bpchar':
      return { isNeedless: type.typmod < 0, convert: checked };
    case 'bool':
      return { isNeedless: all(evidence.booleans), convert: (text) => checked(plainCharacters(text)) };
    case 'uuid':
      return { isNeedless: all(evidence.uuids), convert: (text) => checked(plainCharacters(text)) };
    case 'time':
      return { isNeedless: false, convert: (text) => checked(readTime(plainCharacters(text)) ?? text) };
    case 'json':
    case 'jsonb':
      return { isNeedless: false, convert: checked };
    case 'date':
    case 'timestamp':
    case 'timestamptz': {
      const order = spelling.orderOf(column, evidence);
      spelling.noteShortYears(column, evidence, order);
      const { count, respelled, withTime, withOffset } = evidence.moments;
      const excess = { date: withTime, timestamp: withOffset, timestamptz: 0 }[type.kind];
      return {
        isNeedless: all(count) && !respelled && excess === 0 && type.typmod < 0,
        spelling: order,
        convert: (text) => momentText(plainCharacters(text), type, order, spelling.century),
      };
    }
    default: {
      if (type.category !== 'N' || type.kind === 'oid' || type.kind === 'reg') {
        return { isNeedless: false, convert: (text) => (type.kind === 'reg' ? text : checked(text)) };
      }
      const mark = spelling.markOf(column, evidence);
      return {
        isNeedless: all(evidence.numbers.count) && mark === '.' && numbersFit(evidence, type),
        spelling: mark,
        convert: (text, kind) => checked(numberText(text, type, isExact(text, kind) ? '.' : mark)),
      };
    }
  }
}

/** Whether a value is a number of JSON or Parquet, whose spelling does not depend on the file's. */
function isExact(text: string, kind: number): boolean {
  return kind === CellKind.number || (kind === CellKind.list && /^-?[\d.]+(e[-+]\d+)?$/.test(text));
}

function numbersFit({ numbers }: ColumnStatistics, type: PgType): boolean {
  const { digits, scale, beyondInt4, beyondInt8 } = sizeOf(numbers, '.');
  if (numbers.respelled) return false;
  if (type.kind.startsWith('float')) return digits < 38 && scale < 38;
  if (type.kind !== 'numeric') return scale === 0 && !{ 2: digits > 4, 4: beyondInt4, 8: beyondInt8 }[type.length];
  const most = type.typmod < 0 ? { precision: 2000, scale: 1000 } : numericModifiers(type.typmod);
  return scale <= most.scale && digits <= most.precision - most.scale;
}

function invalid(type: PgType, hint?: string): PgError {
  const condition = type.category === 'D' ? 'invalid_datetime_format' : 'invalid_text_representation';
  return new PgError(condition, `invalid input syntax for type ${type.displayName}`, { hint });
}

function inexact(type: PgType, lost: string): PgError {
  const condition = type.category === 'D' ? 'datetime_field_overflow' : 'numeric_value_out_of_range';
  return new PgError(condition, `type ${formatType(type)} would lose its ${lost}`);
}

function numberText(given: string, type: PgType, mark: DecimalMark | undefined): string {
  const plain = plainCharacters(given);
  const text = withoutUnit(plain) ?? plain;
  const marks = mark ? [mark] : (['.', ','] as const);
  const readings = new Set(marks.flatMap((one) => readNumber(text, one, true)?.text ?? []));
  if (readings.size > 1) throw invalid(type, DECIMAL_HINT);
  const [number = readSpecialNumber(text)] = readings;
  if (number === undefined) throw invalid(type);
  if (type.kind.startsWith('float') || (type.kind === 'numeric' && type.typmod < 0)) return number;
  const scale = type.kind === 'numeric' ? numericModifiers(type.typmod).scale : 0;
  const [whole, fraction = ''] = number.split('.');
  if (readings.size === 0) throw invalid(type);
  const beyond = scale < 0 ? whole.slice(scale) + fraction : fraction.slice(scale);
  if (/[1-9]/.test(beyond)) throw inexact(type, 'last digits');
  return scale > 0 ? number : whole;
}

function momentText(text: string, type: PgType, order: DateOrder | undefined, century: number): string {
  const moment = readMoment(text, century);
  const serial = /^\d{5}(\.\d+)?$/.test(text) ? serialMoment(Number(text)) : undefined;
  if (!moment && !serial) {
    // Postgres reads more spellings, but it would guess at the order of these and take words such as "now".
    if (!/^(\d{4,}-\d\d-\d\d|\d{8}\b|-?infinity$)/i.test(text)) throw invalid(type);
    if (/\.\d{6}\d*[1-9]/.test(text)) throw inexact(type, 'last digits');
    parseText(type, text, DEFAULT_FORMAT);
    return text;
  }
  const orders = order ? [order] : (['DMY', 'MDY'] as const);
  const dates = new Set(orders.flatMap((one) => (moment ? moment.dates[one] : serial!.date) ?? []));
  if (dates.size !== 1) throw invalid(type, DATE_ORDER_HINT);
  const [date] = dates;
  const time = (moment ?? serial!).time ?? '00:00:00';
  if (type.kind === 'date' && /[1-9]/.test(time)) throw inexact(type, 'time of day');
  if (type.kind !== 'timestamptz' && /[1-9]/.test(moment?.offset ?? '')) throw inexact(type, 'offset');
  if (type.typmod >= 0 && /[1-9]/.test(time.slice(9 + type.typmod))) throw inexact(type, 'last digits');
  return type.kind === 'date' ? date : `${date} ${time}${moment?.offset ?? ''}`;
}
