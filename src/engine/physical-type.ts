import { numericForm, type PgType, type TypeKind } from '../types/pg-type.js';

/** An engine type without its parameters. */
export type Storage =
  | 'BOOLEAN'
  | 'SMALLINT'
  | 'INTEGER'
  | 'BIGINT'
  | 'FLOAT'
  | 'DOUBLE'
  | 'DECIMAL'
  | 'VARCHAR'
  | 'BLOB'
  | 'UUID'
  | 'DATE'
  | 'TIME'
  | 'TIMESTAMP'
  | 'INTERVAL'
  | 'LIST'
  | 'STRUCT';

const NATIVE: Partial<Record<TypeKind, Storage>> = {
  bool: 'BOOLEAN',
  int2: 'SMALLINT',
  int4: 'INTEGER',
  int8: 'BIGINT',
  oid: 'BIGINT',
  reg: 'BIGINT',
  float4: 'FLOAT',
  float8: 'DOUBLE',
  bytea: 'BLOB',
  uuid: 'UUID',
  date: 'DATE',
  time: 'TIME',
  timestamp: 'TIMESTAMP',
  timestamptz: 'TIMESTAMP',
  interval: 'INTERVAL',
  array: 'LIST',
  record: 'STRUCT',
};

const NUMERIC = { decimal: 'DECIMAL', float: 'DOUBLE', text: 'VARCHAR' } as const;

export function storageOf(type: PgType): Storage {
  return type.kind === 'numeric' ? NUMERIC[numericForm(type).as] : (NATIVE[type.kind] ?? 'VARCHAR');
}

/** The engine type that holds a value of `type`. The engine has no empty struct, so `ROW()` gets a field `f0`. */
export function physicalType(type: PgType): string {
  if (type.kind === 'array') return `${physicalType(elementOf(type))}[]`;
  if (type.kind === 'record') {
    const fields = (type.fields ?? []).map((field, index) => `f${index + 1} ${physicalType(field.type)}`);
    return `STRUCT(${fields.join(', ') || 'f0 BOOLEAN'})`;
  }
  if (type.kind === 'numeric') {
    const form = numericForm(type);
    if (form.as === 'decimal') return `DECIMAL(${form.precision},${form.scale})`;
  }
  return storageOf(type);
}

export function elementOf(array: PgType): PgType {
  if (!array.element) throw new Error(`${array.name} has no element type`);
  return array.element;
}

/** Strings up to this long lie inside their 16-byte slot; longer ones have a pointer in its second half. */
export const INLINE_STRING = 12;
