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
    sql: `struct_extract(${record.sql}, 'f${index + 1}')`,
    type,
  }));
}

export function recordSql(fields: readonly string[]): string {
  return `struct_pack(${fields.map((sql, index) => `f${index + 1} := ${sql}`).join(', ') || 'f0 := CAST(NULL AS BOOLEAN)'})`;
}
