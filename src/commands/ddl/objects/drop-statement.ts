import type { DropStmt, Node, ObjectType } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { kindName, ownsRecord, requireOwner } from '../../../didgets/privileges.js';
import type { Didget } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';
import { definition, isTemporary, refuseInTransaction, skipOrThrow } from '../definition.js';
import { dropObjects } from './drop.js';
import { isRelationKind, missingSchema, nameIn, objectKind, withArticle, wrongKind } from './lookup.js';
import { findNamed, missingNamed } from './named-object.js';

/** Kinds of object that a pod cannot hold. Scripts that clean up name them under IF EXISTS. */
const ABSENT_KINDS = /^OBJECT_(RULE|STATISTIC_EXT)$/;

function missing(type: ObjectType, node: Node, env: Environment): PgError {
  if (!isRelationKind(type) && !ABSENT_KINDS.test(type)) return missingNamed(type, node, env);
  const name = nameIn(node);
  const message = `${objectKind(type)} "${name.name}" does not exist`;
  if (ABSENT_KINDS.test(type)) return new PgError('undefined_object', message);
  const isTableLike = type !== 'OBJECT_INDEX' && type !== 'OBJECT_FOREIGN_TABLE';
  return missingSchema(name, env) ?? new PgError(isTableLike ? 'undefined_table' : 'undefined_object', message);
}

function find(type: ObjectType, node: Node, env: Environment): Didget | undefined {
  return ABSENT_KINDS.test(type) ? undefined : findNamed(type, node, env, true);
}

function requireDroppable(record: Didget, type: ObjectType, { catalog, user }: Environment): void {
  const kind = kindName(record);
  if (isRelationKind(type) && kind !== objectKind(type))
    throw wrongKind(record, objectKind(type), `Use DROP ${kind.toUpperCase()} to remove ${withArticle(kind)}.`);
  if (type === 'OBJECT_FUNCTION' && kind === 'aggregate') {
    const hint = 'Use DROP AGGREGATE to drop aggregate functions.';
    throw new PgError('wrong_object_type', `"${record.name}" is an aggregate function`, { hint });
  }
  const schema = catalog.get(record.parent);
  if (schema?.subtype !== 'schema' || !ownsRecord(catalog, user.id, schema)) requireOwner(catalog, user.id, record);
}

export const dropHandler = definition<DropStmt>(
  ({ removeType }) => `DROP ${objectKind(removeType!).toUpperCase()}`,
  async ({ objects = [], removeType, behavior, missing_ok: ifExists, concurrent }, context) => {
    const { env } = context;
    if (concurrent) refuseInTransaction('DROP INDEX CONCURRENTLY', context);
    const targets = objects.flatMap((node) => {
      const record = find(removeType!, node, env);
      if (record) requireDroppable(record, removeType!, env);
      else skipOrThrow(ifExists, missing(removeType!, node, env), env);
      return record ? [{ id: record.id }] : [];
    });
    await dropObjects(targets, behavior === 'DROP_CASCADE', context);
  },
  ({ objects = [], removeType }, env) => objects.every((node) => isTemporary(env, find(removeType!, node, env))),
);
