import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { elementOf, fieldsOf, recordSql } from '../../../functions/lowering/containers.js';
import {
  commonForm,
  decimalSql,
  denoised,
  FLOAT_DIGITS,
  FLOAT_FORM,
  formOf,
  wholeDigits,
  withoutTrailingZeros,
} from '../../../functions/lowering/numeric-forms.js';
import { T } from '../../../types/builtin-types.js';
import { baseType, MAX_DECIMAL_DIGITS, type PgType } from '../../../types/pg-type.js';
import type { Context } from './context.js';
import { convertForm, toTextForm } from './convert-form.js';
import { canonicalJsonb, inetSortText, jsonbSortText, timetzSortText } from './sort-text.js';

/** A key for order also serves for equality. One for equality alone is often cheaper. */
export type Purpose = 'order' | 'equality';

/** SQL that the engine compares as Postgres compares the value. For most types it is the value itself. */
export function keyOf(context: Context, operand: Operand, purpose: Purpose): EngineSql {
  return context.once([operand], ([value]) => ({ sql: buildKey(context, value, purpose), type: value.type })).sql;
}

/** The key for telling apart the values of one column, where char(n) is always padded alike. */
export function groupKey(context: Context, operand: Operand): EngineSql {
  const padded = operand.type.kind === 'bpchar' && operand.type.typmod >= 0;
  return padded ? operand.sql : keyOf(context, operand, 'equality');
}

export function sortSql(
  context: Context,
  operand: Operand,
  { descending, nullsFirst }: { descending: boolean; nullsFirst: boolean },
): EngineSql {
  return esql`${keyOf(context, operand, 'order')} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

/** Keys of one engine type, or of types that it compares exactly. */
export function comparableKeys(context: Context, operands: readonly Operand[], purpose: Purpose): EngineSql[] {
  if (operands[0].type.kind !== 'numeric') return operands.map((operand) => keyOf(context, operand, purpose));
  const forms = operands.map(formOf);
  const common = commonForm(operands);
  if (common.as === 'float') {
    return operands.map((operand, index) => {
      const double = convertForm(context, operand, FLOAT_FORM);
      const form = forms[index];
      return form.as === 'decimal' && form.precision <= FLOAT_DIGITS ? double.sql : keyOf(context, double, purpose);
    });
  }
  if (common.as === 'text') return operands.map((operand) => keyOf(context, toTextForm(context, operand), purpose));
  return operands.map(({ sql }, index) => {
    const form = forms[index];
    if (form.as !== 'decimal' || wholeDigits(form) + common.scale <= MAX_DECIMAL_DIGITS) return decimalSql(sql, common);
    // A value too large for the common scale is beyond every value that has that scale.
    const largest = esql`'${'9'.repeat(wholeDigits(common))}.${'9'.repeat(common.scale)}'`;
    return context.once([operands[index]], ([value]) => ({
      sql: esql`coalesce(TRY_CAST(${value.sql} AS DECIMAL(${common.precision},${common.scale})), sign(${value.sql}) * ${decimalSql(largest, common)})`,
      type: value.type,
    })).sql;
  });
}

function buildKey(context: Context, operand: Operand, purpose: Purpose): EngineSql {
  const { sql, constant } = operand;
  const type: PgType = baseType(operand.type);
  const ordered = purpose === 'order';
  const viaText = (convert: (text: string) => string): EngineSql =>
    typeof constant === 'string' ? quoteString(convert(constant)) : context.udf(convert, [operand], T.text).sql;
  switch (type.kind) {
    case 'bpchar':
      return esql`rtrim(${sql}, ' ')`;
    case 'enum':
      return ordered ? esql`list_position([${joinSql((type.labels ?? []).map(quoteString))}], ${sql})` : sql;
    case 'numeric': {
      const form = formOf(operand);
      if (form.as === 'decimal') return sql;
      if (form.as === 'float') return denoised(sql);
      return ordered ? numericSortSql(sql) : withoutTrailingZeros(sql);
    }
    case 'interval':
      return esql`(CAST((year(${sql}) * 12 + month(${sql})) * 30 + day(${sql}) AS HUGEINT) * 86400000000 + hour(${sql}) * 3600000000 + minute(${sql}) * 60000000 + microsecond(${sql}))`;
    case 'jsonb':
      if (ordered) return viaText(jsonbSortText);
      return esql`(CASE WHEN regexp_matches(${sql}, '\\.\\d*0([],}]|$)') THEN ${viaText(canonicalJsonb)} ELSE ${sql} END)`;
    case 'inet':
    case 'cidr':
      return viaText(inetSortText);
    case 'timetz':
      return ordered ? viaText(timetzSortText) : sql;
    case 'opaque':
      return ordered && type.name === 'tid' ? esql`CAST(string_split(trim(${sql}, '()'), ',') AS BIGINT[])` : sql;
    case 'array': {
      const element = { sql: context.name(), type: elementOf(type) };
      const key = buildKey(context, element, purpose);
      return key.equals(element.sql) ? sql : esql`list_transform(${sql}, lambda ${element.sql}: ${key})`;
    }
    case 'record': {
      const fields = fieldsOf(operand);
      const keys = fields.map((field) => buildKey(context, field, purpose));
      if (keys.every((key, index) => key.equals(fields[index].sql))) return sql;
      return esql`(CASE WHEN ${sql} IS NOT NULL THEN ${recordSql(keys)} END)`;
    }
    default:
      return sql;
  }
}

/** The sign, the length of the whole part and the digits. A negative number has the last two complemented. */
function numericSortSql(text: EngineSql): EngineSql {
  const sized = esql`lpad(CAST(strpos(${text} || '.', '.') AS VARCHAR), 6, '0') || ${withoutTrailingZeros(text)}`;
  return esql`(CASE WHEN ${text} >= 'A' THEN ${text} WHEN ${text} >= '0' THEN '2' || ${sized} WHEN ${text} = '-Infinity' THEN '0'
    ELSE '1' || translate(${sized}, '0123456789', '9876543210') || '~' END)`;
}
