import type { Environment } from '../../../catalog/environment.js';
import { physicalColumn } from '../../../didgets/physical-names.js';
import { tagType } from '../../../didgets/record-types.js';
import type { CompositeDidget } from '../../../didgets/type-records.js';
import { asSql, esql, joinSqlOr, type EngineSql } from '../../../engine/engine-sql.js';
import { physicalType } from '../../../engine/physical-type.js';
import { baseType, type PgType } from '../../../types/pg-type.js';
import { columnsHolding, holdsType } from '../tables/column-types.js';

/** Stores a composite type with attributes added or dropped, and rewrites the columns that hold its values. */
export async function reshapeComposite(
  old: CompositeDidget,
  changed: CompositeDidget,
  env: Environment,
): Promise<void> {
  /** `sql` is a value of what `type` was before. */
  function reshaped(sql: EngineSql, type: PgType, depth: number): EngineSql {
    if (!holdsType(type, old.id)) return sql;
    if (type.element) {
      const element = esql`e${depth}`;
      return esql`list_transform(${sql}, lambda ${element}: ${reshaped(element, type.element, depth + 1)})`;
    }
    const isChanged = baseType(type).oid === old.id;
    const fields = type.fields!.map((field, at) => {
      const from = isChanged ? old.attributes.findIndex(({ number }) => number === changed.attributes[at].number) : at;
      const value = from < 0 ? esql`NULL` : reshaped(esql`struct_extract(${sql}, 'f${from + 1}')`, field.type, depth);
      return esql`f${at + 1}: ${value}`;
    });
    return esql`CAST(CASE WHEN ${sql} IS NOT NULL THEN {${joinSqlOr(fields, 'f0: NULL')}} END AS ${physicalType(type)})`;
  }

  const users = columnsHolding(old.id, env.catalog);
  await env.transaction.put(changed);
  for (const { column } of users) {
    const tag = env.catalog.require(column.tag!, 'tag');
    await env.transaction.fillColumn(tag, reshaped(asSql(physicalColumn(column)), tagType(env.catalog, tag), 0));
  }
}

/** For DROP ... CASCADE of an attribute's type or collation. */
export function dropAttribute(record: CompositeDidget, number: number, env: Environment): Promise<void> {
  const attributes = record.attributes.filter((attribute) => attribute.number !== number);
  return reshapeComposite(record, { ...record, attributes }, env);
}
