/** The text of a decimal, by the quickest way for its width. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { RowKernel } from '../../engine/kernel.js';
import { T } from '../../types/builtin-types.js';
import { decimalText, numericIn } from '../lowering/numeric-forms.js';
import { DigitGroups, GROUP_BASE } from './digit-groups.js';
import { asDecimal, narrowestForm } from './fixed-point.js';
import type { FixedPoint } from './formula.js';
import type { UdfCaller } from './operands.js';
import { isWide } from './wide-decimals.js';

const WORDS = 4;

/** With all the decimals of its scale. */
export function textOfDecimal(fixed: FixedPoint, caller: UdfCaller): EngineSql {
  const form = narrowestForm(fixed);
  const decimal = asDecimal(fixed, form);
  if (!isWide(fixed)) return decimalText(decimal, form);
  const kernel = wideTextKernel(form.scale);
  return caller.udf((text: string) => text, [numericIn(esql`${decimal}`, form)], T.text, { kernel }).sql;
}

function wideTextKernel(scale: number): RowKernel {
  const size = new Uint32Array(WORDS);
  const digits = new DigitGroups();
  return {
    over(columns) {
      const words = columns.wideUnits(0);
      return (row, results) => {
        const isNegative = words[row * WORDS + WORDS - 1] >= 2 ** 31;
        for (let at = 0, carry = 1; at < WORDS; at++) {
          size[at] = isNegative ? ~words[row * WORDS + at] + carry : words[row * WORDS + at];
          if (size[at] !== 0) carry = 0;
        }
        for (let top = WORDS - 1; top >= 0;) {
          if (size[top] === 0) top--;
          else digits.push(divideWords(size, top));
        }
        digits.addTo(results, isNegative, scale);
        return true;
      };
    },
  };
}

/** Divides the words up to `top` by the base of a group, and gives the remainder. */
function divideWords(words: Uint32Array, top: number): number {
  let remainder = 0;
  for (let at = top; at >= 0; at--) {
    const dividend = remainder * 2 ** 32 + words[at];
    words[at] = Math.floor(dividend / GROUP_BASE);
    remainder = dividend - words[at] * GROUP_BASE;
  }
  return remainder;
}
