import { esql, joinSqlOr, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { unsupported } from '../../types/pg-error.js';
import { baseType, nested, type PgType } from '../../types/pg-type.js';
import { isRepeatable, readsOtherLevel } from './sql-facts.js';

/** How arrays and records are laid out in the engine. */

export function elementOf(array: PgType): PgType {
  const element = array.element ?? baseType(array).element;
  if (!element) throw unsupported(`an element of type ${array.displayName}`);
  return nested(element);
}

export function fieldTypes(record: PgType): PgType[] {
  const fields = record.fields ?? baseType(record).fields;
  if (!fields) throw unsupported('a record whose columns are not known');
  return fields.map((field) => nested(field.type));
}

/** The fields of the records that `recordSql` made, where each may stand in the place of its part of the record. */
const knownFields = new WeakMap<EngineSql, readonly EngineSql[]>();

export function fieldsOf(record: Operand): Operand[] {
  const known = knownFields.get(record.sql);
  return fieldTypes(record.type).map((type, index) => ({
    sql: known?.[index] ?? esql`struct_extract(${record.sql}, 'f${index + 1}')`,
    type,
  }));
}

/** `sql` where the record is not NULL. */
export function whereRecordIs(record: Operand, sql: EngineSql): EngineSql {
  return knownFields.has(record.sql) ? sql : esql`(CASE WHEN ${record.sql} IS NOT NULL THEN ${sql} END)`;
}

export function recordSql(fields: readonly EngineSql[]): EngineSql {
  const record = esql`struct_pack(${joinSqlOr(
    fields.map((sql, index) => esql`f${index + 1} := ${sql}`),
    'f0 := CAST(NULL AS BOOLEAN)',
  )})`;
  const isPlain = (sql: EngineSql): boolean => isRepeatable(sql) && !readsOtherLevel(sql) && !sql.is('fallible');
  if (fields.every(isPlain)) knownFields.set(record, fields);
  return record;
}
