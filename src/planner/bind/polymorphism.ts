import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf, baseType, withTypmod, type PgType } from '../../types/pg-type.js';
import { subtypeOf, SUBTYPES, type Subtype } from '../../types/ranges/subtypes.js';
import { findCommonType } from './common-type.js';

/** What anyelement and anycompatible stand for in one call. Either is absent when only untyped literals fill it. */
export interface Instantiation {
  readonly element?: PgType;
  readonly compatible?: PgType;
  /** Set when an argument is a range or a multirange of `element`. */
  readonly subtype?: Subtype;
}

const plain = (type: PgType): PgType => (type.base ? type : withTypmod(type, -1));

/** The type that an argument gives to anyelement or anycompatible. Undefined when it does not fit. */
function elementIn({ oid }: PgType, actual: PgType): PgType | undefined {
  if (actual.kind === 'unknown') return actual;
  const type = baseType(actual);
  if (oid === T.anyarray.oid || oid === T.anycompatiblearray.oid) return (type.flat ?? type).element;
  if (oid !== T.anyrange.oid && oid !== T.anymultirange.oid) return actual;
  const kind = oid === T.anyrange.oid ? 'range' : 'multirange';
  return SUBTYPES.find((subtype) => subtype[kind].oid === type.oid)?.type;
}

/** Undefined when the actual types do not agree with the polymorphic ones. */
export function instantiate(declared: readonly PgType[], actual: readonly PgType[]): Instantiation | undefined {
  let element: PgType | undefined;
  const compatibles: PgType[] = [];
  for (const [i, { kind, name, oid }] of declared.entries()) {
    if (kind !== 'polymorphic' || oid === T.any.oid) continue;
    const given = elementIn(declared[i], actual[i]);
    if (!given) return undefined;
    if (name.startsWith('anycompatible')) compatibles.push(given);
    else if (given.kind === 'unknown') continue;
    else if (element && element.oid !== given.oid) return undefined;
    else element ??= plain(given);
  }
  const declares = (type: PgType): boolean => declared.some(({ oid }) => oid === type.oid);
  if (declares(T.anynonarray) && (element?.flat ?? element)?.kind === 'array') return undefined;
  if (declares(T.anyenum) && (element?.kind !== 'enum' || element.base)) return undefined;
  const ranged = actual.find((type, i) => /^any(multi)?range$/.test(declared[i].name) && type.kind !== 'unknown');
  const subtype = ranged && subtypeOf(ranged);
  if (compatibles.length === 0) return { element, subtype };
  const compatible = findCommonType(compatibles);
  return compatible && { element, subtype, compatible: plain(compatible) };
}

/** The type that a declared one stands for in this call. */
export function resolvePolymorphic(declared: PgType, { element, compatible, subtype }: Instantiation): PgType {
  if (declared.kind !== 'polymorphic') return declared;
  let type = declared.name.startsWith('anycompatible') ? compatible : element;
  if (declared.oid === T.anyrange.oid) type = subtype?.range;
  if (declared.oid === T.anymultirange.oid) type = subtype?.multirange;
  if (!type)
    throw new PgError('datatype_mismatch', 'could not determine polymorphic type because input has type unknown');
  return declared.oid === T.anyarray.oid || declared.oid === T.anycompatiblearray.oid ? arrayTypeOf(type) : type;
}

export function arrayTypeOf(element: PgType, location?: number): PgType {
  if (element.kind === 'array' || element.flat) {
    throw new PgError('feature_not_supported', 'arrays of more than one dimension are not supported', { location });
  }
  if (element.arrayOid) return arrayOf(element);
  throw new PgError('undefined_object', `could not find array type for data type ${element.displayName}`, { location });
}
