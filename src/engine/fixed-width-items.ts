import { PgError } from '../types/pg-error.js';
import { numericForm, type PgType } from '../types/pg-type.js';
import { TIMESTAMP_INFINITY, type Interval, type Value } from '../types/value.js';
import { DATE_INFINITY } from './calendar.js';
import { decimalUnits } from './numeric-forms.js';
import { storageOf } from './physical-type.js';

/** Values of a type with one width, laid out as the engine holds them. */
export function fixedWidthItems(type: PgType, values: readonly Value[]): ArrayBufferView {
  const numbers = values as readonly number[];
  switch (storageOf(type)) {
    case 'BOOLEAN':
      return new Uint8Array(numbers);
    case 'SMALLINT':
      return new Int16Array(numbers);
    case 'INTEGER':
      return new Int32Array(numbers);
    case 'FLOAT':
      return new Float32Array(numbers);
    case 'DOUBLE':
      return new Float64Array(numbers);
    case 'DATE':
      return new Int32Array(numbers.map((days) => Math.max(-DATE_INFINITY, Math.min(DATE_INFINITY, days))));
    case 'DECIMAL':
      return decimalItems(type, values as readonly (string | null)[]);
    case 'INTERVAL':
      return intervalItems(values as readonly (Interval | null)[]);
    case 'UUID':
      return uuidItems(values as readonly (string | null)[]);
    default:
      return longItems(values as readonly (bigint | number | null)[], storageOf(type) === 'TIMESTAMP');
  }
}

function longItems(values: readonly (bigint | number | null)[], timestamps: boolean): BigInt64Array {
  const items = new BigInt64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value === null) continue;
    if (timestamps && value > TIMESTAMP_INFINITY)
      throw new PgError('datetime_field_overflow', 'timestamp out of range');
    items[row] = typeof value === 'bigint' ? value : BigInt(value);
  }
  return items;
}

function decimalItems(type: PgType, values: readonly (string | null)[]): ArrayBufferView {
  const { precision, scale } = numericForm(type) as { precision: number; scale: number };
  const units = values.map((text) => (text === null ? 0n : decimalUnits(text, precision, scale)));
  if (precision <= 4) return new Int16Array(units.map(Number));
  if (precision <= 9) return new Int32Array(units.map(Number));
  if (precision <= 18) return new BigInt64Array(units);
  const halves = new BigInt64Array(units.length * 2);
  units.forEach((value, row) => {
    halves[row * 2] = value;
    halves[row * 2 + 1] = value >> 64n;
  });
  return halves;
}

function intervalItems(values: readonly (Interval | null)[]): DataView {
  const items = new DataView(new ArrayBuffer(values.length * 16));
  values.forEach((value, row) => {
    if (value === null) return;
    items.setInt32(row * 16, value.months, true);
    items.setInt32(row * 16 + 4, value.days, true);
    items.setBigInt64(row * 16 + 8, value.micros, true);
  });
  return items;
}

function uuidItems(values: readonly (string | null)[]): Buffer {
  const items = Buffer.alloc(values.length * 16);
  values.forEach((value, row) => {
    if (value === null) return;
    items.write(value.replaceAll('-', ''), row * 16, 16, 'hex');
    items[row * 16] ^= 0x80;
    items.subarray(row * 16, row * 16 + 16).reverse();
  });
  return items;
}
