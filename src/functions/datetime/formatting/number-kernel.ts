/**
 * `to_char` of decimals by one template. Numbers of one shape, that is with the same sign, length and trailing zeros,
 * differ only in their digits. So `formatNumber` lays each shape out once, and each row's digits are put in their places.
 */

import type { RowKernel } from '../../../engine/kernel.js';
import { formatNumber } from './number-writer.js';

const ZERO = 0x30;
/** A double holds every whole number of this many digits. */
const MOST_DIGITS = 15;
const MOST_UNITS = 10 ** MOST_DIGITS;

interface Layout {
  readonly bytes: Buffer;
  /** Where the digits go, last first, without the trailing zeros of the decimals. None for a number that overflows. */
  readonly places: readonly number[];
}

/** The argument has `decimals` decimals, as the template has. The template's text must not depend on any one digit. */
export function numberKernel(template: string, decimals: number): RowKernel {
  const layouts: (Layout | undefined)[] = [];
  const digits = new Uint8Array(MOST_DIGITS + 1);
  return {
    over(columns) {
      const unitsOf = columns.units(0);
      return (row, results) => {
        const units = unitsOf(row);
        if (Math.abs(units) >= MOST_UNITS) return false;
        const count = putDigits(Math.abs(units), decimals, digits);
        let zeros = 0;
        while (zeros < decimals && digits[zeros] === 0) zeros++;
        const shape = (count * (MOST_DIGITS + 1) + zeros) * 2 + Number(units < 0);
        const { bytes, places } = (layouts[shape] ??= layoutOf(template, units < 0, count - decimals, decimals, zeros));

        const { buffer, length: start } = results.roomFor(bytes.length);
        for (let at = 0; at < bytes.length; at++) buffer[start + at] = bytes[at];
        for (let at = 0; at < places.length; at++) buffer[start + places[at]] = ZERO + digits[zeros + at];
        results.addWritten(bytes.length);
        return true;
      };
    },
  };
}

/** Last first, and at least `least` of them. Gives how many they are. */
function putDigits(size: number, least: number, digits: Uint8Array): number {
  let count = 0;
  for (let rest = size; rest > 0 || count < least; count++) {
    const higher = rest < 2 ** 31 ? ((rest | 0) / 10) | 0 : Math.floor(rest / 10);
    digits[count] = rest - higher * 10;
    rest = higher;
  }
  return count;
}

/** The places are where a number of ones and a number of twos differ. */
function layoutOf(template: string, isNegative: boolean, whole: number, decimals: number, zeros: number): Layout {
  const [bytes, other] = ['1', '2'].map((digit) => {
    const fraction = decimals > 0 ? `.${digit.repeat(decimals - zeros).padEnd(decimals, '0')}` : '';
    return Buffer.from(formatNumber(`${isNegative ? '-' : ''}${digit.repeat(whole) || '0'}${fraction}`, template));
  });
  return { bytes, places: [...bytes.keys()].filter((at) => bytes[at] !== other[at]).reverse() };
}
