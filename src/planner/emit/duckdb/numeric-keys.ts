import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import {
  decimalForm,
  decimalSql,
  formOf,
  numericIn,
  TEXT_NUMERIC,
  wholeDigits,
  withoutTrailingZeros,
  type DecimalForm,
} from '../../../functions/lowering/numeric-forms.js';
import { asDecimal } from '../../../functions/numeric/fixed-point.js';
import {
  fixedPointsOf,
  leafOf,
  notedFormula,
  type Digits,
  type FixedPoint,
} from '../../../functions/numeric/formula.js';
import { decimalOfText } from '../../../functions/numeric/rounding.js';
import { comparedWithSubquery, subqueryOf } from '../../../functions/numeric/subquery-values.js';
import { numericAdd, numericCompare, numericRound } from '../../../types/numeric/arithmetic.js';
import { MAX_DECIMAL_DIGITS } from '../../../types/pg-type.js';
import type { Context } from './context.js';

/** Keys by which the engine compares numerics exactly. */

/** A length is written as one character, this far from it. All those around it have four bytes. */
const MIDDLE_CHARACTER = 0x80000;

/** The key for the values of one operand. */
export function numericKey(operand: Operand, ordered: boolean): EngineSql {
  if (formOf(operand).as === 'decimal') return operand.sql;
  const formula = notedFormula(operand);
  if (formula?.kind === 'fixed') return formula.value.sql;
  return ordered ? sortText(operand.sql) : withoutTrailingZeros(operand.sql);
}

/** The sign, the length of the whole part and the digits. A negative number has the last two complemented. */
function sortText(text: EngineSql): EngineSql {
  const length = esql`CAST(strpos(${text} || '.', '.') AS INTEGER)`;
  const digits = withoutTrailingZeros(text);
  return esql`(CASE WHEN ${text} >= 'A' THEN ${text} WHEN ${text} >= '0' THEN concat('2', chr(${MIDDLE_CHARACTER} + ${length}), ${digits})
    WHEN ${text} = '-Infinity' THEN '0'
    ELSE '1' || chr(${MIDDLE_CHARACTER} - ${length}) || translate(${digits}, '0123456789', '9876543210') || '~' END)`;
}

/** Decimals of one type that compare as the operands do, where there are such. */
export function decimalKeys(context: Context, operands: readonly Operand[]): EngineSql[] | undefined {
  const all = fixedPointsOf(operands);
  if (!all) return againstSubquery(context, operands);
  const scale = all.reduce((most, fixed) => Math.max(most, fixed.scale), 0);
  const holding = (wholeOf: (fixed: FixedPoint) => number): DecimalForm | undefined =>
    decimalForm(
      all.reduce((most, fixed) => Math.max(most, wholeOf(fixed)), 0),
      scale,
    );
  // A column that keeps its declared type needs no cast, which would hide a filter from the scan.
  const form = holding((fixed) => (leafOf(fixed.value) as FixedPoint).whole) ?? holding((fixed) => fixed.whole);
  if (form) return all.map((fixed) => asDecimal(fixed, form));

  const widest = decimalForm(MAX_DECIMAL_DIGITS - scale, scale)!;
  const [tooWide, ...others] = all.filter((fixed) => fixed.whole >= wholeDigits(widest));
  if (others.length > 0) return undefined;
  return all.map((fixed) => (fixed === tooWide ? clamped(context, fixed.value, widest) : asDecimal(fixed, widest)));
}

/** A value too large for `form` becomes the largest that it has, which is beyond the other operands too. */
function clamped(context: Context, operand: Operand, form: DecimalForm): EngineSql {
  const largest = decimalSql(esql`'${'9'.repeat(wholeDigits(form))}.${'9'.repeat(form.scale)}'`, form);
  return context.once([operand], ([{ sql, type }]) => ({
    sql: esql`coalesce(TRY_CAST(${sql} AS DECIMAL(${form.precision},${form.scale})), sign(${sql}) * ${largest})`,
    type,
  })).sql;
}

/** For a decimal and the text of a subquery, as in `price > (SELECT avg(price) ...)`. */
function againstSubquery(context: Context, operands: readonly Operand[]): EngineSql[] | undefined {
  const compared = comparedWithSubquery(operands);
  if (!compared) return undefined;
  const { fixed, subquery, form } = compared;
  const onGrid = (value: string): string => nearestOnGrid(value, fixed);
  const text = context.udf(onGrid, [subquery.column], TEXT_NUMERIC);
  const key = subquery.select(context.once([text], ([{ sql }]) => numericIn(decimalOfText(sql, form), form)).sql);
  return operands.map((operand) => (subqueryOf(operand) === subquery ? key : asDecimal(fixed, form)));
}

/** A number with one more digit on each side than `grid`, which compares with every value of it as `value` does. */
function nearestOnGrid(value: string, grid: Digits): string {
  const limit = `1${'0'.repeat(grid.whole)}`;
  if (numericCompare(value, limit) >= 0) return limit;
  if (numericCompare(value, `-${limit}`) <= 0) return `-${limit}`;
  const below = numericRound(value, grid.scale, 'floor');
  return numericCompare(below, value) === 0 ? below : numericAdd(below, `0.${'0'.repeat(grid.scale)}5`);
}
