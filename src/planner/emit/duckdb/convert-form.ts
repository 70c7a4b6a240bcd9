import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import {
  asTextForm,
  commonForm,
  decimalSql,
  denoised,
  displayScale,
  FLOAT_DIGITS,
  formOf,
  inForm,
  NARROW_DIGITS,
  ownText,
  scaledDown,
  TEXT_FORM,
  varyingScale,
  wholeDigits,
  withDecimals,
  withDisplayScale,
  type DecimalForm,
} from '../../../functions/lowering/numeric-forms.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { numericTypmod, withTypmod, type NumericForm } from '../../../types/pg-type.js';
import { applyTypmod } from '../../../types/typmod.js';
import type { Context } from './context.js';

/** A numeric in another form. A decimal form with fewer decimals rounds it, and one that is too narrow refuses it. */
export function convertForm(context: Context, operand: Operand, to: NumericForm): Operand {
  if (operand.type.kind !== 'numeric') return operand;
  const from = formOf(operand);
  const type = inForm(operand.type, to);
  if (operand.constant === null || (operand.constant !== undefined && to.as === 'text')) {
    return context.literal(operand.constant, type);
  }
  if (to.as !== 'decimal' && from.as === to.as) return { ...operand, type };
  const text = to.as === 'text' ? ownText(operand) : undefined;
  if (text) return { sql: text(), type };
  if (to.as === 'float') {
    return {
      sql: esql`CAST(${operand.constant === undefined ? operand.sql : `'${operand.constant}'`} AS DOUBLE)`,
      type,
    };
  }
  const converted = context.once([operand], ([value]) => ({
    sql: to.as === 'text' ? textOf(context, value) : decimalOf(context, value, to),
    type,
  }));
  return withDisplayScale(converted, displayScale(operand));
}

/** A value as an array or a record holds it. */
export function toTextForm(context: Context, operand: Operand): Operand {
  return convertForm(context, operand, TEXT_FORM);
}

/** Values of one type in one physical form, none of them changed. */
export function unifyForms(context: Context, operands: readonly Operand[]): Operand[] {
  if (operands[0]?.type.kind !== 'numeric') return [...operands];
  const form = commonForm(operands);
  return operands.map((operand) => convertForm(context, operand, form));
}

function textOf(context: Context, operand: Operand): EngineSql {
  const form = formOf(operand);
  const { sql } = operand;
  if (form.as === 'text') return sql;
  if (form.as === 'float') {
    const rare = context.udf((value: string) => value, [operand], asTextForm(T.numeric), { rare: true }).sql;
    const plain = esql`printf('%.${FLOAT_DIGITS}g', ${sql})`;
    return esql`(CASE WHEN abs(${sql}) BETWEEN 1e-4 AND 1e14 THEN ${plain} WHEN ${sql} = 0 THEN '0' ELSE ${rare} END)`;
  }
  // With no room for a whole part, the engine leaves out the zero before the point.
  const text =
    wholeDigits(form) > 0 ? esql`CAST(${sql} AS VARCHAR)` : esql`replace(CAST(${sql} AS VARCHAR), '.', '0.')`;
  if (!form.trim || form.scale === 0) return text;
  const shown = varyingScale(operand);
  return shown ? withDecimals(text, form.scale, shown) : esql`rtrim(rtrim(${text}, '0'), '.')`;
}

function decimalOf(context: Context, operand: Operand, to: DecimalForm): EngineSql {
  const from = formOf(operand);
  const { sql } = operand;
  if (from.as === 'decimal') {
    if (from.precision === to.precision && from.scale === to.scale) return sql;
    const carry = from.scale > to.scale ? 1 : 0;
    if (wholeDigits(from) + carry <= wholeDigits(to)) return decimalSql(sql, to);
  }
  const limits = withTypmod(T.numeric, numericTypmod(to.precision, to.scale));
  const exact = context.udf(
    (value: string) => {
      const fitted = applyTypmod(limits, value, true);
      if (fitted !== 'NaN') return fitted;
      throw new PgError('feature_not_supported', 'NaN is not supported in a numeric with a precision');
    },
    [operand],
    inForm(T.numeric, to),
    { rare: true },
  ).sql;
  const attempt = (value: EngineSql): EngineSql => esql`TRY_CAST(${value} AS DECIMAL(${to.precision},${to.scale}))`;
  let fast = attempt(from.as === 'decimal' && from.scale > to.scale ? esql`round(${sql}, ${to.scale})` : sql);
  if (from.as === 'text' && to.precision > NARROW_DIGITS && to.scale < NARROW_DIGITS) {
    // The engine reads a wide decimal from text a hundred times more slowly than a narrow one.
    fast = esql`${decimalSql(esql`TRY_CAST(${sql} AS DECIMAL(${NARROW_DIGITS},${to.scale}))`, to)}, ${fast}`;
  }
  if (from.as === 'float') {
    const scaled = esql`(${sql} * 1e${to.scale})`;
    const rounded = attempt(scaledDown(esql`round(${denoised(scaled)})`, to.scale));
    fast = to.scale > FLOAT_DIGITS ? esql`NULL` : esql`CASE WHEN abs(${scaled}) < 1e14 THEN ${rounded} END`;
  }
  return esql`(CASE WHEN ${sql} IS NOT NULL THEN coalesce(${fast}, ${exact}) END)`;
}
