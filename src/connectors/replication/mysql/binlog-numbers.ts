/** The packed forms of MySQL's decimals, dates and times, as the text that a SELECT prints for them. */

const GROUP_DIGITS = 9;
const BYTES_FOR_DIGITS = [0, 1, 1, 2, 2, 3, 3, 4, 4, 4];
const TWO_DIGITS = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, '0'));

const padded = (number: number, width: number): string => String(number).padStart(width, '0');
const bytesFor = (digits: number): number =>
  Math.floor(digits / GROUP_DIGITS) * 4 + BYTES_FOR_DIGITS[digits % GROUP_DIGITS];

export function decimalBytes(precision: number, scale: number): number {
  return bytesFor(precision - scale) + bytesFor(scale);
}

/** Groups of nine digits, outward from the point. The first bit is flipped, and all bits of a negative number. */
export function decimalText(bytes: Buffer, start: number, precision: number, scale: number): string {
  const mask = bytes[start] & 0x80 ? 0 : 0xff;
  let at = start;
  const group = (digits: number): string => {
    let value = 0;
    for (const end = at + BYTES_FOR_DIGITS[digits]; at < end; at++)
      value = value * 256 + (bytes[at] ^ mask ^ (at === start ? 0x80 : 0));
    return padded(value, digits);
  };
  let [whole, fraction] = ['', ''];
  for (let left = precision - scale; left > 0;) {
    const digits = left % GROUP_DIGITS || GROUP_DIGITS;
    whole += group(digits);
    left -= digits;
  }
  for (let left = scale; left > 0; left -= GROUP_DIGITS) fraction += group(Math.min(left, GROUP_DIGITS));
  return `${mask ? '-' : ''}${whole.replace(/^0+/, '') || '0'}${scale > 0 ? `.${fraction}` : ''}`;
}

export const fractionBytes = (digits: number): number => (digits + 1) >> 1;

export function fractionText(micros: number, digits: number): string {
  return digits === 0 ? '' : `.${padded(micros, 6).slice(0, digits)}`;
}

function readFraction(bytes: Buffer, at: number, digits: number): string {
  const width = fractionBytes(digits);
  return width === 0 ? '' : fractionText(bytes.readUIntBE(at, width) * 100 ** (3 - width), digits);
}

const day = (year: number, month: number, date: number): string =>
  `${padded(year, 4)}-${TWO_DIGITS[month]}-${TWO_DIGITS[date]}`;

/** Hours, then six bits each of minutes and seconds. */
export function clockText(packed: number): string {
  return `${padded(packed >> 12, 2)}:${TWO_DIGITS[(packed >> 6) & 63]}:${TWO_DIGITS[packed & 63]}`;
}

export function dateText(bytes: Buffer, at: number): string {
  const packed = bytes.readUIntLE(at, 3);
  return day(packed >> 9, (packed >> 5) & 15, packed & 31);
}

/** Thirteen months a year, five bits of day, and seventeen of time. */
export function packedDatetimeText(packed: number): string {
  const date = Math.floor(packed / 2 ** 17);
  const months = date >> 5;
  return `${day(Math.floor(months / 13), months % 13, date & 31)} ${clockText(packed % 2 ** 17)}`;
}

export function datetimeText(bytes: Buffer, at: number, digits: number): string {
  return packedDatetimeText(bytes.readUIntBE(at, 5) - 2 ** 39) + readFraction(bytes, at + 5, digits);
}

/** In UTC. Second 0 stands for the zero date. */
export function secondsText(seconds: number): string {
  return seconds === 0 ? '0000-00-00 00:00:00' : new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ');
}

export function timestampText(bytes: Buffer, at: number, digits: number): string {
  const [seconds, fraction] = [bytes.readUInt32BE(at), readFraction(bytes, at + 4, digits)];
  return (seconds === 0 && /[1-9]/.test(fraction) ? '1970-01-01 00:00:00' : secondsText(seconds)) + fraction;
}

/** The clock and its fraction are one signed number, so a negative time borrows from its seconds. */
export function timeText(bytes: Buffer, at: number, digits: number): string {
  const width = fractionBytes(digits);
  const unit = 256 ** width;
  const signed = bytes.readUIntBE(at, 3 + width) - 2 ** 23 * unit;
  const size = Math.abs(signed);
  const fraction = fractionText((size % unit) * 100 ** (3 - width), digits);
  return `${signed < 0 ? '-' : ''}${clockText(Math.floor(size / unit))}${fraction}`;
}

/** Tables made before MySQL 5.6 hold these as decimal digits. */
export function oldDatetimeText(bytes: Buffer, at: number): string {
  const digits = String(bytes.readBigUInt64LE(at)).padStart(14, '0');
  return digits.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3 $4:$5:$6');
}

export function oldTimeText(bytes: Buffer, at: number): string {
  const signed = bytes.readIntLE(at, 3);
  return (signed < 0 ? '-' : '') + padded(Math.abs(signed), 6).replace(/(..)(..)$/, ':$1:$2');
}
