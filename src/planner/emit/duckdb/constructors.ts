import { esql, joinSql, joinSqlOr, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { elementOf, fieldsOf, recordSql } from '../../../functions/lowering/containers.js';
import { formless } from '../../../functions/lowering/numeric-forms.js';
import { recordOf } from '../../../types/builtin-types.js';
import { unsupported } from '../../../types/pg-error.js';
import { arrayOf, baseType, type PgType } from '../../../types/pg-type.js';
import type { Value } from '../../../types/value.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';

/** Expressions that build arrays and records, and take them apart. */

function constantOf(context: Context, parts: readonly Operand[], type: PgType): Operand | undefined {
  const values = parts.map((part) => part.constant);
  return values.includes(undefined) ? undefined : context.literal(values as Value[], type);
}

export function emitArray(context: Context, items: readonly Operand[], type: PgType): Operand {
  if (items.some((item) => item.type.kind === 'array')) throw unsupported('an array of more than one dimension');
  const list = (): EngineSql => joinSql(items.map((item) => toTextForm(context, item).sql));
  return constantOf(context, items, type) ?? { sql: esql`list_value(${list()})`, type };
}

export function emitRow(context: Context, args: readonly Operand[], declared: PgType, nullable: boolean): Operand {
  const type = baseType(declared).fields
    ? declared
    : recordOf(args.map((arg, index) => ({ name: `f${index + 1}`, type: arg.type })));
  const constant = constantOf(context, args, type);
  if (constant) return constant;
  const sql = recordSql(args.map((arg) => toTextForm(context, arg).sql));
  if (!nullable) return { sql, type };
  return {
    sql: esql`(CASE WHEN ${joinSql(
      args.map((arg) => esql`${arg.sql} IS NOT NULL`),
      ' OR ',
    )} THEN ${sql} END)`,
    type,
  };
}

export function emitField(context: Context, record: Operand, index: number): Operand {
  const field = fieldsOf(record)[index];
  if (record.constant === undefined) return field;
  return context.literal((record.constant as Value[] | null)?.[index] ?? null, formless(field.type));
}

export function emitSubscript(context: Context, array: Operand, index: Operand): Operand {
  const type = elementOf(array.type);
  const first = array.type.vector ? 0 : 1;
  if (index.constant === undefined) {
    // The engine counts negative positions from the end, and gives NULL for 0.
    return { sql: esql`list_extract(${array.sql}, greatest(CAST(${index.sql} AS BIGINT) + ${1 - first}, 0))`, type };
  }
  const position = index.constant === null ? -1 : Number(index.constant) - first;
  if (array.constant === undefined && position >= 0)
    return { sql: esql`list_extract(${array.sql}, ${position + 1})`, type };
  return context.literal((array.constant as Value[] | null | undefined)?.[position] ?? null, formless(type));
}

export function emitSlice(context: Context, array: Operand, lower?: Operand, upper?: Operand): Operand {
  const shift = array.type.vector ? 1 : 0;
  const type = array.type.vector ? arrayOf(elementOf(array.type)) : baseType(array.type);
  const bounds = [lower, upper].filter((bound) => bound !== undefined);
  return context.once([array, ...bounds], ([list, ...given]) => {
    const position = (bound: Operand, least: number): EngineSql =>
      esql`greatest(CAST(${bound.sql} AS BIGINT) + ${shift}, ${least})`;
    const from = lower ? position(given[0], 1) : '1';
    const to = upper ? position(given[given.length - 1], 0) : '-1';
    const known = joinSqlOr(
      given.map((bound) => esql`${bound.sql} IS NOT NULL`),
      'true',
      ' AND ',
    );
    return { sql: esql`(CASE WHEN ${known} THEN list_slice(${list.sql}, ${from}, ${to}) END)`, type };
  });
}
