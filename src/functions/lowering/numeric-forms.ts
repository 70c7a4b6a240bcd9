import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { MAX_DECIMAL_DIGITS, numericForm, type NumericForm, type PgType } from '../../types/pg-type.js';

export type DecimalForm = Extract<NumericForm, { as: 'decimal' }>;

export const TEXT_FORM: NumericForm = { as: 'text' };
export const FLOAT_FORM: NumericForm = { as: 'float' };
/** The digits that a float form stands for. */
export const FLOAT_DIGITS = 15;
/** The widest decimal that the engine keeps in 64 bits. */
export const NARROW_DIGITS = 18;
/** A decimal cut down to 38 digits must still leave this many before the point. */
const MIN_WHOLE_DIGITS = 20;

export function inForm(type: PgType, form: NumericForm): PgType {
  return { ...type, form };
}

export function numericIn(sql: EngineSql, form: NumericForm): Operand {
  return { sql, type: inForm(T.numeric, form) };
}

export function formOf(operand: Operand): NumericForm {
  return numericForm(operand.type);
}

/** The type with the choice of a form left open. */
export function formless(type: PgType): PgType {
  return type.form ? { ...type, form: undefined } : type;
}

/** A numeric as arrays, records and JavaScript results hold it. Other types are unchanged. */
export function asTextForm(type: PgType): PgType {
  return type.kind === 'numeric' ? inForm(type, TEXT_FORM) : type;
}

export function formOfValue(value: string | null): NumericForm {
  const match = /^-?(\d+)(?:\.(\d+))?$/.exec(value ?? '0');
  if (!match) return TEXT_FORM;
  const scale = match[2]?.length ?? 0;
  const precision = match[1].length + scale;
  return precision <= MAX_DECIMAL_DIGITS ? { as: 'decimal', precision, scale } : TEXT_FORM;
}

export function wholeDigits(form: DecimalForm): number {
  return form.precision - form.scale;
}

/** Undefined when the scale would leave too little room for the whole part. */
export function decimalForm(whole: number, scale: number, trim?: boolean): DecimalForm | undefined {
  if (Math.min(whole, MIN_WHOLE_DIGITS) + scale > MAX_DECIMAL_DIGITS) return undefined;
  const precision = Math.min(Math.max(whole, 1) + scale, MAX_DECIMAL_DIGITS);
  return trim && scale > 0 ? { as: 'decimal', precision, scale, trim } : { as: 'decimal', precision, scale };
}

export function decimalSql(sql: EngineSql, { precision, scale }: { precision: number; scale: number }): EngineSql {
  return esql`CAST(${sql} AS DECIMAL(${precision},${scale}))`;
}

/** The form that holds each of these numerics. */
export function commonForm(operands: readonly Operand[]): NumericForm {
  const present = operands.filter((operand) => operand.constant !== null);
  const forms = present.map(formOf);
  if (forms.some((form) => form.as === 'text')) return TEXT_FORM;
  const decimals = forms.filter((form) => form.as === 'decimal');
  if (decimals.length < forms.length) return FLOAT_FORM;
  const scale = decimals.reduce((most, form) => Math.max(most, form.scale), 0);
  const whole = decimals.reduce((most, form) => Math.max(most, wholeDigits(form)), 1);
  const trim = decimals.some((form) => form.trim || form.scale !== scale);
  return decimalForm(whole, scale, trim) ?? TEXT_FORM;
}

const displayScales = new WeakMap<Operand, EngineSql>();

/** SQL for the number of decimals that Postgres prints for a decimal, where that is known. */
export function displayScale(operand: Operand): EngineSql | undefined {
  if (operand.type.kind !== 'numeric') return undefined;
  const form = formOf(operand);
  if (form.as !== 'decimal') return undefined;
  return form.trim ? displayScales.get(operand) : esql`${form.scale}`;
}

/** Set for a `trim` decimal whose scale is followed row by row, so that it prints as in Postgres after all. */
export function varyingScale(operand: Operand): EngineSql | undefined {
  return displayScales.get(operand);
}

export function withDisplayScale(operand: Operand, scale: EngineSql | undefined): Operand {
  const form = operand.type.form;
  if (scale !== undefined && form?.as === 'decimal' && form.trim) displayScales.set(operand, scale);
  return operand;
}

const ownTexts = new WeakMap<Operand, () => EngineSql>();

/** For a `trim` decimal whose scale would cost a second evaluation: other SQL, for when only its text is wanted. */
export function withOwnText(operand: Operand, text: (() => EngineSql) | undefined): Operand {
  const form = operand.type.form;
  if (text && form?.as === 'decimal' && form.trim) ownTexts.set(operand, text);
  return operand;
}

export function ownText(operand: Operand): (() => EngineSql) | undefined {
  return ownTexts.get(operand);
}

/** Gives `result` the scale that `combine` works out from those of `operands`, if they are all known. */
export function withScaleFrom(
  result: Operand,
  operands: readonly Operand[],
  combine: (scales: EngineSql[]) => EngineSql,
): Operand {
  const form = result.type.form;
  if (form?.as !== 'decimal' || !form.trim) return result;
  const scales = operands.map(displayScale).filter((scale) => scale !== undefined);
  return scales.length === operands.length ? withDisplayScale(result, combine(scales)) : result;
}

/** The same value under another type of the same physical form. */
export function relabel(operand: Operand, type: PgType): Operand {
  const held = type.kind === 'numeric' ? inForm(type, formOf(operand)) : type;
  return withOwnText(withDisplayScale({ ...operand, type: held }, varyingScale(operand)), ownText(operand));
}

/** Rounds a double at the fifteenth significant digit of `magnitude`, which takes away the noise of its arithmetic. */
export function denoised(sql: EngineSql, magnitude = esql`abs(${sql})`): EngineSql {
  return esql`round(${sql}, CAST(${FLOAT_DIGITS - 1} - floor(log10(least(${magnitude} + 1e-290, 1e14))) AS INTEGER))`;
}

export function withoutTrailingZeros(text: EngineSql): EngineSql {
  return esql`(CASE WHEN contains(${text}, '.') THEN rtrim(rtrim(${text}, '0'), '.') ELSE ${text} END)`;
}

/** A decimal's text with only `shown` of its `scale` decimals, the others being zeros. */
export function withDecimals(text: EngineSql, scale: number, shown: EngineSql): EngineSql {
  return esql`rtrim(left(${text} || '.', CAST(${shown} AS INTEGER) - ${scale + 1}), '.')`;
}

/** A whole number of at most 15 digits, given as a double, with its point moved `scale` places to the left. */
export function scaledDown(sql: EngineSql, scale: number): EngineSql {
  const whole = esql`CAST(CAST(${sql} AS BIGINT) AS DECIMAL(${NARROW_DIGITS},0))`;
  if (scale === 0) return whole;
  return esql`(${whole} * ${decimalSql(esql`'0.${'1'.padStart(scale, '0')}'`, { precision: scale + 1, scale })})`;
}
