import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { centsSql } from '../../../functions/scalar-types/money.js';
import { T } from '../../../types/builtin-types.js';
import { codecOf } from '../../../types/codecs/index.js';
import { baseType } from '../../../types/pg-type.js';
import type { Context } from './context.js';

/** By the type's name: a sort key that the engine can make itself, in place of the codec's. */
const ENGINE_KEYS: Readonly<Record<string, ((sql: EngineSql) => EngineSql) | undefined>> = {
  money: centsSql,
  tid: (sql) => esql`CAST(string_split(trim(${sql}, '()'), ',') AS BIGINT[])`,
};

/** The key of a value whose codec or collation decides how it compares. Undefined for any other value. */
export function typeKey(context: Context, operand: Operand, purpose: 'order' | 'equality'): EngineSql | undefined {
  return operand.type.kind === 'opaque' ? codecKey(context, operand, purpose === 'order') : undefined;
}

function codecKey(context: Context, operand: Operand, ordered: boolean): EngineSql {
  const { sql, type, constant } = operand;
  const { sortKey, equalsBySortKey } = codecOf(type);
  if (!sortKey || !(ordered || equalsBySortKey)) return sql;
  const inEngine = ENGINE_KEYS[baseType(type).name];
  if (inEngine) return inEngine(sql);
  return typeof constant === 'string' ? quoteString(sortKey(constant)) : context.udf(sortKey, [operand], T.text).sql;
}
