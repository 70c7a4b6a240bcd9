import { extensionOfType } from '../../types/builtin-types.js';
import { collationOf } from '../../types/collation.js';
import { intervalModifiers } from '../../types/datetime/interval.js';
import { FIRST_USER_OID, numericModifiers, TYPMOD_OFFSET, type PgType } from '../../types/pg-type.js';
import { collationName } from '../collations.js';
import { ObjectNamer, type ObjectName } from '../object-namer.js';
import type { NamedRow } from '../row-source.js';
import type { Viewer } from './viewer.js';

const BINARY_DIGITS: Partial<Record<PgType['kind'], number>> = { int2: 16, int4: 32, int8: 64, float4: 24, float8: 53 };
const LONGEST_STRING = 2 ** 30;
const BYTES_IN_CHARACTER = 4;
const SECOND_DIGITS = 6;

export interface TypeLimits {
  readonly character_maximum_length?: number;
  readonly character_octet_length?: number;
  readonly numeric_precision?: number;
  readonly numeric_precision_radix?: number;
  readonly numeric_scale?: number;
  readonly datetime_precision?: number;
  readonly interval_type?: string;
}

export function typeLimits({ kind, category, typmod }: PgType): TypeLimits {
  const modified = typmod >= 0;
  if (category === 'V') return { character_maximum_length: modified ? typmod : undefined };
  switch (kind) {
    case 'text':
    case 'varchar':
    case 'bpchar': {
      const length = modified ? typmod - TYPMOD_OFFSET : undefined;
      return {
        character_maximum_length: length,
        character_octet_length: length ? length * BYTES_IN_CHARACTER : LONGEST_STRING,
      };
    }
    case 'numeric': {
      const { precision, scale } = modified ? numericModifiers(typmod) : { precision: undefined, scale: undefined };
      return { numeric_precision: precision, numeric_precision_radix: 10, numeric_scale: scale };
    }
    case 'int2':
    case 'int4':
    case 'int8':
      return { numeric_precision: BINARY_DIGITS[kind], numeric_precision_radix: 2, numeric_scale: 0 };
    case 'float4':
    case 'float8':
      return { numeric_precision: BINARY_DIGITS[kind], numeric_precision_radix: 2 };
    case 'date':
      return { datetime_precision: 0 };
    case 'time':
    case 'timetz':
    case 'timestamp':
    case 'timestamptz':
      return { datetime_precision: modified ? typmod : SECOND_DIGITS };
    case 'interval': {
      const { fields, precision } = modified ? intervalModifiers(typmod) : { fields: '', precision: undefined };
      const digits = precision === undefined ? '' : `(${precision})`;
      return {
        datetime_precision: precision ?? SECOND_DIGITS,
        interval_type: fields ? fields.toUpperCase() + digits : undefined,
      };
    }
    default:
      return {};
  }
}

export function udtName({ env }: Viewer, type: PgType): ObjectName {
  return { schema: new ObjectNamer(env).typeName(type.oid)?.schema ?? 'pg_catalog', name: type.name };
}

/** `data_type` and the `udt_` columns. */
export function typeIdentity(viewer: Viewer, type: PgType, prefix = 'udt'): NamedRow {
  const builtIn = type.oid < FIRST_USER_OID && !extensionOfType(type.oid) ? type.displayName : 'USER-DEFINED';
  return {
    data_type: (type.element ?? type.flat) && !type.base ? 'ARRAY' : builtIn,
    ...viewer.named(prefix, udtName(viewer, type)),
  };
}

/** All that describes a column's type. A domain is described as the type that it is declared over. */
export function typeDescription(viewer: Viewer, declared: PgType): NamedRow {
  const type = declared.base ? { ...declared.base, typmod: declared.typmod } : declared;
  const domain = declared.base ? viewer.named('domain', udtName(viewer, declared)) : {};
  const collation = collationName(viewer.env, collationOf(declared)?.oid ?? 0);
  const collated = collation && collation.name !== 'default' ? viewer.named('collation', collation) : {};
  return { ...typeIdentity(viewer, type), ...(type.base ? {} : typeLimits(type)), ...domain, ...collated };
}
