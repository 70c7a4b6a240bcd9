import type { Environment } from '../../catalog/environment.js';
import type { ObjectNamer } from '../../catalog/object-namer.js';
import { systemRelationOfType, systemRowType } from '../../catalog/system-row-types.js';
import { listedType } from '../../catalog/type-facts.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { FIRST_USER_OID, type PgType } from '../../types/pg-type.js';
import { withListedTypmod } from '../../types/shaped-array.js';

export function typeByName(env: Environment, text: string): PgType {
  const types = env.planner.typesByName(env, text);
  if (types.length > 1) throw new PgError('syntax_error', 'syntax error at or near ","');
  return types[0];
}

export function typeByOid(env: Pick<Environment, 'catalog'>, oid: number): PgType | undefined {
  const relation = systemRelationOfType(oid);
  if (relation) return systemRowType(relation);
  return oid < FIRST_USER_OID ? listedType(oid) : env.catalog.type({ oid, typmod: -1 });
}

/** As format_type gives it. With no `typmod` at all, rather than -1, `bpchar` is `character`. */
export function typeNameByOid(namer: ObjectNamer, oid: number, typmod?: number): string | undefined {
  const type = typeByOid(namer.env, oid);
  if (!type) return undefined;
  if (typmod === undefined && [T.bpchar, T.bit].some((bare) => oid === bare.oid || oid === bare.arrayOid))
    return type.displayName;
  return namer.type(oid < FIRST_USER_OID ? withListedTypmod(type, Math.max(typmod ?? -1, -1)) : type);
}
