/** Values that the engine prints as Postgres does. */

import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { instantTextSql } from '../../../functions/datetime/instant-text.js';
import { elementOf, fieldsOf } from '../../../functions/lowering/containers.js';
import { ORDINARY_BYTES, sizeSql } from '../../../functions/lowering/result-sizes.js';
import type { Lowering } from '../../../functions/registry/routine.js';
import { printedSql } from '../../../functions/text/concatenation.js';
import { T } from '../../../types/builtin-types.js';
import { sessionZone } from '../../../types/datetime/zone-names.js';
import type { PgType, TypeKind } from '../../../types/pg-type.js';
import type { Context } from './context.js';

export interface Printed {
  readonly sql: EngineSql;
  /** Absent when `sql` is right for every value. */
  readonly when?: EngineSql;
}

/** Their text has nothing that an array or a record would quote. */
const NEVER_QUOTED = new Set<TypeKind>(['bool', 'int2', 'int4', 'int8', 'float8', 'numeric', 'uuid', 'inet', 'time']);
const MAY_BE_QUOTED = new Set<TypeKind>([
  ...(['text', 'varchar', 'bpchar', 'name', 'enum', 'json', 'jsonb'] as const),
  ...(['date', 'timestamp', 'timestamptz', 'interval', 'float4', 'opaque'] as const),
]);
/** Each field lengthens the engine's SQL. */
const MOST_FIELDS = 100;

const SPACES = String.raw` \t\n\r\v\f`;
const QUOTING = {
  array: { needed: String.raw`[{},"\\${SPACES}]|^(?i:null)?$`, quote: '\\"' },
  record: { needed: String.raw`[(),"\\${SPACES}]|^$`, quote: '""' },
};

/** It repeats the value. */
export function printInEngine(context: Context, value: Operand): Printed | undefined {
  const { sql, type } = value;
  const { format } = context.env;
  const text = esql`CAST(${sql} AS VARCHAR)`;
  const modern = esql`${sql} BETWEEN '0001-01-02' AND '9999-12-31'`;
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
      return iso
        ? { sql: instantTextSql(value, sessionZone(format), 'text', casting(context)), when: modern }
        : undefined;
    case 'interval': {
      if (format.intervalStyle !== 'postgres') return undefined;
      const fields = ['year', 'month', 'day', 'hour', 'minute', 'microsecond'].map((name) => esql`${name}(${sql})`);
      return { sql: esql`replace(${text}, 'month', 'mon')`, when: esql`least(${joinSql(fields)}) >= 0` };
    }
    case 'array':
    case 'record': {
      if (!isPrintable(type)) return undefined;
      const whole = type.kind === 'array' ? printArray(context, value) : printRecord(context, value);
      // Quoting can double a text, and the engine does not check the size of what it builds.
      return { sql: whole, when: esql`${sizeSql(value, () => context.name())} <= ${ORDINARY_BYTES}` };
    }
    default:
      return undefined;
  }
}

function casting(context: Context): Pick<Lowering, 'cast'> {
  return { cast: (operand, to) => context.emitters.cast(context, operand, to, true) };
}

function isPrintable(type: PgType): boolean {
  if (type.flat ?? type.vector) return false;
  if (type.kind === 'array') return type.element?.kind !== 'record' && isPrintable(elementOf(type));
  if (type.kind !== 'record') return NEVER_QUOTED.has(type.kind) || MAY_BE_QUOTED.has(type.kind);
  const { fields = [] } = type;
  const isFlat = fields.every((field) => field.type.kind !== 'record' && isPrintable(field.type));
  return fields.length > 0 && fields.length <= MOST_FIELDS && isFlat;
}

function printArray(context: Context, array: Operand): EngineSql {
  const item = { sql: context.name(), type: elementOf(array.type) };
  const printed = esql`coalesce(${printPart(context, item, 'array')}, 'NULL')`;
  const items = esql`list_transform(${array.sql}, lambda ${item.sql}: ${printed})`;
  return esql`concat('{', list_aggregate(${items}, 'string_agg', ','), '}')`;
}

/** `concat` takes a NULL for nothing. */
function printRecord(context: Context, record: Operand): EngineSql {
  const parts = fieldsOf(record).map((field) => printPart(context, field, 'record'));
  return esql`concat('(', ${joinSql(parts, ", ',', ")}, ')')`;
}

function printPart(context: Context, part: Operand, container: 'array' | 'record'): EngineSql {
  const printed = printedSql(part, casting(context));
  if (NEVER_QUOTED.has(part.type.kind)) return printed;
  const { needed, quote } = QUOTING[container];
  const operand = { sql: printed.equals(part.sql) ? printed : printed.marked('costly'), type: T.text };
  return context.once([operand], ([{ sql, type }]) => {
    const escaped = esql`replace(replace(${sql}, '\\', '\\\\'), '"', ${quoteString(quote)})`;
    const isNeeded = esql`regexp_matches(${sql}, ${quoteString(needed)})`;
    return { sql: esql`(CASE WHEN ${isNeeded} THEN '"' || ${escaped} || '"' ELSE ${sql} END)`, type };
  }).sql;
}
