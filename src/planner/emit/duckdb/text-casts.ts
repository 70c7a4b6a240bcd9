import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { physicalType } from '../../../engine/physical-type.js';
import { asTextForm } from '../../../functions/lowering/numeric-forms.js';
import type { FormatContext } from '../../../types/format-context.js';
import type { PgType, TypeKind } from '../../../types/pg-type.js';
import { formatText, parseText } from '../../../types/text-form.js';
import type { Value } from '../../../types/value.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';

const STRINGS = new Set<TypeKind>(['text', 'varchar', 'bpchar']);
const HELD_AS_TEXT = new Set<TypeKind>([...STRINGS, 'name', 'char', 'json', 'jsonb', 'enum', 'timetz', 'unknown']);

const DATE = '[1-9]\\d{3}-\\d\\d-\\d\\d';
const CLOCK = '([01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(\\.\\d{1,6})?';

/** Input that the engine reads as Postgres does, or else refuses. */
const PLAIN_INPUT: Partial<Record<TypeKind, string>> = {
  bool: 't|f|true|false',
  int2: '-?\\d+',
  int4: '-?\\d+',
  int8: '-?\\d+',
  float8: '-?\\d{1,30}(\\.\\d{1,30})?',
  numeric: '-?[1-9]\\d{0,99}(\\.\\d{1,99})?|0(\\.\\d{1,99})?|-0\\.0{0,99}[1-9]\\d{0,99}',
  uuid: '[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}',
  date: DATE,
  time: CLOCK,
  timestamp: `${DATE}([ T]${CLOCK})?`,
};

/** Prints the value and reads the text as `to`, which has no modifier. Plain values stay in the engine. */
export function castThroughText(context: Context, operand: Operand, to: PgType): Operand {
  const { format } = context.env;
  const from = operand.type;
  const convert = (value: Value): Value => parseText(to, formatText(from, value, format), format);
  const { constant } = operand;
  if (constant !== undefined) return context.fold(to, () => convert(constant));

  const type = asTextForm(to);
  return context.once([operand], ([value]) => {
    const slow = (rare = false): EngineSql => context.udf(convert, [value], type, { rare }).sql;
    const guarded = (fast: EngineSql): Operand => ({
      sql: esql`(CASE WHEN ${value.sql} IS NOT NULL THEN coalesce(${fast}, ${slow(true)}) END)`,
      type,
    });
    if (STRINGS.has(to.kind)) {
      if (HELD_AS_TEXT.has(from.kind)) return { sql: value.sql, type };
      if (from.kind === 'numeric') return { sql: toTextForm(context, value).sql, type };
      const printed = printNatively(value, format);
      if (printed)
        return printed.when
          ? guarded(esql`CASE WHEN ${printed.when} THEN ${printed.sql} END`)
          : { sql: printed.sql, type };
    }
    const pattern = PLAIN_INPUT[to.kind === 'timestamptz' && format.timeZone === 'UTC' ? 'timestamp' : to.kind];
    if (!pattern || !STRINGS.has(from.kind)) return { sql: slow(), type };
    const read = esql`TRY_CAST(${value.sql} AS ${physicalType(type)})`;
    return guarded(esql`CASE WHEN regexp_full_match(${value.sql}, '${pattern}') THEN ${read} END`);
  });
}

function printNatively(
  { sql, type }: Operand,
  format: FormatContext,
): { sql: EngineSql; when?: EngineSql } | undefined {
  const text = esql`CAST(${sql} AS VARCHAR)`;
  const modern = esql`${sql} BETWEEN '0001-01-01' AND '9999-12-31'`;
  const iso = format.dateStyle === 'ISO';
  switch (type.kind) {
    case 'int2':
    case 'int4':
    case 'int8':
    case 'oid':
    case 'uuid':
    case 'time':
      return { sql: text };
    case 'float8':
      if (format.extraFloatDigits < 1) return undefined;
      return {
        sql: esql`rtrim(rtrim(${text}, '0'), '.')`,
        when: esql`abs(${sql}) BETWEEN 1e-4 AND 1e14 OR ${sql} = 0`,
      };
    case 'date':
    case 'timestamp':
      return iso ? { sql: text, when: modern } : undefined;
    case 'timestamptz':
      return iso && format.timeZone === 'UTC' ? { sql: esql`${text} || '+00'`, when: modern } : undefined;
    default:
      return undefined;
  }
}
