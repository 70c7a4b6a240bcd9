import { esql, joinSqlOr, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { unsupported } from '../../types/pg-error.js';
import { baseType, nested, type PgType } from '../../types/pg-type.js';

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

export function fieldsOf(record: Operand): Operand[] {
  return fieldTypes(record.type).map((type, index) => ({
    sql: esql`struct_extract(${record.sql}, 'f${index + 1}')`,
    type,
  }));
}

export function recordSql(fields: readonly EngineSql[]): EngineSql {
  return esql`struct_pack(${joinSqlOr(
    fields.map((sql, index) => esql`f${index + 1} := ${sql}`),
    'f0 := CAST(NULL AS BOOLEAN)',
  )})`;
}
