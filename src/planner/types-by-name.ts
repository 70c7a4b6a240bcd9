import type { Environment } from '../catalog/environment.js';
import { NAMED_ONLY_TYPES } from '../catalog/type-facts.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { flatType } from '../types/shaped-array.js';
import { resolveTypeName } from './bind/index.js';
import { parse } from './parse/parse.js';
import { names, nodeAs, nodesAs, type NodeOf } from './parse/syntax.js';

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
      return NAMED_ONLY_TYPES.find((type) => type.name === name) ?? flatType(resolveTypeName(typeName, env));
    });
  } catch (error) {
    // A position would point into our text, not the client's.
    if (error instanceof PgError) throw new PgError({ code: error.code }, error.message);
    throw error;
  }
}
