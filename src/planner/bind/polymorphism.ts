import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf, baseType, withTypmod, type PgType } from '../../types/pg-type.js';
import { findCommonType } from './common-type.js';

/** What anyelement and anycompatible stand for in one call. Either is absent when only untyped literals fill it. */
export interface Instantiation {
  readonly element?: PgType;
  readonly compatible?: PgType;
}

const plain = (type: PgType): PgType => (type.base ? type : withTypmod(type, -1));

/** Undefined when the actual types do not agree with the polymorphic ones. */
export function instantiate(declared: readonly PgType[], actual: readonly PgType[]): Instantiation | undefined {
  let element: PgType | undefined;
  const compatibles: PgType[] = [];
  for (const [i, { kind, name, oid }] of declared.entries()) {
    if (kind !== 'polymorphic' || oid === T.any.oid) continue;
    const isArray = oid === T.anyarray.oid || oid === T.anycompatiblearray.oid;
    const given = isArray && actual[i].kind !== 'unknown' ? baseType(actual[i]).element : actual[i];
    if (!given) return undefined;
    if (name.startsWith('anycompatible')) compatibles.push(given);
    else if (given.kind === 'unknown') continue;
    else if (element && element.oid !== given.oid) return undefined;
    else element ??= plain(given);
  }
  const declares = (type: PgType): boolean => declared.some(({ oid }) => oid === type.oid);
  if (declares(T.anynonarray) && element?.kind === 'array') return undefined;
  if (declares(T.anyenum) && (element?.kind !== 'enum' || element.base)) return undefined;
  if (compatibles.length === 0) return { element };
  const compatible = findCommonType(compatibles);
  return compatible && { element, compatible: plain(compatible) };
}

/** The type that a declared one stands for in this call. */
export function resolvePolymorphic(declared: PgType, { element, compatible }: Instantiation): PgType {
  if (declared.kind !== 'polymorphic') return declared;
  const type = declared.name.startsWith('anycompatible') ? compatible : element;
  if (!type)
    throw new PgError('datatype_mismatch', 'could not determine polymorphic type because input has type unknown');
  return declared.oid === T.anyarray.oid || declared.oid === T.anycompatiblearray.oid ? arrayTypeOf(type) : type;
}

export function arrayTypeOf(element: PgType, location?: number): PgType {
  if (element.kind === 'array') {
    throw new PgError('feature_not_supported', 'arrays of more than one dimension are not supported', { location });
  }
  if (element.arrayOid) return arrayOf(element);
  throw new PgError('undefined_object', `could not find array type for data type ${element.displayName}`, { location });
}
