import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Kernel } from '../../../engine/kernel.js';
import { quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { canonicalJsonb, jsonbSortKernel, jsonbSortText } from '../../../functions/json/sort-text.js';
import { elementOf, fieldsOf, recordSql } from '../../../functions/lowering/containers.js';
import { trimmedSql } from '../../../functions/lowering/trimming.js';
import { rangeSortKey } from '../../../functions/scalar-types/range-keys.js';
import { inetSortKernel, inetSortText } from '../../../functions/text/network-kernels.js';
import { T } from '../../../types/builtin-types.js';
import { trimPadding } from '../../../types/compare.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import { arrayOf, baseType, TYPMOD_OFFSET, type PgType } from '../../../types/pg-type.js';
import { flatType, shapeKey, type Shaped } from '../../../types/shaped-array.js';
import { parseShaped } from '../../../types/text-form.js';
import type { Value } from '../../../types/value.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';
import { decimalKeys, numericKey } from './numeric-keys.js';
import { timetzSortText } from './sort-text.js';
import { sharingCollation, typeKey } from './type-keys.js';

const MOST_TIMESTAMP_DAYS = 100_000_000;

/** A key for order also serves for equality. One for equality alone is often cheaper. */
export type Purpose = 'order' | 'equality';

/** SQL that the engine compares as Postgres compares the value. For most types it is the value itself. */
export function keyOf(context: Context, operand: Operand, purpose: Purpose): EngineSql {
  return context.once([operand], ([value]) => ({ sql: buildKey(context, value, purpose), type: value.type })).sql;
}

/** The key for telling apart the values of one column, where char(n) is always padded alike. */
export function groupKey(context: Context, operand: Operand): EngineSql {
  return isPadded(operand) ? operand.sql : keyOf(context, operand, 'equality');
}

function isPadded({ type }: Operand): boolean {
  return type.kind === 'bpchar' && type.typmod >= 0 && !type.collation;
}

/** Values of one char(n) are equal as they are stored, and constants can be padded to match. The scan then sees the test. */
function paddedKeys(operands: readonly Operand[]): EngineSql[] | undefined {
  const varying = operands.filter(({ constant }) => constant === undefined);
  const typmod = varying.at(0)?.type.typmod ?? -1;
  const areAlike = varying.every((operand) => isPadded(operand) && operand.type.typmod === typmod);
  if (typmod < 0 || !areAlike || operands.some(({ type }) => type.collation)) return undefined;
  return operands.map(({ sql, constant }) => {
    if (typeof constant !== 'string') return sql;
    const text = trimPadding(constant);
    return quoteString(text + ' '.repeat(Math.max(typmod - TYPMOD_OFFSET - [...text].length, 0)));
  });
}

interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export function directionSql({ descending, nullsFirst }: Direction): string {
  return `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

export function sortSql(context: Context, operand: Operand, direction: Direction): EngineSql {
  const ofRange = context.once([operand], ([value]) => rangeSortKey(value, context));
  return esql`${ofRange?.sql ?? keyOf(context, operand, 'order')} ${directionSql(direction)}`;
}

/** Keys of one engine type, or of types that it compares exactly. */
export function comparableKeys(context: Context, given: readonly Operand[], purpose: Purpose): EngineSql[] {
  const operands = sharingCollation(given);
  const padded = purpose === 'equality' ? paddedKeys(operands) : undefined;
  if (padded) return padded;
  // The engine turns `timestamp::date = constant` into a range of timestamps, and fails if there is none. `least` hides it.
  if (purpose === 'equality' && operands.some(isDateBeyondTimestamps))
    return operands.map(({ sql, constant }) => (constant === undefined ? esql`least(${sql})` : sql));
  if (operands[0].type.kind !== 'numeric') return operands.map((operand) => keyOf(context, operand, purpose));
  return decimalKeys(context, operands) ?? operands.map((one) => keyOf(context, toTextForm(context, one), purpose));
}

function isDateBeyondTimestamps({ type, constant }: Operand): boolean {
  return type.kind === 'date' && typeof constant === 'number' && Math.abs(constant) > MOST_TIMESTAMP_DAYS;
}

/** Postgres compares the elements first, and the shapes only when those are equal. */
function shapedKey(context: Context, operand: Operand, purpose: Purpose): EngineSql {
  const flat = flatType(baseType(operand.type));
  const read = (held: string): Shaped<Value> => parseShaped(flat, held, DEFAULT_FORMAT);
  const items = context.udf((held: string) => read(held).items, [operand], flat);
  const shape = context.udf((held: string) => shapeKey(read(held).dimensions), [operand], arrayOf(T.int4));
  return esql`(CASE WHEN ${operand.sql} IS NOT NULL THEN ${recordSql([buildKey(context, items, purpose), shape.sql])} END)`;
}

function buildKey(context: Context, operand: Operand, purpose: Purpose): EngineSql {
  if (operand.type.flat) return shapedKey(context, operand, purpose);
  const own = typeKey(context, operand, purpose);
  if (own) return own;
  const { sql, constant } = operand;
  const type: PgType = baseType(operand.type);
  const ordered = purpose === 'order';
  const viaText = (convert: (text: string) => string, kernel?: Kernel): EngineSql =>
    typeof constant === 'string'
      ? quoteString(convert(constant))
      : context.udf(convert, [operand], T.text, { kernel }).sql;
  switch (type.kind) {
    case 'bpchar':
      return trimmedSql('rtrim', sql);
    case 'enum':
      return ordered ? esql`list_position([${joinSql((type.labels ?? []).map(quoteString))}], ${sql})` : sql;
    case 'numeric':
      return numericKey(operand, ordered);
    case 'interval':
      return esql`(CAST((year(${sql}) * 12 + month(${sql})) * 30 + day(${sql}) AS HUGEINT) * 86400000000 + hour(${sql}) * 3600000000 + minute(${sql}) * 60000000 + microsecond(${sql}))`;
    case 'jsonb':
      if (ordered) return viaText(jsonbSortText, jsonbSortKernel);
      return esql`(CASE WHEN regexp_matches(${sql}, '\\.\\d*0([],}]|$)') THEN ${viaText(canonicalJsonb)} ELSE ${sql} END)`;
    case 'inet':
      return ordered ? viaText(inetSortText, inetSortKernel()) : sql;
    case 'cidr':
      // An inet is printed without a mask that covers the whole address.
      return ordered
        ? viaText(inetSortText, inetSortKernel())
        : esql`regexp_replace(${sql}, '^([^:]*)/32$|/128$', '\\1')`;
    case 'timetz':
      return ordered ? viaText(timetzSortText) : sql;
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
