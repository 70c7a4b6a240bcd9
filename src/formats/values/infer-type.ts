import { T } from '../../types/builtin-types.js';
import { arrayOf, MAX_DECIMAL_DIGITS, numericModifiers, numericTypmod, withTypmod } from '../../types/pg-type.js';
import type { PgType } from '../../types/pg-type.js';
import { shown, type Notify } from '../messages.js';
import type { DecimalMark } from '../options.js';
import {
  FEW_TEXTS,
  type ColumnStatistics,
  type NumberStatistics,
  type NumberRange,
  type Sample,
} from './column-statistics.js';
import type { Spelling } from './spelling.js';

/** The most digits that the engine holds in 64 bits. */
const FAST_DECIMAL_DIGITS = 18;
const DATE_NAME = /date|time|(^|_)(day|at|on|born|joined|created|updated|due|start|end)(_|$)|birth/i;

export type Size = Pick<NumberRange, 'digits' | 'scale' | 'beyondInt4' | 'beyondInt8'>;

export function sizeOf({ common, byMark }: NumberStatistics, mark: DecimalMark): Size {
  const marked = byMark[mark];
  return {
    digits: Math.max(common.digits, marked.digits),
    scale: Math.max(common.scale, marked.scale),
    beyondInt4: common.beyondInt4 || marked.beyondInt4,
    beyondInt8: common.beyondInt8 || marked.beyondInt8,
  };
}

/** An exact type, with room for larger values to come. */
export function numericType(digits: number, scale: number): PgType {
  const precision = [FAST_DECIMAL_DIGITS, MAX_DECIMAL_DIGITS].find((most) => digits + scale <= most);
  return precision ? withTypmod(T.numeric, numericTypmod(precision, scale)) : T.numeric;
}

/** The type that holds every value of a column with nothing lost. Undefined when it has no values. */
export function inferType(
  column: string,
  evidence: ColumnStatistics,
  spelling: Spelling,
  notify: Notify,
): PgType | undefined {
  const { count, numbers, moments } = evidence;
  const say = (message: string): void => notify(`column ${shown(column)} ${message}`);
  if (count === 0) return undefined;
  if (evidence.doubtful === count) return T.text;
  if (evidence.booleans === count) return T.bool;
  if (evidence.uuids === count) return T.uuid;
  if (evidence.times === count) return T.time;
  if (numbers.count > 0 && numbers.count + numbers.specials === count)
    return numberType(column, evidence, spelling, say);
  if (moments.count === count) return momentType(column, evidence, spelling, say);
  explainText(column, evidence, say);
  return T.text;
}

export function at({ text, line }: Sample): string {
  return `${shown(text)} on line ${line}`;
}

function numberType(column: string, evidence: ColumnStatistics, spelling: Spelling, say: Notify): PgType {
  const { count, strings, specials, doubts, negative, currencies, byMark, common, respelled } = evidence.numbers;
  if (strings === count) {
    say(`is text, since its numbers are in quotes (--type ${column}=numeric reads them as numbers)`);
    return T.text;
  }
  const fractions = common.scale > 0 || byMark['.'].scale > 0 || byMark[','].scale > 0;
  const phoneLike =
    doubts.brackets === count || (doubts.plus > 0 && !negative) || (doubts.groups === count && !spelling.groupsDigits);
  if (phoneLike && !fractions) {
    say(`is text, since ${at(respelled!)} may be a code (--type ${column}=numeric reads it as a number)`);
    return T.text;
  }
  if (currencies.size > 1) {
    say(`is text, since it mixes ${[...currencies].join(' and ')} (--type ${column}=numeric reads the amounts alone)`);
    return T.text;
  }
  const mark = spelling.markOf(column, evidence);
  const refuted = byMark[mark ?? '.'].refuted;
  if (!mark || refuted) {
    say(
      `is text, since ${at(refuted!)} does not have a decimal ${mark === ',' ? 'comma' : 'point'} as others do (--type ${column}=numeric reads each by its own mark)`,
    );
    return T.text;
  }
  const { zeros } = evidence.numbers;
  if (zeros.fractions) {
    const { first, second } = zeros.fractions;
    say(`is text, since ${at(first)} and ${at(second)} would be one number (--type ${column}=numeric reads them so)`);
    return T.text;
  }
  if (specials > 0) return T.numeric;
  const size = sizeOf(evidence.numbers, mark);
  if (size.digits === 5 && DATE_NAME.test(column) && !negative) {
    say(
      `may hold a spreadsheet's day numbers (--type ${column}=${size.scale > 0 ? 'timestamp' : 'date'} reads them so)`,
    );
  }
  if (size.scale > 0 || size.beyondInt8) return numericType(size.digits, size.scale);
  return size.beyondInt4 ? T.int8 : T.int4;
}

/**
 * Tells of the values that lose something, or could mean something else, as numbers of an inferred column.
 * With `joinsOthers`, the column also has values of other files.
 */
export function noteNumberDoubts(
  column: string,
  evidence: ColumnStatistics,
  spelling: Spelling,
  notify: Notify,
  joinsOthers: boolean,
): void {
  const { zeros, listLike, codeLike, strings, count, wholeWithZeros, hasWholes, byMark, currencies, respelled } =
    evidence.numbers;
  const say = (message: string): void => notify(`column ${shown(column)} ${message}`);
  const mark = spelling.markOf(column, evidence);
  const keep = `(--type ${column}=text keeps the text)`;
  const mayClash = zeros.fractions !== undefined || zeros.isUnsure || (joinsOthers && zeros.isUneven);
  const padded = mayClash ? zeros.padded : hasWholes && wholeWithZeros;
  if (padded) say(`has ${at(padded)} among shorter numbers, and its trailing zeros will not set it apart ${keep}`);
  if (codeLike) say(`has ${at(codeLike)}, which was read as a number with an exponent ${keep}`);
  if (strings > 0 && strings < count)
    say(`has numbers both in quotes and without, all read as numbers (--type ${column}=jsonb keeps them apart)`);
  if (listLike && mark === '.' && byMark['.'].scale === 0 && currencies.size === 0) {
    const flags = `--split ${column}=, reads it as a list, and --type ${column}=text keeps the text`;
    say(`has ${at(listLike)}, which was read as one number (${flags})`);
  }
  if (currencies.size > 0) say(`holds amounts in ${[...currencies].join(' and ')}, read without the sign ${keep}`);
  else if (respelled && (/^\(|-$/.test(respelled.text) || (mark === ',' && !spelling.expectsCommas))) {
    const flags =
      mark === ',' ? `with a decimal comma (--split ${column}=, reads it as a list, and ${keep.slice(1)}` : keep;
    say(`has ${at(respelled)}, which was read as a number ${flags}`);
  }
}

function momentType(column: string, evidence: ColumnStatistics, spelling: Spelling, say: Notify): PgType {
  const { count, withTime, withOffset, doubtful, refuted, shortYear } = evidence.moments;
  if (doubtful === count && !spelling.hasDateOrder) {
    say(`is text, since ${at(shortYear!)} may be a code (--date-order reads it as a date)`);
    return T.text;
  }
  if (withOffset > 0 && withOffset < count) {
    say(`is text, since only some of its times have an offset (--type ${column}=timestamptz reads them all)`);
    return T.text;
  }
  const order = spelling.orderOf(column, evidence);
  const unfit = refuted[order ?? 'DMY'];
  if (!order || unfit) {
    say(
      `is text, since ${at(unfit!)} is not a date in the order of the others (--type ${column}=date reads each that can be told)`,
    );
    return T.text;
  }
  return withOffset > 0 ? T.timestamptz : withTime > 0 ? T.timestamp : T.date;
}

/** Says why a column that is mostly of another type is text. */
function explainText(column: string, evidence: ColumnStatistics, say: Notify): void {
  const { count, texts, codes, measures, numbers, moments, booleans, firstText } = evidence;
  if (!firstText || codes > 0) return;
  const typed = Math.max(numbers.count - numbers.strings, moments.count, booleans);
  if (measures === texts && measures + numbers.count === count) {
    say(`is text, since ${at(firstText)} has a unit (--type ${column}=numeric reads the numbers alone)`);
    return;
  }
  // A few words that recur among numbers are marks, such as "<LOD", however often they stand.
  const areMarks = typed > 0 && evidence.someTexts.size < FEW_TEXTS;
  if (!areMarks && !(evidence.isComplete && typed * 2 >= count)) return;
  const flag = `--null ${shown(firstText.text).replace(/^"(.*)"$/s, "'$1'")}`;
  say(`is text because of ${at(firstText)} (${flag} reads that as NULL)`);
}

/** The type that holds the values of both, for a table that is filled from several files. */
export function commonType(a: PgType, b: PgType): PgType {
  if (a.oid === b.oid && a.typmod === b.typmod) return a;
  if (a.kind === 'jsonb' || b.kind === 'jsonb') return T.jsonb;
  if (a.element || b.element) return arrayOf(commonType(a.element ?? a, b.element ?? b));
  const kinds = [a.kind, b.kind].sort().join();
  if (kinds === 'date,timestamp') return T.timestamp;
  if (kinds === 'float4,float8') return T.float8;
  if (a.category !== 'N' || b.category !== 'N') return T.text;
  if (/^int.,int.$/.test(kinds)) return a.length > b.length ? a : b;
  const sizes = [a, b].map((type) => {
    if (type.kind.startsWith('int')) return { precision: type.length === 8 ? 19 : 10, scale: 0 };
    return type.typmod < 0 ? { precision: Infinity, scale: 0 } : numericModifiers(type.typmod);
  });
  const digits = Math.max(...sizes.map(({ precision, scale }) => precision - scale));
  return numericType(digits, Math.max(...sizes.map(({ scale }) => scale)));
}
