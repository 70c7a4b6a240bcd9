import type { CommentStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../../catalog/name-resolver.js';
import { ALWAYS_INSTALLED } from '../../../catalog/pg-catalog/extensions.js';
import { kindName, requireOwner } from '../../../didgets/privileges.js';
import type { Didget, DomainDidget } from '../../../didgets/records.js';
import { listItems, names } from '../../../planner/parse/syntax.js';
import { PgError } from '../../../types/pg-error.js';
import { requireManageRole } from '../../access/roles.js';
import { definition, isTemporary } from '../definition.js';
import { changeColumn, putConstraint, requireColumn } from '../tables/edit.js';
import { commentOnAttribute } from '../types/composites.js';
import { isRelationKind, nameIn, objectKind, requireObject, wrongKind } from './lookup.js';
import { requireNamed } from './named-object.js';

/** The Didget that holds the comment, and the name of its column or constraint when the comment is theirs. */
function subjectOf({ objtype, object }: CommentStmt, env: Environment): { record: Didget; part?: string } {
  const items = listItems(object);
  const part = names(items).at(-1);
  if (objtype === 'OBJECT_DOMCONSTRAINT')
    return { record: requireObject('OBJECT_DOMAIN', nameIn(items[0]), env), part };
  if (objtype !== 'OBJECT_COLUMN' && objtype !== 'OBJECT_TABCONSTRAINT') {
    return { record: requireNamed(objtype!, object!, env) };
  }
  if (items.length < 2) throw new PgError('syntax_error', 'column name must be qualified');
  const name = qualifiedName(names(items).slice(0, -1));
  const found = objtype === 'OBJECT_COLUMN' ? new NameResolver(env).findRelation(name) : undefined;
  return { record: found?.kind === 'composite' ? found.record : requireObject('OBJECT_TABLE', name, env), part };
}

function commentOnCheck(
  domain: DomainDidget,
  name: string,
  comment: string | undefined,
  env: Environment,
): Promise<void> {
  if (!domain.checks.some((check) => check.name === name))
    throw new PgError('undefined_object', `constraint "${name}" for domain ${domain.name} does not exist`);
  return env.transaction.put({
    ...domain,
    checks: domain.checks.map((check) => (check.name === name ? { ...check, comment } : check)),
  });
}

/** Old dumps give the extensions that are always installed the comment that they have. */
function restatesComment({ objtype, object, comment }: CommentStmt): boolean {
  if (objtype !== 'OBJECT_EXTENSION') return false;
  return ALWAYS_INSTALLED.some((each) => each.name === nameIn(object!).name && each.comment === comment);
}

export const commentHandler = definition<CommentStmt>(
  'COMMENT',
  async (statement, { env }) => {
    const type = statement.objtype!;
    const comment = statement.comment === '' ? undefined : statement.comment;
    if (restatesComment(statement)) return;
    const { record, part } = subjectOf(statement, env);
    if (isRelationKind(type) && kindName(record) !== objectKind(type)) throw wrongKind(record, objectKind(type));
    if (record.type === 'role') requireManageRole(record, env);
    else requireOwner(env.catalog, env.user.id, record);
    if (part === undefined) return env.transaction.put({ ...record, comment });
    if (record.type === 'type' && record.subtype === 'composite') return commentOnAttribute(record, part, comment, env);
    if (record.type === 'type') return commentOnCheck(record as DomainDidget, part, comment, env);
    const relation = env.catalog.relation(record.id);
    if (!relation) throw new PgError('wrong_object_type', `cannot set comment on relation "${record.name}"`);
    if (type === 'OBJECT_COLUMN')
      return changeColumn(record.id, requireColumn(relation, part).number, { comment }, env);
    const constraint = relation.constraints.find(({ name }) => name === part);
    if (!constraint)
      throw new PgError('undefined_object', `constraint "${part}" for table "${record.name}" does not exist`);
    return putConstraint(record.id, { ...constraint, comment }, env);
  },
  (statement, env) => restatesComment(statement) || isTemporary(env, subjectOf(statement, env).record),
);
