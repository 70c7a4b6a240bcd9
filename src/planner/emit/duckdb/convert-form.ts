import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import {
  decimalText,
  formOf,
  inForm,
  numericIn,
  TEXT_FORM,
  wholeDigits,
  type DecimalForm,
} from '../../../functions/lowering/numeric-forms.js';
import { asDecimal } from '../../../functions/numeric/fixed-point.js';
import {
  fixedScaleOf,
  formulaOf,
  isPresentSql,
  wholeDigitsOf,
  withFormula,
} from '../../../functions/numeric/formula.js';
import { decimalOfText, estimatedRounding, roundFixed } from '../../../functions/numeric/rounding.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { numericModifiers, numericTypmod, withTypmod, type NumericForm } from '../../../types/pg-type.js';
import { applyTypmod } from '../../../types/typmod.js';
import type { Value } from '../../../types/value.js';
import type { Context } from './context.js';

/** A numeric in another form. A decimal form with fewer decimals rounds it, and one that is too narrow refuses it. */
export function convertForm(context: Context, operand: Operand, to: NumericForm): Operand {
  if (operand.type.kind !== 'numeric') return operand;
  const from = formOf(operand);
  const type = inForm(operand.type, to);
  if (operand.constant === null || (operand.constant !== undefined && to.as === 'text')) {
    return context.literal(operand.constant, type);
  }
  if (to.as === 'decimal') return context.once([operand], ([value]) => ({ ...toDecimal(context, value, to), type }));
  // The text leaves its formula behind, and so compares with other texts as they do with one another.
  return { sql: from.as === 'text' ? esql`${operand.sql}` : decimalText(operand.sql, from), type };
}

/** A value as an array or a record holds it. */
export function toTextForm(context: Context, operand: Operand): Operand {
  return convertForm(context, operand, TEXT_FORM);
}

/** A cast to a numeric(p,s) for which the engine has no decimal. A value that is sure to fit stays as it is held. */
export function toWideNumeric(operand: Operand, typmod: number): Operand | undefined {
  const { precision, scale } = numericModifiers(typmod);
  const formula = formulaOf(operand);
  if (wholeDigitsOf(formula) + 1 > precision - scale) return undefined;
  if (formula.kind !== 'fixed') return fixedScaleOf(formula) === scale ? operand : undefined;
  return fixedScaleOf(formula) === scale ? operand : roundFixed(formula, 'round', scale)?.value;
}

function toDecimal(context: Context, operand: Operand, to: DecimalForm): Operand {
  const formula = formulaOf(operand);
  const fixed = formula.kind === 'fixed' ? formula : undefined;
  const rounded = fixed && fixed.scale > to.scale ? roundFixed(fixed, 'round', to.scale) : fixed;
  if (rounded && rounded.whole <= wholeDigits(to)) {
    const converted = numericIn(asDecimal(rounded, to), to);
    if (converted.sql === operand.sql) return operand;
    // The declared type may be far wider than the values.
    const value = rounded.scale === to.scale ? rounded.value : converted;
    return withFormula(converted, { kind: 'fixed', value, whole: rounded.whole, scale: to.scale });
  }

  const attempt = (value: EngineSql): EngineSql => esql`TRY_CAST(${value} AS DECIMAL(${to.precision},${to.scale}))`;
  let fast: EngineSql | undefined;
  if (rounded) fast = attempt(rounded.value.sql);
  else if (formula.kind === 'text') fast = decimalOfText(operand.sql, to);
  else {
    const estimated = estimatedRounding(formula, 'round', to.scale);
    fast = estimated && attempt(estimated);
  }
  const limits = withTypmod(T.numeric, numericTypmod(to.precision, to.scale));
  const fit = (value: string): Value => {
    const fitted = applyTypmod(limits, value, true);
    if (fitted !== 'NaN') return fitted;
    throw new PgError('feature_not_supported', 'NaN is not supported in a numeric with a precision');
  };
  const exact = context.udf(fit, [operand], inForm(T.numeric, to), { rare: fast !== undefined });
  if (!fast) return exact;
  return numericIn(esql`(CASE WHEN ${isPresentSql(formula)} THEN coalesce(${fast}, ${exact.sql}) END)`, to);
}
