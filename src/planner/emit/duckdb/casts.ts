import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { elementOf, fieldsOf, fieldTypes, recordSql } from '../../../functions/lowering/containers.js';
import { asTextForm, formless, relabel } from '../../../functions/lowering/numeric-forms.js';
import { castRule } from '../../../functions/registry/registry.js';
import { baseType, numericForm, withTypmod, type PgType } from '../../../types/pg-type.js';
import { convertsShaped } from '../../../types/shaped-array.js';
import { applyTypmod } from '../../../types/typmod.js';
import type { Value } from '../../../types/value.js';
import { shapedConversion } from '../../evaluate.js';
import { emitBitCast } from './bit-casts.js';
import { emitCall } from './calls.js';
import { typed, type Context } from './context.js';
import { convertForm, toTextForm, toWideNumeric } from './convert-form.js';
import { castThroughText } from './text-casts.js';

const FRACTION_DIGITS = 6;

/** A cast that leaves a numeric in whichever form suits it. */
export function emitCast(context: Context, operand: Operand, target: PgType, explicit: boolean): Operand {
  const to = formless(target);
  if (to.kind === 'polymorphic' || (to.kind === 'record' && !baseType(to).fields)) return operand;
  if (operand.constant === null) return context.literal(null, to);
  const bits = emitBitCast(context, operand, to, explicit);
  if (bits) return bits;
  const from = baseType(operand.type);
  const base = formless(baseType(to));
  if (convertsShaped(from, base)) {
    const convertArray = shapedConversion(from, withTypmod(base, to.typmod), explicit, context.env);
    return context.udf(convertArray, [operand], to);
  }
  if (to.kind === 'array' && from.kind === 'array') return castElements(context, operand, to, explicit);
  if (to.kind === 'record' && from.kind === 'record') return castFields(context, operand, to, explicit);
  if (from.oid === base.oid && operand.type.typmod === to.typmod) return relabel(operand, to);

  const converted = from.oid === base.oid ? operand : convert(context, operand, withTypmod(base, -1));
  if (to.typmod < 0) return relabel(converted, to);
  return relabel(applyModifier(context, converted, withTypmod(base, to.typmod), explicit), to);
}

/** A cast whose result has exactly the physical type of `to`. */
export function castExactly(context: Context, operand: Operand, to: PgType, explicit: boolean): Operand {
  const cast = emitCast(context, operand, to, explicit);
  return to.kind === 'numeric' ? convertForm(context, cast, numericForm(to)) : cast;
}

function convert(context: Context, operand: Operand, to: PgType): Operand {
  const rule = castRule(baseType(operand.type), to);
  if (!rule) return castThroughText(context, operand, to);
  if (!rule.implementation.lower && !rule.implementation.javaScript) return relabel(operand, to);
  return emitCall(context, rule, [operand], to);
}

function applyModifier(context: Context, operand: Operand, to: PgType, explicit: boolean): Operand {
  const fit = (value: Value): Value => applyTypmod(to, value, explicit);
  const { constant } = operand;
  if (constant === null) return context.literal(null, to);
  if (constant !== undefined) return context.fold(to, () => fit(constant));
  if (to.kind === 'numeric' && numericForm(to).as === 'decimal') return convertForm(context, operand, numericForm(to));
  const wide = to.kind === 'numeric' && toWideNumeric(operand, to.typmod);
  if (wide) return wide;

  return context.once([operand], ([value]) => {
    const { sql } = value;
    const slow = (): EngineSql => context.udf(fit, [value], asTextForm(to)).sql;
    const result = (text: EngineSql): Operand => ({ sql: text, type: asTextForm(to) });
    switch (to.kind) {
      case 'varchar':
      case 'bpchar': {
        const length = to.typmod - 4;
        const fitted = to.kind === 'bpchar' ? esql`rpad(${sql}, ${length}, ' ')` : esql`left(${sql}, ${length})`;
        if (explicit) return result(fitted);
        return result(
          esql`(CASE WHEN length(${sql}) > ${length} THEN ${slow()} ELSE ${to.kind === 'bpchar' ? fitted : sql} END)`,
        );
      }
      case 'timestamp':
      case 'timestamptz': {
        if (to.typmod >= FRACTION_DIGITS) return result(sql);
        // Halves round away from the year 2000, from which Postgres counts.
        const unit = 10 ** (FRACTION_DIGITS - to.typmod);
        const since = esql`(epoch_us(${sql}) - 946684800000000)`;
        const rounded = esql`(${since} + sign(${since}) * ${unit / 2}) // ${unit} * ${unit} + 946684800000000`;
        return result(
          esql`(CASE WHEN isfinite(${sql}) THEN make_timestamp(CAST(${rounded} AS BIGINT)) ELSE ${sql} END)`,
        );
      }
      case 'time': {
        const unit = 10 ** Math.max(FRACTION_DIGITS - to.typmod, 0);
        const rounded = esql`(epoch_us(${sql}) + ${Math.floor(unit / 2)}) // ${unit} * ${unit}`;
        // The last second may round to 24:00.
        const fast = esql`CAST(make_timestamp(${rounded}) AS TIME)`;
        return result(esql`(CASE WHEN ${sql} > TIME '23:59:59' THEN ${slow()} ELSE ${fast} END)`);
      }
      default:
        return result(slow());
    }
  });
}

/** Casts each part of a constant, giving a constant unless one of them has to wait for the engine. */
function castParts(context: Context, parts: readonly Operand[], to: PgType): Operand | undefined {
  const values = parts.map((part) => part.constant);
  return values.includes(undefined) ? undefined : context.literal(values as Value[], to);
}

function castElements(context: Context, operand: Operand, to: PgType, explicit: boolean): Operand {
  const [source, target] = [elementOf(operand.type), elementOf(to)];
  const cast = (item: Operand): Operand => toTextForm(context, emitCast(context, item, target, explicit));
  if (Array.isArray(operand.constant)) {
    const items = operand.constant.map((value: Value) => cast(context.literal(value, source)));
    return castParts(context, items, to) ?? { sql: esql`[${joinSql(items.map((item) => item.sql))}]`, type: to };
  }
  const variable = context.name();
  const { sql } = cast({ sql: variable, type: source });
  return {
    sql: sql.equals(variable) ? operand.sql : esql`list_transform(${operand.sql}, lambda ${variable}: ${sql})`,
    type: to,
  };
}

function castFields(context: Context, operand: Operand, to: PgType, explicit: boolean): Operand {
  const targets = fieldTypes(to);
  const cast = (field: Operand, index: number): Operand =>
    toTextForm(context, emitCast(context, field, targets[index], explicit));
  const { constant } = operand;
  if (Array.isArray(constant)) {
    const fields = fieldTypes(operand.type).map((type, index) => context.literal(constant[index] as Value, type));
    const folded = castParts(context, fields.map(cast), to);
    if (folded) return folded;
  }
  return context.once([operand], ([record]) => {
    const fields = fieldsOf(record);
    const results = fields.map((field, index) => cast(field, index).sql);
    if (results.every((sql, index) => sql.equals(fields[index].sql))) return { sql: record.sql, type: to };
    return { sql: typed(esql`CASE WHEN ${record.sql} IS NOT NULL THEN ${recordSql(results)} END`, to), type: to };
  });
}
