import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { sessionZone } from '../../types/datetime/zone-names.js';
import { DEFAULT_FORMAT, type FormatContext } from '../../types/format-context.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { normalizeJsonb } from '../../types/json/index.js';
import { compareKeys } from '../../types/json/json-value.js';
import { joinChecked } from '../../types/limits.js';
import type { PgType, TypeKind } from '../../types/pg-type.js';
import { foldShape } from '../../types/shaped-array.js';
import { formatText, parseShaped } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';
import { instantTextSql } from '../datetime/instant-text.js';
import { elementOf, fieldsOf, whereRecordIs } from '../lowering/containers.js';
import { formOf, isFiniteText } from '../lowering/numeric-forms.js';
import type { Lowering } from '../registry/routine.js';
import { printedSql } from '../text/concatenation.js';

export type JsonType = 'json' | 'jsonb';

const INTEGERS = new Set<TypeKind>(['int2', 'int4', 'int8']);
const NUMBERS = new Set<TypeKind>([...INTEGERS, 'float4', 'float8', 'numeric']);
const NEVER_ESCAPED = new Set<TypeKind>(['uuid', 'time', 'interval', 'inet', 'cidr']);
const STRINGS = new Set<TypeKind>(['text', 'varchar', 'bpchar', 'name', 'enum', 'unknown']);

/** Dates and times are in ISO 8601 whatever the DateStyle. */
function scalarText(type: PgType, value: Value, format: FormatContext): string {
  if (type.kind === 'bool') return String(value);
  if (type.category !== 'D') return formatText(type, value, format);
  const text = formatText(type, value, { ...format, dateStyle: 'ISO' });
  if (!type.kind.startsWith('timestamp')) return text;
  return text.replace(/ (?=\d)/, 'T').replace(/(?<=T.*[+-]\d\d)(?= BC$|$)/, ':00');
}

/** A value as json. `separator` stands between the parts of the outermost array or record. */
export function jsonOf(type: PgType, value: Value, format: FormatContext, separator = ','): string {
  if (value === null) return 'null';
  if (type.kind === 'json' || type.kind === 'jsonb') return value as string;
  if (type.flat) {
    const { dimensions, items } = parseShaped(type.flat, value as string, DEFAULT_FORMAT);
    const members = items.map((item) => jsonOf(type.flat!.element!, item, format));
    return foldShape({ dimensions, items: members }, (inner) => `[${joinChecked(inner, ',')}]`);
  }
  const parts = value as Value[];
  if (type.kind === 'array')
    return `[${joinChecked(
      parts.map((item) => jsonOf(elementOf(type), item, format)),
      separator,
    )}]`;
  if (type.kind === 'record') {
    const members = (type.fields ?? []).map(
      (field, at) => `${JSON.stringify(field.name)}:${jsonOf(field.type, parts[at], format)}`,
    );
    return `{${members.join(separator)}}`;
  }
  checkInterrupt(10);
  const text = scalarText(type, value, format);
  return type.kind === 'bool' || (NUMBERS.has(type.kind) && /\d/.test(text)) ? text : JSON.stringify(text);
}

export function finished(json: string, to: JsonType): string {
  return to === 'jsonb' ? normalizeJsonb(json) : json;
}

/** SQL for an object of these members, whose values are SQL that is never NULL. `json` gives its punctuation. */
export function objectSql(
  members: readonly (readonly [string, EngineSql])[],
  to: JsonType,
  json = { colon: ':', comma: ',' },
): EngineSql {
  const { colon, comma } = to === 'json' ? json : { colon: ': ', comma: ', ' };
  const ordered = to === 'json' ? members : [...new Map(members)].sort(([a], [b]) => compareKeys(a, b));
  const parts = ordered.flatMap(([key, sql], at) => [
    quoteString(`${at ? comma : ''}${JSON.stringify(key)}${colon}`),
    sql,
  ]);
  return esql`concat(${joinSql(["'{'", ...parts, "'}'"])})`;
}

/** SQL for an array of the values in a list. */
export function arraySql(list: Operand, to: JsonType, lowering: Lowering, separator = ','): EngineSql {
  const item = { sql: lowering.variable(), type: elementOf(list.type) };
  const items = esql`list_transform(${list.sql}, lambda ${item.sql}: ${memberSql(item, to, lowering)})`;
  const joined = esql`list_aggregate(${items}, 'string_agg', ${quoteString(to === 'json' ? separator : ', ')})`;
  return esql`(CASE WHEN ${list.sql} IS NOT NULL THEN concat('[', ${joined}, ']') END)`;
}

/** `jsonSql` with null for NULL. */
export function memberSql(value: Operand, to: JsonType, lowering: Lowering): EngineSql {
  return esql`coalesce(${jsonSql(value, to, lowering)}, 'null')`;
}

/** SQL for a value as json or jsonb. Only the parts that the engine would print otherwise go to JavaScript. */
export function jsonSql(value: Operand, to: JsonType, lowering: Lowering): EngineSql {
  const { sql, type, constant } = value;
  const convert = (given: Value): string => finished(jsonOf(type, given, lowering.env.format), to);
  if (constant !== undefined && type.kind !== 'json')
    return lowering.literal(constant === null ? null : convert(constant), T.text).sql;
  const slow = (): EngineSql => lowering.udf(convert, [value], T.text).sql;
  const unless = (rare: EngineSql, fast: EngineSql): EngineSql =>
    esql`(CASE WHEN ${rare} THEN ${slow()} ELSE ${fast} END)`;
  if (type.kind === 'jsonb' || type.kind === to) return sql;
  if (type.kind === 'bool' || INTEGERS.has(type.kind)) return esql`CAST(${sql} AS VARCHAR)`;
  if (STRINGS.has(type.kind))
    return unless(esql`regexp_matches(${sql}, '[\\x00-\\x1f"\\\\]')`, esql`'"' || ${sql} || '"'`);
  if (type.kind === 'numeric' && formOf(value).as === 'decimal') return lowering.cast(value, T.text).sql;
  if (type.kind === 'numeric') return unless(esql`NOT ${isFiniteText(sql)}`, sql);
  if (type.kind === 'float8' && lowering.env.format.extraFloatDigits > 0)
    return unless(esql`abs(${sql}) NOT BETWEEN 1e-4 AND 1e14`, lowering.cast(value, T.text).sql);
  if (NEVER_ESCAPED.has(type.kind)) return esql`('"' || ${printedSql(value, lowering)} || '"')`;
  if (type.kind === 'timestamptz') {
    const text = instantTextSql(value, sessionZone(lowering.env.format), 'json', lowering);
    return unless(esql`${sql} NOT BETWEEN '0001-01-02' AND '9999-12-31'`, esql`'"' || ${text} || '"'`);
  }
  if (type.kind === 'date' || type.kind === 'timestamp') {
    const fast = esql`'"' || replace(CAST(${sql} AS VARCHAR), ' ', 'T') || '"'`;
    return unless(esql`${sql} NOT BETWEEN '0001-01-01' AND '9999-12-31'`, fast);
  }
  if (type.kind === 'array') return arraySql(value, to, lowering);
  if (type.kind !== 'record' || !type.fields) return slow();
  const names = type.fields.map((field) => field.name);
  const members = fieldsOf(value).map((field, at) => [names[at], memberSql(field, to, lowering)] as const);
  return whereRecordIs(value, objectSql(members, to));
}
