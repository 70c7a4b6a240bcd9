/** Arithmetic on `money` in doubles, which hold all but the largest amounts' cents exactly. */

import type { KernelColumns, KernelResults, RowKernel } from '../../engine/kernel.js';
import { centsOf } from '../../types/codecs/money.js';

const [DOLLAR, COMMA, MINUS, POINT, ZERO] = Buffer.from('$,-.0');
/** Below this, a sum is exact, and the whole part of a double's quotient is that of the true one. */
const MOST_CENTS = 2 ** 52;
const LONGEST_AMOUNT = 24;

type Constant = string | number | bigint | undefined;
type Reader = (row: number) => number;

function centsReader(columns: KernelColumns, at: number): Reader {
  const cursor = columns.strings(at);
  return (row) => {
    cursor.seek(row);
    const { bytes, start, length } = cursor;
    let cents = 0;
    for (let at = start; at < start + length; at++) if (bytes[at] >= ZERO) cents = cents * 10 + (bytes[at] - ZERO);
    return bytes[start] === MINUS ? -cents : cents;
  };
}

const written = Buffer.alloc(LONGEST_AMOUNT);

/** False for NaN too. */
function addMoney(cents: number, results: KernelResults): boolean {
  if (!(Math.abs(cents) < MOST_CENTS)) return false;
  let at = LONGEST_AMOUNT;
  for (let rest = Math.abs(cents), count = 0; rest > 0 || count < 3; count++) {
    if (count % 3 === 2) written[--at] = count === 2 ? POINT : COMMA;
    const higher = rest < 2 ** 31 ? ((rest | 0) / 10) | 0 : Math.floor(rest / 10);
    written[--at] = ZERO + (rest - higher * 10);
    rest = higher;
  }
  written[--at] = DOLLAR;
  if (cents < 0) written[--at] = MINUS;
  results.add(written, at, LONGEST_AMOUNT);
  return true;
}

/** For an operator that gives money. `compute` gets an amount as its cents, and gives whole cents. */
export function moneyKernel(
  types: readonly [string, string],
  compute: (left: number, right: number) => number,
): (...constants: Constant[]) => RowKernel {
  return (...constants) => ({
    over(columns) {
      let next = 0;
      const [left, right] = types.map((type, side): Reader => {
        const constant = constants[side];
        if (constant === undefined) return type === 'money' ? centsReader(columns, next++) : columns.units(next++);
        const known = Number(type === 'money' ? centsOf(constant as string) : constant);
        return () => known;
      });
      return (row, results) => {
        const a = left(row);
        const b = right(row);
        return Math.abs(a) < MOST_CENTS && Math.abs(b) < MOST_CENTS && addMoney(compute(a, b), results);
      };
    },
  });
}

/** For a cast of a number, of whose least unit `centsPerUnit` is the worth. */
export function toMoneyKernel(centsPerUnit: number): RowKernel {
  return {
    over(columns) {
      const unitsOf = columns.units(0);
      return (row, results) => addMoney(unitsOf(row) * centsPerUnit, results);
    },
  };
}
