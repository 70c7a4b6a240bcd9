import { builtinTypeByOid, T } from '../types/builtin-types.js';
import { baseType, type PgType } from '../types/pg-type.js';
import { subtypeOf } from '../types/ranges/subtypes.js';
import { readFacts } from './facts/read-facts.js';
import { TYPES } from './facts/types.generated.js';
import { DEFAULT_COLLATION } from './fixed-oids.js';

/** How Postgres stores a type, and the OIDs of its support functions, under their names in pg_type. */
export interface TypeFacts {
  readonly typlen: number;
  readonly typbyval: boolean;
  readonly typtype: string;
  readonly typalign: string;
  readonly typstorage: string;
  readonly typcollation: number;
  readonly typelem: number;
  readonly typinput: number;
  readonly typoutput: number;
  readonly typreceive: number;
  readonly typsend: number;
  readonly typmodin: number;
  readonly typmodout: number;
  readonly typanalyze: number;
  readonly typsubscript: number;
}

const FACTS = new Map<number, TypeFacts>();
/** Pseudo-types such as `trigger` and `internal`, which have a name and a row but no values. */
export const NAMED_ONLY_TYPES: PgType[] = [];

for (const [oid, name, length, byValue, typtype, typalign, typstorage, ...numbers] of readFacts(TYPES)) {
  const [
    typcollation,
    typelem,
    typinput,
    typoutput,
    typreceive,
    typsend,
    typmodin,
    typmodout,
    typanalyze,
    typsubscript,
  ] = numbers.map(Number);
  const storage = { typlen: Number(length), typbyval: byValue === 't', typtype, typalign, typstorage, typcollation };
  const functions = { typinput, typoutput, typreceive, typsend, typmodin, typmodout, typanalyze, typsubscript };
  FACTS.set(Number(oid), { ...storage, ...functions, typelem });
  if (!builtinTypeByOid(Number(oid))) {
    NAMED_ONLY_TYPES.push({ ...T.void, oid: Number(oid), name, displayName: name, length: Number(length) });
  }
}

export function listedType(oid: number): PgType | undefined {
  return builtinTypeByOid(oid) ?? NAMED_ONLY_TYPES.find((type) => type.oid === oid);
}

const ARRAY_FUNCTIONS = { typinput: 750, typoutput: 751, typreceive: 2400, typsend: 2401 };
const ARRAY_SUPPORT = { typanalyze: 3816, typsubscript: 6179 };
const ENUM_FUNCTIONS = { typinput: 3506, typoutput: 3507, typreceive: 3532, typsend: 3533 };
const DOMAIN_FUNCTIONS = { typinput: 2597, typreceive: 2598, typmodin: 0, typmodout: 0, typsubscript: 0 };

export function typeFacts(type: PgType): TypeFacts {
  const known = FACTS.get(type.oid);
  if (known) return known;
  if (type.base) return { ...typeFacts(type.base), ...DOMAIN_FUNCTIONS, typtype: 'd', typelem: 0 };
  if (type.kind === 'opaque')
    return { ...typeFacts(T.text), typcollation: type.category === 'S' ? DEFAULT_COLLATION : 0 };
  if (type.kind === 'enum') return { ...typeFacts(T.int4), ...ENUM_FUNCTIONS, typtype: 'e' };
  if (!type.element) return { ...typeFacts(T.record), typtype: 'c' };
  const element = typeFacts(type.element);
  return {
    ...element,
    ...ARRAY_FUNCTIONS,
    ...ARRAY_SUPPORT,
    typlen: -1,
    typbyval: false,
    typtype: element.typtype === 'p' ? 'p' : 'b',
    typalign: element.typalign === 'd' ? 'd' : 'i',
    typstorage: 'x',
    typelem: type.element.oid,
  };
}

/** The type whose operators compare values of this one. */
export function comparedAs(given: PgType): PgType {
  const type = baseType(given);
  const shared: Partial<Record<PgType['kind'], PgType>> = {
    varchar: T.text,
    cidr: T.inet,
    reg: T.oid,
    enum: T.anyenum,
    array: T.anyarray,
    record: T.record,
  };
  const subtype = subtypeOf(type);
  if (subtype) return subtype.range.oid === type.oid ? T.anyrange : T.anymultirange;
  return shared[type.kind] ?? type;
}
