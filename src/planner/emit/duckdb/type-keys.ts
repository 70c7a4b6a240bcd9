import { trimmedSql } from '../../../functions/lowering/trimming.js';
import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { centsSql } from '../../../functions/scalar-types/money.js';
import { T } from '../../../types/builtin-types.js';
import { codecOf } from '../../../types/codecs/index.js';
import {
  effectiveCollation,
  INDETERMINATE,
  indeterminateCollation,
  sharedCollation,
  withCollation,
} from '../../../types/collation.js';
import { baseType } from '../../../types/pg-type.js';
import type { Context } from './context.js';

/** By the type's name: a sort key that the engine can make itself, in place of the codec's. */
const ENGINE_KEYS: Readonly<Record<string, ((sql: EngineSql) => EngineSql) | undefined>> = {
  citext: (sql) => esql`lower(${sql})`,
  money: centsSql,
  tid: (sql) => esql`CAST(string_split(trim(${sql}, '()'), ',') AS BIGINT[])`,
};

/** The key of a value whose codec or collation decides how it compares. Undefined for any other value. */
export function typeKey(context: Context, operand: Operand, purpose: 'order' | 'equality'): EngineSql | undefined {
  const { sql, type } = operand;
  const ordered = purpose === 'order';
  const ownKey = type.kind === 'opaque' ? codecKey(context, operand, ordered) : undefined;
  if (type.category !== 'S') return ownKey;

  const collation = effectiveCollation(type, context.env.database);
  if (collation?.locale === undefined || !(ordered || collation.nondeterministic)) return ownKey;
  const text = ownKey ?? (type.kind === 'bpchar' ? trimmedSql('rtrim', sql) : sql);
  // ICU's key is in hexadecimal digits, so a space ends it.
  const byLocale = esql`icu_sort_key(${text}, ${quoteString(collation.locale)})`;
  return collation.nondeterministic ? byLocale : esql`(${byLocale} || ' ' || ${text})`;
}

/** Values that are compared with one another go by one collation. */
export function sharingCollation(operands: readonly Operand[]): readonly Operand[] {
  const collation = sharedCollation(operands.map(({ type }) => type));
  if (collation === INDETERMINATE) throw indeterminateCollation();
  return collation
    ? operands.map((operand) => ({ ...operand, type: withCollation(operand.type, collation) }))
    : operands;
}

function codecKey(context: Context, operand: Operand, ordered: boolean): EngineSql {
  const { sql, type, constant } = operand;
  const { sortKey, equalsBySortKey } = codecOf(type);
  if (!sortKey || !(ordered || equalsBySortKey)) return sql;
  const inEngine = ENGINE_KEYS[baseType(type).name];
  if (inEngine) return inEngine(sql);
  return typeof constant === 'string' ? quoteString(sortKey(constant)) : context.udf(sortKey, [operand], T.text).sql;
}
