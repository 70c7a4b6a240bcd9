/** Reads the tables and schemas that CREATE and ALTER PUBLICATION list. */
import type { Node, PublicationObjSpec, PublicationTable } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver } from '../../catalog/name-resolver.js';
import { requireObject, requireRelationRecord } from '../../commands/ddl/objects/lookup.js';
import type { Table } from '../../didgets/catalog.js';
import { kindName, requireOwner } from '../../didgets/privileges.js';
import type { PublicationDidget, PublishedDidget } from '../../didgets/publications.js';
import { BOOTSTRAP_ROLE, type StoredSql } from '../../didgets/records.js';
import { bindScalar } from '../../planner/bind/index.js';
import { names, nodesAs } from '../../planner/parse/syntax.js';
import { storeExpression } from '../../planner/stored-sql.js';
import { findExpression } from '../../planner/tree/traverse.js';
import { T } from '../../types/builtin-types.js';
import { collationOf } from '../../types/collation.js';
import { FIRST_USER_OID } from '../../types/pg-type.js';
import { PgError } from '../../types/pg-error.js';
import { isStableCast } from '../../commands/ddl/expressions.js';

/** A table or schema that is listed twice counts once. */
export function listedMembers(
  nodes: readonly Node[] | undefined,
  publication: PublicationDidget,
  env: Environment,
): PublishedDidget[] {
  const members = new Map<string, PublishedDidget>();
  for (const spec of nodesAs(nodes, 'PublicationObjSpec')) {
    const member = spec.pubtable ? tableMember(spec.pubtable, publication, env) : schemaMember(spec, publication, env);
    for (const each of members.has(member.name) ? [member, members.get(member.name)!] : []) {
      if (each.subtype !== 'member table' || !(each.filter ?? each.columns)) continue;
      const what = each.filter ? 'WHERE clauses' : 'column lists';
      throw new PgError('duplicate_object', `conflicting or redundant ${what} for table "${nameOf(each, env)}"`);
    }
    members.set(member.name, member);
  }
  return [...members.values()];
}

export function nameOf(member: PublishedDidget, { catalog }: Environment): string {
  return catalog.get(Number(member.name))!.name;
}

/** A member has no owner of its own, so it holds no role against DROP. */
function place(
  publication: PublicationDidget,
  of: number,
  env: Environment,
): Pick<PublishedDidget, 'id' | 'type' | 'name' | 'parent' | 'owner'> {
  return {
    id: env.transaction.newId(),
    type: 'published',
    name: String(of),
    parent: publication.id,
    owner: BOOTSTRAP_ROLE,
  };
}

function schemaMember({ name }: PublicationObjSpec, publication: PublicationDidget, env: Environment): PublishedDidget {
  const current = env.searchPath.find((each) => new NameResolver(env).findSchema(each)?.record);
  if (name === undefined && current === undefined)
    throw new PgError('invalid_schema_name', 'no schema has been selected for CURRENT_SCHEMA');
  const schema = requireObject('OBJECT_SCHEMA', { name: name ?? current! }, env);
  return { ...place(publication, schema.id, env), subtype: 'member schema', schema: schema.id };
}

function tableMember(
  { relation, whereClause, columns }: PublicationTable,
  publication: PublicationDidget,
  env: Environment,
): PublishedDidget {
  const record = requireRelationRecord(relation!, env);
  const refuse = (kind: string): PgError =>
    new PgError('invalid_parameter_value', `cannot add relation "${record.name}" to publication`, {
      detail: `This operation is not supported for ${kind}.`,
    });
  if (record.type === 'index') throw new PgError('wrong_object_type', `"${record.name}" is an index`);
  requireOwner(env.catalog, env.user.id, record);
  if (record.type !== 'table' || record.subtype === 'materialized') throw refuse(`${kindName(record)}s`);
  if (record.subtype === 'temporary') throw refuse('temporary tables');
  if (record.storedOn) throw refuse('tables that are stored on a foreign server');
  if (record.unlogged) throw refuse('unlogged tables');
  const table = env.catalog.relation(record.id) as Table;
  return {
    ...place(publication, table.id, env),
    subtype: 'member table',
    table: table.id,
    columns: columns && columnList(names(columns), table),
    filter: whereClause && rowFilter(whereClause, table, env),
  };
}

function columnList(listed: readonly string[], table: Table): number[] {
  const numbers = listed.map((name, at) => {
    const column = table.columns.find((each) => each.name === name);
    if (!column) throw new PgError('undefined_column', `column "${name}" of relation "${table.name}" does not exist`);
    if (column.generated)
      throw new PgError('invalid_column_reference', `cannot use generated column "${name}" in publication column list`);
    if (listed.indexOf(name) < at)
      throw new PgError('duplicate_object', `duplicate column "${name}" in publication column list`);
    return column.number;
  });
  return numbers.sort((a, b) => a - b);
}

/** It is evaluated long after the change, so it may depend on nothing but the row. */
function rowFilter(node: Node, table: Table, env: Environment): StoredSql {
  const bound = bindScalar(node, env, { table, to: T.bool, clause: 'publication WHERE expressions', willRun: false });
  const refuse = (detail: string, location?: number): PgError =>
    new PgError('feature_not_supported', 'invalid publication WHERE expression', { detail, location });
  if (findExpression(bound.expression, ({ type }) => (type.element ?? type).oid >= FIRST_USER_OID))
    throw refuse('User-defined types are not allowed.');
  if (
    findExpression(bound.expression, ({ type }) => env.catalog.get(collationOf(type)?.oid ?? 0)?.type === 'collation')
  )
    throw refuse('User-defined collations are not allowed.');
  const varies = findExpression(bound.expression, (each) =>
    each.kind === 'cast'
      ? isStableCast(each.operand.type, each.type)
      : 'routine' in each && each.routine.volatility !== 'immutable',
  );
  const stored = storeExpression(bound, env);
  if (varies || stored.dependencies.some(({ id }) => id !== table.id))
    throw refuse('User-defined or built-in mutable functions are not allowed.', varies?.location);
  return stored;
}
