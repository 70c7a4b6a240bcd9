import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { MAX_DECIMAL_DIGITS, numericForm, type NumericForm, type PgType } from '../../types/pg-type.js';

/** The two ways that the engine holds a numeric. Both print exactly as Postgres prints the value. */

export type DecimalForm = Extract<NumericForm, { as: 'decimal' }>;

export const TEXT_FORM: NumericForm = { as: 'text' };
/** The widest decimal that the engine keeps in 64 bits. */
export const NARROW_DIGITS = 18;

export function inForm(type: PgType, form: NumericForm): PgType {
  return { ...type, form };
}

export const TEXT_NUMERIC = inForm(T.numeric, TEXT_FORM);

export function numericIn(sql: EngineSql, form: NumericForm): Operand {
  return { sql, type: inForm(T.numeric, form) };
}

export function formOf(operand: Operand): NumericForm {
  return numericForm(operand.type);
}

export function hasTextForm(args: readonly Operand[]): boolean {
  return args.some((arg) => arg.type.kind === 'numeric' && formOf(arg).as === 'text');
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
  return (match && decimalForm(match[1].length, match[2]?.length ?? 0)) ?? TEXT_FORM;
}

export function wholeDigits(form: DecimalForm): number {
  return form.precision - form.scale;
}

/** Undefined when the engine has no decimal with that many digits before and after the point. */
export function decimalForm(whole: number, scale: number): DecimalForm | undefined {
  const precision = Math.max(whole + scale, 1);
  return precision <= MAX_DECIMAL_DIGITS ? { as: 'decimal', precision, scale } : undefined;
}

export function decimalSql(sql: EngineSql, { precision, scale }: { precision: number; scale: number }): EngineSql {
  return esql`CAST(${sql} AS DECIMAL(${precision},${scale}))`;
}

/** The same value under another type of the same physical form. */
export function relabel(operand: Operand, type: PgType): Operand {
  return { ...operand, type: type.kind === 'numeric' ? inForm(type, formOf(operand)) : type };
}

export function decimalText(sql: EngineSql, form: DecimalForm): EngineSql {
  const text = esql`CAST(${sql} AS VARCHAR)`;
  // With no room for a whole part, the engine leaves out the zero before the point.
  return wholeDigits(form) > 0 ? text : esql`replace(${text}, '.', '0.')`;
}

export function withoutTrailingZeros(text: EngineSql): EngineSql {
  return esql`(CASE WHEN ends_with(${text}, '0') AND contains(${text}, '.') THEN rtrim(rtrim(${text}, '0'), '.') ELSE ${text} END)`;
}

/** The number of decimals in a numeric's text. With no point, the remainder is zero. */
export function scaleOfText(text: EngineSql): EngineSql {
  return esql`((strlen(${text}) - strpos(${text}, '.')) % strlen(${text}))`;
}

/** Whether a numeric's text is neither NaN nor an infinity. */
export function isFiniteText(text: EngineSql): EngineSql {
  return esql`(${text} < 'A' AND ${text} <> '-Infinity')`;
}
