import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { MAX_DECIMAL_DIGITS } from '../../types/pg-type.js';
import {
  decimalForm,
  decimalSql,
  denoised,
  FLOAT_DIGITS,
  FLOAT_FORM,
  formOf,
  inForm,
  NARROW_DIGITS,
  numericIn,
  scaledDown,
  wholeDigits,
  withScaleFrom,
  type DecimalForm,
} from '../lowering/numeric-forms.js';
import type { Lower, Lowering } from '../registry/routine.js';
import { checkedDivision } from './errors.js';

/** Native arithmetic on the decimal and float forms. Each lowering leaves the text form to JavaScript. */

export function asDouble(operand: Operand, lowering: Lowering): EngineSql {
  return lowering.cast(operand, inForm(T.numeric, FLOAT_FORM)).sql;
}

export function hasTextForm(args: readonly Operand[]): boolean {
  return args.some((arg) => arg.type.kind === 'numeric' && formOf(arg).as === 'text');
}

function decimalForms(args: readonly Operand[]): DecimalForm[] | undefined {
  const forms = args.map(formOf);
  return forms.every((form) => form.as === 'decimal') ? forms : undefined;
}

/** The engine keeps a result in 64 bits when its operands are, so one that needs more must be widened first. */
function widened(operand: Operand, form: DecimalForm, result: DecimalForm): EngineSql {
  if (result.precision <= NARROW_DIGITS || form.precision > NARROW_DIGITS) return operand.sql;
  return decimalSql(operand.sql, { precision: NARROW_DIGITS + 1, scale: form.scale });
}

const greatest = (scales: EngineSql[]): EngineSql => esql`greatest(${joinSql(scales)})`;

export function lowerSum(sign: '+' | '-'): Lower {
  return (args, lowering) => {
    if (hasTextForm(args)) return undefined;
    const forms = decimalForms(args);
    if (!forms) {
      // Cancellation would promote the noise of the operands to significant digits.
      const [a, b] = args.map((arg) => asDouble(arg, lowering));
      return numericIn(denoised(esql`(${a} ${sign} ${b})`, esql`greatest(abs(${a}), abs(${b})) / 10`), FLOAT_FORM);
    }
    const [left, right] = forms;
    const whole = Math.max(wholeDigits(left), wholeDigits(right)) + 1;
    const form = decimalForm(whole, Math.max(left.scale, right.scale), left.trim || right.trim);
    if (!form) return undefined;
    const sql = decimalSql(esql`${widened(args[0], left, form)} ${sign} ${args[1].sql}`, form);
    return withScaleFrom(numericIn(sql, form), args, greatest);
  };
}

export const lowerProduct: Lower = (args, lowering) => {
  if (hasTextForm(args)) return undefined;
  const forms = decimalForms(args);
  if (!forms)
    return numericIn(
      esql`(${joinSql(
        args.map((arg) => asDouble(arg, lowering)),
        ' * ',
      )})`,
      FLOAT_FORM,
    );
  const [left, right] = forms;
  const form = decimalForm(wholeDigits(left) + wholeDigits(right), left.scale + right.scale, left.trim || right.trim);
  if (!form) return undefined;
  const sql = decimalSql(esql`${widened(args[0], left, form)} * ${args[1].sql}`, form);
  return withScaleFrom(numericIn(sql, form), args, (scales) => esql`(${joinSql(scales, ' + ')})`);
};

/** Decimals are divided as whole numbers of their least unit, so that an exact quotient comes out exact. */
export const lowerQuotient: Lower = (args, lowering) => {
  if (hasTextForm(args)) return undefined;
  const scale = Math.max(...(decimalForms(args) ?? [{ scale: 0 }]).map((form) => form.scale));
  const [a, b] = args.map((arg) =>
    scale ? esql`round(${asDouble(arg, lowering)} * 1e${scale})` : asDouble(arg, lowering),
  );
  return numericIn(checkedDivision(args[0], args[1], esql`${a} / ${b}`), FLOAT_FORM);
};

export const lowerRemainder: Lower = (args) => {
  const forms = decimalForms(args);
  if (!forms) return undefined;
  const [left, right] = forms;
  const scale = Math.max(left.scale, right.scale);
  const whole = Math.max(wholeDigits(left), wholeDigits(right));
  const form = decimalForm(whole, scale, left.trim || right.trim);
  if (!form || whole + scale > MAX_DECIMAL_DIGITS) return undefined;
  const sql = checkedDivision(args[0], args[1], decimalSql(esql`${args[0].sql} % ${args[1].sql}`, form));
  return withScaleFrom(numericIn(sql, form), args, greatest);
};

/** For functions that change only the sign. */
export function lowerSigned(build: (sql: EngineSql) => EngineSql): Lower {
  return ([value]) =>
    hasTextForm([value])
      ? undefined
      : withScaleFrom(numericIn(build(value.sql), formOf(value)), [value], ([scale]) => scale);
}

/** round, trunc, floor or ceil, to a constant number of decimals. */
export function lowerRounding(name: 'round' | 'trunc' | 'floor' | 'ceil'): Lower {
  return ([value, digits], lowering) => {
    const from = formOf(value);
    const places = digits ? Number(digits.constant) : 0;
    if (from.as === 'text' || !(Math.abs(places) <= FLOAT_DIGITS)) return undefined;
    const scale = Math.max(places, 0);
    if (from.as === 'float') {
      const form: DecimalForm = { as: 'decimal', precision: MAX_DECIMAL_DIGITS, scale };
      const scaled = places < 0 ? esql`(${value.sql} / 1e${-places})` : esql`(${value.sql} * 1e${places})`;
      const rounded = esql`${name}(${denoised(scaled)})${places < 0 ? ` * 1e${-places}` : ''}`;
      const small = esql`abs(${places < 0 ? value.sql : scaled}) < 1e14`;
      const rare = lowering.cast({ sql: lowering.fallback(), type: T.numeric }, inForm(T.numeric, form)).sql;
      const fast = decimalSql(scaledDown(rounded, scale), form);
      return numericIn(esql`(CASE WHEN ${small} THEN ${fast} WHEN ${value.sql} IS NOT NULL THEN ${rare} END)`, form);
    }
    const form = decimalForm(wholeDigits(from) + 1, scale);
    const roomy = decimalForm(wholeDigits(from) + 1, from.scale);
    if (!form || !roomy) return undefined;
    if (places >= from.scale) return numericIn(decimalSql(value.sql, form), form);
    const rounded = decimalSql(esql`${name}(${decimalSql(value.sql, roomy)}${digits ? `, ${places}` : ''})`, form);
    // Where every digit is rounded away, the engine gives 0 even for NULL.
    return numericIn(places < 0 ? esql`(CASE WHEN ${value.sql} IS NOT NULL THEN ${rounded} END)` : rounded, form);
  };
}

/** Runs the float8 function of the same name. Its errors are the same. */
export function lowerThroughDouble(signature: string): Lower {
  return (args, lowering) => {
    if (hasTextForm(args)) return undefined;
    const doubles = args.map((arg) => ({ sql: asDouble(arg, lowering), type: T.float8 }));
    return numericIn(lowering.call(signature, ...doubles).sql, FLOAT_FORM);
  };
}
