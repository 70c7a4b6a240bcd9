import { fixedWidthItems } from './fixed-width-items.js';
import type { FormatContext } from '../types/format-context.js';
import { numericForm, type PgType } from '../types/pg-type.js';
import { isPlainBoolean, plainDays, plainMicros, plainMoment } from '../types/plain-forms.js';
import type { Value } from '../types/value.js';
import type { PackedCells, PackedColumn } from './packed-rows.js';
import { PackedSlots } from './packed-slots.js';

/** A double holds every whole number of this many digits. */
const EXACT_DIGITS = 15;
/** And a 32-bit integer of this many. */
const SHORT_DIGITS = 9;
const POWERS = Array.from({ length: 39 }, (_, power) => Number(`1e${power}`));
const WIDTHS: Partial<Record<PgType['kind'], number>> = {
  bool: 1,
  int2: 2,
  int4: 4,
  date: 4,
  int8: 8,
  float8: 8,
  timestamp: 8,
  timestamptz: 8,
  uuid: 16,
};
const HEX = new Int8Array(256).fill(-1);
for (const digit of '0123456789abcdefABCDEF') HEX[digit.charCodeAt(0)] = parseInt(digit, 16);
const DOUBLE = new Float64Array(1);
const DOUBLE_WORDS = new Uint32Array(DOUBLE.buffer);

function decimalOf(type: PgType): { precision: number; scale: number } | undefined {
  const form = type.kind === 'numeric' ? numericForm(type) : undefined;
  return form?.as === 'decimal' ? form : undefined;
}

/** Numbers, dates and the other types whose values all have one width. */
export class PackedFixed implements PackedColumn {
  private readonly slots: PackedSlots;
  private readonly width: number;
  private readonly kind: PgType['kind'];
  /** For integers and decimals: the digits after the point, and the bound on the number of units. */
  private readonly scale: number;
  private readonly bound: number;
  private readonly isExact: boolean;
  private readonly readsZoneless: boolean;
  /** Of the number that `readDigits` read last. */
  private fractionDigits = 0;

  static holds(type: PgType): boolean {
    return type.kind in WIDTHS || decimalOf(type) !== undefined;
  }

  constructor(
    private readonly type: PgType,
    format: FormatContext,
    capacity: number,
  ) {
    const { precision = 0, scale = 0 } = decimalOf(type) ?? {};
    // A string that has come from another thread is slow to compare, and this one is compared for each cell.
    this.kind = (Object.keys(WIDTHS) as PgType['kind'][]).find((kind) => kind === type.kind) ?? 'numeric';
    this.width = WIDTHS[type.kind] ?? (precision <= 4 ? 2 : precision <= 9 ? 4 : precision <= 18 ? 8 : 16);
    this.isExact = ['int2', 'int4', 'int8', 'numeric'].includes(type.kind);
    this.scale = scale;
    this.bound = Math.min(precision > 0 ? POWERS[precision] : 2 ** (this.width * 8 - 1), 2 ** 53);
    this.readsZoneless = type.kind === 'timestamp' || format.timeZone === 'UTC';
    this.slots = new PackedSlots(this.width, capacity);
  }

  read(row: number, bytes: Buffer, start: number, end: number): boolean {
    this.slots.reach(row);
    if (this.isExact) return this.readExact(row, bytes, start, end);
    switch (this.kind) {
      case 'bool':
        this.slots.bytes[row] = (bytes[start] | 0x20) === 0x74 ? 1 : 0;
        return isPlainBoolean(bytes, start, end);
      case 'date':
        return plainMoment(bytes, start, end) === 'date' && this.store(row, plainDays(bytes, start));
      case 'timestamp':
      case 'timestamptz':
        return this.readTimestamp(row, bytes, start, end);
      case 'uuid':
        return this.readUuid(row, bytes, start, end);
      default:
        // A float8. Both numbers are exact, so their quotient is the nearest double.
        DOUBLE[0] = this.readDigits(bytes, start, end) / POWERS[this.fractionDigits];
        this.slots.words[row * 2] = DOUBLE_WORDS[0];
        this.slots.words[row * 2 + 1] = DOUBLE_WORDS[1];
        return !Number.isNaN(DOUBLE[0]);
    }
  }

  set(row: number, value: Value): void {
    if (value === null) return this.slots.setNull(row);
    this.slots.reach(row);
    this.slots.bytes.set(new Uint8Array(fixedWidthItems(this.type, [value]).buffer, 0, this.width), row * this.width);
  }

  setNumber(row: number, value: number): void {
    this.slots.reach(row);
    if (this.kind === 'bool') return void (this.slots.bytes[row] = value);
    if (this.kind !== 'float8') return void this.store(row, value);
    DOUBLE[0] = value;
    this.slots.words[row * 2] = DOUBLE_WORDS[0];
    this.slots.words[row * 2 + 1] = DOUBLE_WORDS[1];
  }

  take(count: number): PackedCells {
    return this.slots.take(count);
  }

  private readExact(row: number, bytes: Buffer, start: number, end: number): boolean {
    const digits = end - start <= SHORT_DIGITS ? this.readShort(bytes, start, end) : -1;
    const whole = digits >= 0 ? digits : this.readDigits(bytes, start, end);
    if (this.fractionDigits > this.scale) return false;
    const units = whole * POWERS[this.scale - this.fractionDigits];
    return Math.abs(units) < this.bound && this.store(row, units);
  }

  /** `readDigits` in 32-bit arithmetic, for a few digits with no sign. Otherwise -1. */
  private readShort(bytes: Buffer, start: number, end: number): number {
    let point = end - 1;
    let value = 0;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - 0x30;
      if (digit >>> 0 < 10) value = (value * 10 + digit) | 0;
      else if (digit === -2 && point === end - 1 && at < point) point = at;
      else return -1;
    }
    this.fractionDigits = end - 1 - point;
    return end > start ? value : -1;
  }

  /** The digits of a number such as -12.50 as a whole number, or NaN for any other text. */
  private readDigits(bytes: Buffer, start: number, end: number): number {
    const from = bytes[start] === 0x2d ? start + 1 : start;
    let point = end;
    let value = 0;
    this.fractionDigits = 0;
    for (let at = from; at < end; at++) {
      const digit = bytes[at] - 0x30;
      if (digit >>> 0 < 10) value = value * 10 + digit;
      else if (bytes[at] === 0x2e && point === end && at + 1 < end) point = at;
      else return NaN;
    }
    if (from >= end || end - from - (point < end ? 1 : 0) > EXACT_DIGITS) return NaN;
    this.fractionDigits = point < end ? end - point - 1 : 0;
    return from > start ? -value : value;
  }

  private readTimestamp(row: number, bytes: Buffer, start: number, end: number): boolean {
    const form = plainMoment(bytes, start, end);
    const known = form === 'timestamptz' ? this.kind === form : form !== undefined && this.readsZoneless;
    if (!known || this.type.typmod >= 0) return false;
    const micros = plainMicros(bytes, start, end);
    return Number.isSafeInteger(micros) && this.store(row, micros);
  }

  /** The engine holds a uuid as a little-endian number with its top bit flipped. */
  private readUuid(row: number, bytes: Buffer, start: number, end: number): boolean {
    if (end - start !== 36) return false;
    for (let at = start, slot = row * 16 + 15; at < end; at += 2) {
      const offset = at - start;
      if ((offset === 8 || offset === 13 || offset === 18 || offset === 23) && bytes[at++] !== 0x2d) return false;
      const byte = (HEX[bytes[at]] << 4) | HEX[bytes[at + 1]];
      if (byte < 0) return false;
      this.slots.bytes[slot--] = at === start ? byte ^ 0x80 : byte;
    }
    return true;
  }

  private store(row: number, value: number): true {
    const { width } = this;
    const { bytes, words } = this.slots;
    if (width === 2) {
      bytes[row * 2] = value;
      bytes[row * 2 + 1] = value >> 8;
      return true;
    }
    const word = (row * width) >> 2;
    words[word] = value;
    if (width > 4) words[word + 1] = Math.floor(value / 2 ** 32);
    if (width > 8) words[word + 2] = words[word + 3] = value < 0 ? -1 : 0;
    return true;
  }
}
