import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import {
  decimalForm,
  decimalSql,
  decimalText,
  formOf,
  inForm,
  NARROW_DIGITS,
  numericIn,
  TEXT_FORM,
  wholeDigits,
  type DecimalForm,
} from '../lowering/numeric-forms.js';
import { fixedPointsOf, withFormula, type FixedPoint } from './formula.js';

/** Arithmetic in the engine's decimals. Each operation gives undefined where its result could pass 38 digits. */

export function fixedPoint(sql: EngineSql, form: DecimalForm, displayScale?: EngineSql): FixedPoint {
  return { kind: 'fixed', value: numericIn(sql, form), whole: wholeDigits(form), scale: form.scale, displayScale };
}

/** The smallest decimal that holds the value. The engine computes many times faster with up to 18 digits. */
export function narrowestForm({ whole, scale }: FixedPoint): DecimalForm {
  return decimalForm(whole, scale)!;
}

/** The form to compute in: the value's own if that is narrow already, since each cast costs as much as an addition. */
function workingForm(fixed: FixedPoint): DecimalForm {
  const own = ownForm(fixed);
  return own && own.precision <= NARROW_DIGITS ? own : narrowestForm(fixed);
}

function ownForm({ value }: FixedPoint): DecimalForm | undefined {
  const form = value.type.kind === 'numeric' ? formOf(value) : undefined;
  return form?.as === 'decimal' ? form : undefined;
}

export function asDecimal(fixed: FixedPoint, form = workingForm(fixed)): EngineSql {
  const { sql, constant } = fixed.value;
  const own = ownForm(fixed);
  if (own?.precision === form.precision && own.scale === form.scale) return sql;
  return constant === undefined ? decimalSql(sql, form) : literal(constant, inForm(T.numeric, form));
}

export function displayScaleOf(fixed: FixedPoint): EngineSql {
  return fixed.displayScale ?? esql`${fixed.scale}`;
}

/** A decimal, or where the display scale varies, the text. */
export function fixedOperand(fixed: FixedPoint): Operand {
  const form = workingForm(fixed);
  const decimal = asDecimal(fixed);
  if (!fixed.displayScale) {
    const isAllInType = !fixed.isTotal && decimal === fixed.value.sql && fixed.whole === wholeDigits(form);
    return isAllInType ? numericIn(decimal, form) : withFormula(numericIn(decimal, form), fixed);
  }
  const length = esql`CAST(${fixed.displayScale} AS INTEGER) - ${form.scale + 1}`;
  const text = esql`rtrim(left(${decimalText(decimal, form)} || '.', ${length}), '.')`;
  return withFormula(numericIn(text, TEXT_FORM), fixed);
}

/** The engine keeps a result in 64 bits when its operands are, so for one that needs more an operand is widened first. */
function widened(fixed: FixedPoint, result: DecimalForm): EngineSql {
  const own = workingForm(fixed);
  const isNarrow = result.precision <= NARROW_DIGITS || own.precision > NARROW_DIGITS;
  return asDecimal(fixed, isNarrow ? own : { ...own, precision: NARROW_DIGITS + 1 });
}

/** A result of at most `form`'s digits. A narrow one stays in the type of `precision` digits that the engine gives it. */
function resultOf(sql: EngineSql, form: DecimalForm, precision: number, displayScale?: EngineSql): FixedPoint {
  const held = form.precision > NARROW_DIGITS ? form : { ...form, precision: Math.min(precision, NARROW_DIGITS) };
  return { ...fixedPoint(decimalSql(sql, held), held, displayScale), whole: wholeDigits(form) };
}

function combinedScale(
  args: readonly FixedPoint[],
  combine: (scales: EngineSql[]) => EngineSql,
): EngineSql | undefined {
  return args.some((arg) => arg.displayScale) ? combine(args.map(displayScaleOf)) : undefined;
}

function greatestScale(args: readonly FixedPoint[]): EngineSql | undefined {
  const most = Math.max(...args.map(({ scale }) => scale));
  if (args.some(({ scale, displayScale }) => !displayScale && scale === most)) return undefined;
  return combinedScale(args, (scales) => esql`greatest(${joinSql(scales)})`);
}

export function fixedSum(left: FixedPoint, sign: '+' | '-', right: FixedPoint): FixedPoint | undefined {
  const form = decimalForm(Math.max(left.whole, right.whole) + 1, Math.max(left.scale, right.scale));
  if (!form) return undefined;
  const precision = Math.max(...[left, right].map((side) => wholeDigits(workingForm(side)))) + 1 + form.scale;
  return resultOf(
    esql`${widened(left, form)} ${sign} ${asDecimal(right)}`,
    form,
    precision,
    greatestScale([left, right]),
  );
}

export function fixedProduct(left: FixedPoint, right: FixedPoint): FixedPoint | undefined {
  const form = decimalForm(left.whole + right.whole, left.scale + right.scale);
  if (!form) return undefined;
  const precision = workingForm(left).precision + workingForm(right).precision;
  const displayScale = combinedScale([left, right], (scales) => esql`(${joinSql(scales, ' + ')})`);
  return resultOf(esql`${widened(left, form)} * ${asDecimal(right)}`, form, precision, displayScale);
}

/** NULL where the divisor is zero. */
export function fixedRemainder(left: FixedPoint, right: FixedPoint): FixedPoint | undefined {
  const form = decimalForm(Math.max(left.whole, right.whole), Math.max(left.scale, right.scale));
  if (!form) return undefined;
  const remainder = decimalSql(esql`${asDecimal(left, form)} % ${asDecimal(right, form)}`, form);
  return fixedPoint(remainder, form, greatestScale([left, right]));
}

/** Several values as decimals of one type, for a choice between them. */
export interface AlignedDecimals {
  readonly form: DecimalForm;
  readonly values: readonly EngineSql[];
  /** Set unless they all print with the scale of `form`. */
  readonly displayScales?: readonly EngineSql[];
}

export function alignDecimals(operands: readonly Operand[]): AlignedDecimals | undefined {
  const all = fixedPointsOf(operands);
  if (!all) return undefined;
  const present = all.filter(({ value }) => value.constant !== null);
  const scale = present.reduce((most, fixed) => Math.max(most, fixed.scale), 0);
  const whole = present.reduce((most, fixed) => Math.max(most, fixed.whole), 0);
  const form = decimalForm(whole, scale);
  if (!form) return undefined;
  const varies = present.some((fixed) => fixed.displayScale !== undefined || fixed.scale !== scale);
  return {
    form,
    values: all.map((fixed) => asDecimal(fixed, form)),
    displayScales: varies ? all.map(displayScaleOf) : undefined,
  };
}

/** `pick` chooses among the values, and then in the same way among their display scales. */
export function pickDecimal(aligned: AlignedDecimals, pick: (parts: readonly EngineSql[]) => EngineSql): Operand {
  const { form, values, displayScales } = aligned;
  return fixedOperand(fixedPoint(pick(values), form, displayScales && pick(displayScales)));
}
