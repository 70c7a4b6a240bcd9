import type { PrecisionStatistics } from '../../didgets/records.js';
import type { Operand } from '../../engine/operand.js';
import { decimalForm, decimalSql, NARROW_DIGITS, scaleOfText } from '../lowering/numeric-forms.js';
import { fixedPoint } from './fixed-point.js';
import { isExactNumber, leafOf, withFormula } from './formula.js';

/** Values with more digits than this, and NaN, are read with no help from the statistics. */
const MOST_DIGITS = 90;

/** A stored column, with what its precision statistics say. Its values mostly have far fewer digits than its type. */
export function storedNumber(column: Operand, statistics: PrecisionStatistics | undefined): Operand {
  if (!statistics || !isExactNumber(column)) return column;
  const { whole, leastScale, scale } = statistics;
  const declared = leafOf(column);
  if (declared.kind === 'fixed') return whole < declared.whole ? withFormula(column, { ...declared, whole }) : column;
  if (whole + scale > MOST_DIGITS) return column;
  if (whole + scale > NARROW_DIGITS) return withFormula(column, { ...declared, digits: { whole, scale } });
  const form = decimalForm(whole, scale)!;
  const displayScale = leastScale < scale ? scaleOfText(column.sql) : undefined;
  return withFormula(column, fixedPoint(decimalSql(column.sql, form), form, displayScale));
}
