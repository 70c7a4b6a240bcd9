/**
 * Postgres's types, and in this folder their text and binary forms, their order and their errors. Nothing here knows
 * of the engine.
 */

/** Decides a value's form in JavaScript and in the engine. A domain has the kind of its base type. */
export type TypeKind =
  | 'bool'
  | 'int2'
  | 'int4'
  | 'int8'
  | 'float4'
  | 'float8'
  | 'numeric'
  | 'text'
  | 'varchar'
  | 'bpchar'
  | 'name'
  | 'char'
  | 'bytea'
  | 'uuid'
  | 'date'
  | 'time'
  | 'timetz'
  | 'timestamp'
  | 'timestamptz'
  | 'interval'
  | 'json'
  | 'jsonb'
  | 'inet'
  | 'cidr'
  | 'oid'
  | 'reg'
  | 'enum'
  | 'array'
  | 'record'
  /** Held as canonical text, which a codec (`codecs/`) reads, prints and orders: bit, ranges, tsvector. */
  | 'opaque'
  | 'unknown'
  /** "any", anyelement and their kin, which occur only in signatures. */
  | 'polymorphic';

/** pg_type.typcategory. */
export type TypeCategory =
  'A' | 'B' | 'C' | 'D' | 'E' | 'G' | 'I' | 'N' | 'P' | 'R' | 'S' | 'T' | 'U' | 'V' | 'X' | 'Z';

/**
 * How the engine holds a numeric.
 * - decimal: when every value has the same scale and at most 38 digits.
 * - text: Postgres's text, for any other.
 */
export type NumericForm =
  { readonly as: 'decimal'; readonly precision: number; readonly scale: number } | { readonly as: 'text' };

/** The rules by which text is ordered. */
export interface Collation {
  readonly oid: number;
  /** An ICU locale, as a BCP 47 tag. Absent for code point order. */
  readonly locale?: string;
  /** Strings that the locale does not tell apart are equal. */
  readonly nondeterministic?: boolean;
  /** It comes from a COLLATE clause in the expression, and so overrides a column's. */
  readonly explicit?: boolean;
}

export interface Field {
  readonly name: string;
  readonly type: PgType;
}

/** A type with its modifier. Compare types by `oid`, never by identity. */
export interface PgType {
  readonly oid: number;
  /** pg_type.typname: `int4`, `_text`. */
  readonly name: string;
  /** As messages name it: `integer`, `text[]`. */
  readonly displayName: string;
  readonly kind: TypeKind;
  readonly category: TypeCategory;
  readonly preferred?: boolean;
  /** pg_type.typlen. */
  readonly length: number;
  /** 0 when there is no array of this type. */
  readonly arrayOid: number;
  /** In Postgres's encoding; -1 for none. An array has the modifier of its element, a domain that of its base. */
  readonly typmod: number;
  readonly element?: PgType;
  /** Set for int2vector and oidvector, which count from 0 and print with spaces. */
  readonly vector?: boolean;
  /** An enum's labels in order. */
  readonly labels?: readonly string[];
  /** A record's fields. */
  readonly fields?: readonly Field[];
  /** Set for a domain: the type it is declared over. */
  readonly base?: PgType;
  /** For text: absent means the database's default. An array's is on its element. */
  readonly collation?: Collation;
  /** Set for an array that may have several dimensions, and is held as its text: the plain array type of the same OID. */
  readonly flat?: PgType;
  /** Set by the emitter and by stored columns; read it through `numericForm`. */
  readonly form?: NumericForm;
}

export const FIRST_USER_OID = 16384;
export const MAX_DECIMAL_DIGITS = 38;
/** The header length that Postgres adds to the modifiers of varchar, char and numeric. */
export const TYPMOD_OFFSET = 4;

export function withTypmod(type: PgType, typmod: number): PgType {
  if (type.typmod === typmod && !type.form) return type;
  const { form, ...plain } = type;
  return type.element ? { ...plain, typmod, element: nested(withTypmod(type.element, typmod)) } : { ...plain, typmod };
}

/** The type under any domains. */
export function baseType(type: PgType): PgType {
  return type.base ? baseType(type.base) : type;
}

export function arrayOf(element: PgType): PgType {
  return {
    oid: element.arrayOid,
    name: `_${element.name}`,
    displayName: `${element.displayName}[]`,
    kind: 'array',
    category: 'A',
    length: -1,
    arrayOid: 0,
    typmod: element.typmod,
    element: nested(element),
  };
}

/** The type of a value inside an array or a record, where a numeric is always held as text. */
export function nested(type: PgType): PgType {
  return type.kind === 'numeric' ? { ...type, form: { as: 'text' } } : type;
}

export function numericModifiers(typmod: number): { precision: number; scale: number } {
  const bits = typmod - TYPMOD_OFFSET;
  return { precision: (bits >> 16) & 0xffff, scale: ((bits & 0x7ff) ^ 1024) - 1024 };
}

export function numericTypmod(precision: number, scale: number): number {
  return ((precision << 16) | (scale & 0x7ff)) + TYPMOD_OFFSET;
}

/** Unless a form is set, numeric(p,s) is a decimal where the engine has one that fits, and any other is text. */
export function numericForm(type: PgType): NumericForm {
  if (type.form) return type.form;
  if (type.typmod < 0) return { as: 'text' };
  const { precision, scale } = numericModifiers(type.typmod);
  const fits = precision <= MAX_DECIMAL_DIGITS && scale >= 0 && scale <= precision;
  return fits ? { as: 'decimal', precision, scale } : { as: 'text' };
}

/** Whether a value of `type` is one of the type `oid`, or has one inside it. */
export function holdsType(type: PgType, oid: number): boolean {
  const parts = [...(type.element ? [type.element] : []), ...(type.fields ?? []).map((field) => field.type)];
  return isOrDerives(type, oid) || parts.some((part) => holdsType(part, oid));
}

export function isOrDerives(type: PgType, oid: number): boolean {
  return type.oid === oid || (!!type.base && isOrDerives(type.base, oid));
}
