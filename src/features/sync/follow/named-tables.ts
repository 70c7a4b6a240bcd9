import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../../catalog/name-resolver.js';
import { isTable, type Table } from '../../../didgets/catalog.js';
import { parseQualifiedName } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { followedCopies } from './copies.js';

/** A table; failing that, those of a schema; failing that, those that follow a foreign server. */
function tablesNamed(text: string | null, env: Environment): { tables: Table[]; isSchema: boolean } {
  if (text === null) throw new PgError('null_value_not_allowed', 'the name of a table or schema must not be null');
  const { catalog, database } = env;
  const resolver = new NameResolver(env);
  const name = qualifiedName(parseQualifiedName(text));
  const found = resolver.findRelation(name);
  const schema = !found && name.schema === undefined ? resolver.findSchema(name.name) : undefined;
  const server = name.schema === undefined ? catalog.find(database.id, name.name, 'connector') : undefined;
  if (!found && !schema) {
    if (server) return { tables: followedCopies(catalog, server.id).map(({ table }) => table), isSchema: false };
    throw new PgError('undefined_table', `there is no table or schema "${text}"`);
  }
  const ids = found ? [found.oid] : catalog.children(schema!.oid).map(({ id }) => id);
  return { tables: ids.flatMap((id) => catalog.relation(id) ?? []).filter(isTable), isSchema: !found };
}

export function pulledTablesNamed(text: string | null, env: Environment): { tables: Table[]; isSchema: boolean } {
  const { tables, isSchema } = tablesNamed(text, env);
  const pulled = tables.filter(({ record }) => record.pulledFrom);
  if (pulled.length > 0) return { tables: pulled, isSchema };
  throw new PgError('wrong_object_type', `"${text!}" names no table that was pulled from a source`, {
    hint: 'Make one with didgets import.',
  });
}

export function followedTablesNamed(text: string | null, env: Environment): Table[] {
  const followed = tablesNamed(text, env).tables.filter(({ record }) => record.following);
  if (followed.length > 0) return followed;
  throw new PgError('object_not_in_prerequisite_state', `"${text!}" names no table that follows its source`, {
    hint: 'Start with didgets import --follow, or CALL didgets.follow.',
  });
}
