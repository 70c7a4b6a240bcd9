import type { Environment } from '../../catalog/environment.js';
import type { ObjectNamer } from '../../catalog/object-namer.js';
import { listedType, NAMED_ONLY_TYPES } from '../../catalog/type-facts.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { FIRST_USER_OID, withTypmod, type PgType } from '../../types/pg-type.js';
import { resolveTypeName } from '../../planner/bind/index.js';
import { parse } from '../../planner/parse/parse.js';
import { names, nodeAs, nodesAs, type NodeOf } from '../../planner/parse/syntax.js';

/** The grammar has no entry for a type alone, and the list of DROP TYPE is one where nothing else can stand. */
function parseTypeNames(text: string): NodeOf<'TypeName'>[] {
  const invalid = new PgError('syntax_error', `invalid type name "${text}"`);
  if (text.trim() === '') throw invalid;
  const statements = parse(`DROP TYPE ${text}\nCASCADE`);
  const list = nodesAs(nodeAs(statements[0].node, 'DropStmt')?.objects, 'TypeName');
  if (statements.length > 1 || list.some((name) => name.setof)) throw invalid;
  return list;
}

/** A comma-separated list of types as SQL writes them. */
export function typesByName(env: Environment, text: string): PgType[] {
  try {
    return parseTypeNames(text).map((typeName) => {
      const name = names(typeName.names)
        .join('.')
        .replace(/^pg_catalog\./, '');
      return NAMED_ONLY_TYPES.find((type) => type.name === name) ?? resolveTypeName(typeName, env);
    });
  } catch (error) {
    // A position would point into our text, not the client's.
    if (error instanceof PgError) throw new PgError({ code: error.code }, error.message);
    throw error;
  }
}

export function typeByName(env: Environment, text: string): PgType {
  const types = typesByName(env, text);
  if (types.length > 1) throw new PgError('syntax_error', 'syntax error at or near ","');
  return types[0];
}

export function typeByOid(env: Pick<Environment, 'catalog'>, oid: number): PgType | undefined {
  return oid < FIRST_USER_OID ? listedType(oid) : env.catalog.type({ oid, typmod: -1 });
}

/** As format_type gives it. With no `typmod` at all, rather than -1, `bpchar` is `character`. */
export function typeNameByOid(namer: ObjectNamer, oid: number, typmod?: number): string | undefined {
  const type = typeByOid(namer.env, oid);
  if (!type) return undefined;
  if (typmod === undefined && (oid === T.bpchar.oid || oid === T.bpchar.arrayOid)) return type.displayName;
  return namer.type(oid < FIRST_USER_OID ? withTypmod(type, Math.max(typmod ?? -1, -1)) : type);
}
