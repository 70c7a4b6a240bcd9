import type { GrantStmt, Node, ObjectType } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver, relationName } from '../../catalog/name-resolver.js';
import { FileStore } from '../../didgets/file-store/file-store.js';
import { hasPrivilege, hasRole, kindName, ownsRecord } from '../../didgets/privileges.js';
import { PUBLIC_ROLE, type Didget, type Grant, type Privilege } from '../../didgets/records.js';
import { hooksOf } from '../../executor/command-hooks.js';
import { names, nodesAs } from '../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { definition, isTemporary } from '../ddl/definition.js';
import {
  nameIn,
  objectKind,
  requireObject,
  requireRelationRecord,
  requireRole,
  wrongKind,
} from '../ddl/objects/lookup.js';
import { requireNamed } from '../ddl/objects/named-object.js';
import { changeColumn, requireColumn } from '../ddl/tables/edit.js';
import { changedGrants, grantsOf, type GrantChange } from './grant-lists.js';

const OF_COLUMNS: readonly Privilege[] = ['INSERT', 'SELECT', 'UPDATE', 'REFERENCES'];
const OF_SEQUENCES: readonly Privilege[] = ['SELECT', 'UPDATE', 'USAGE'];
const OF_RELATIONS: readonly Privilege[] = [
  'INSERT',
  'SELECT',
  'UPDATE',
  'DELETE',
  'TRUNCATE',
  'REFERENCES',
  'TRIGGER',
];
const PRIVILEGES: Readonly<Record<string, readonly Privilege[] | undefined>> = {
  relation: OF_RELATIONS,
  column: OF_COLUMNS,
  sequence: OF_SEQUENCES,
  database: ['CREATE', 'TEMPORARY', 'CONNECT'],
  schema: ['USAGE', 'CREATE'],
  type: ['USAGE'],
  domain: ['USAGE'],
  'foreign server': ['USAGE'],
  function: ['EXECUTE'],
};

export function privilegeKind(type: ObjectType): string {
  if (/^OBJECT_(FUNCTION|PROCEDURE|ROUTINE)$/.test(type)) return 'function';
  return type === 'OBJECT_TABLE' ? 'relation' : type === 'OBJECT_FOREIGN_SERVER' ? 'foreign server' : objectKind(type);
}

/** The privileges that a list names, which all must suit `kind`. An absent name stands for ALL. */
export function privilegesNamed(given: readonly (string | undefined)[], kind: string): readonly Privilege[] {
  const valid = PRIVILEGES[kind];
  if (!valid) throw unsupported(`a privilege on a ${kind}`);
  return given.flatMap((name) => {
    if (name === undefined) return valid;
    const privilege = (name === 'temp' ? 'TEMPORARY' : name.toUpperCase()) as Privilege;
    if (valid.includes(privilege)) return [privilege];
    if (!Object.values(PRIVILEGES).flat().includes(privilege))
      throw new PgError('syntax_error', `unrecognized privilege type "${name}"`);
    throw new PgError(
      'invalid_grant_operation',
      `invalid privilege type ${privilege === 'TEMPORARY' ? 'TEMP' : privilege} for ${kind}`,
    );
  });
}

export function changeOf(statement: GrantStmt, env: Environment): Omit<GrantChange, 'grantor' | 'privileges'> {
  if (statement.grantor && requireRole(statement.grantor, env).id !== env.user.id)
    throw new PgError('feature_not_supported', 'grantor must be current user');
  return {
    isGrant: statement.is_grant ?? false,
    grantees: nodesAs(statement.grantees, 'RoleSpec').map((spec) =>
      spec.roletype === 'ROLESPEC_PUBLIC' ? PUBLIC_ROLE : requireRole(spec, env).id,
    ),
    option: statement.grant_option ?? false,
    cascade: statement.behavior === 'DROP_CASCADE',
  };
}

/** Every role may read the system relations, and that cannot be changed. */
function isOpenToAll(node: Node, { is_grant: isGrant }: GrantStmt, env: Environment): boolean {
  const resolver = new NameResolver(env);
  const isSystem =
    'RangeVar' in node
      ? resolver.findRelation(relationName(node.RangeVar))?.kind === 'system'
      : !resolver.requireSchema(nameIn(node).name).record;
  if (isSystem && !isGrant) throw unsupported('revoking a privilege on a system object');
  return isSystem;
}

/** Privileges on `didgets.files` are those on everyone's files, and are kept by the store. */
function isFileStore(node: Node, env: Environment): boolean {
  const found = 'RangeVar' in node && new NameResolver(env).findRelation(relationName(node.RangeVar));
  return !!found && found.kind === 'system' && found.relation.schema === 'didgets' && found.relation.name === 'files';
}

function targetsOf(statement: GrantStmt, env: Environment): Didget[] {
  const { objects = [], objtype: type, targtype } = statement;
  const kind = privilegeKind(type!);
  return objects.flatMap((node): Didget[] => {
    const inSchema = targtype === 'ACL_TARGET_ALL_IN_SCHEMA';
    if (isFileStore(node, env)) return [new FileStore(env, env.user.id).root];
    if ((inSchema || kind === 'schema' || 'RangeVar' in node) && isOpenToAll(node, statement, env)) return [];
    if (inSchema) {
      const types = { relation: ['table', 'view'], function: ['routine'] }[kind] ?? [kind];
      const isOtherRoutine = ({ subtype }: Didget): boolean =>
        kind === 'function' && type !== 'OBJECT_ROUTINE' && (subtype === 'procedure') !== (type === 'OBJECT_PROCEDURE');
      return env.catalog
        .children(requireObject('OBJECT_SCHEMA', nameIn(node), env).id)
        .filter((record) => types.includes(record.type) && !isOtherRoutine(record));
    }
    if (!('RangeVar' in node)) return [requireNamed(type!, node, env)];
    const record = requireRelationRecord(node.RangeVar, env);
    if (kind === 'sequence' && record.type !== 'sequence') throw wrongKind(record, 'sequence');
    if (record.type === 'index') throw new PgError('wrong_object_type', `"${record.name}" is an index`);
    return [record];
  });
}

/** The role that the user grants as, and the privileges that it may pass on. */
function grantorFor(
  record: Didget,
  grants: readonly Grant[],
  wanted: readonly Privilege[],
  { catalog, user }: Environment,
): Pick<GrantChange, 'grantor' | 'privileges'> {
  if (ownsRecord(catalog, user.id, record)) return { grantor: record.owner, privileges: wanted };
  const options = grants.filter(({ grantable, grantee }) => grantable && hasRole(catalog, user.id, grantee));
  const offers = [user.id, ...options.map(({ grantee }) => grantee)].map((grantor) => ({
    grantor,
    privileges: wanted.filter((privilege) =>
      options.some((each) => each.grantee === grantor && each.privilege === privilege),
    ),
  }));
  return offers.reduce((best, offer) => (offer.privileges.length > best.privileges.length ? offer : best));
}

function warnOfShortfall(
  subject: string,
  { isGrant, privileges }: GrantChange,
  wanted: number,
  env: Environment,
): void {
  if (privileges.length > 0 && privileges.length >= wanted) return;
  const message = `${privileges.length === 0 ? 'no' : 'not all'} privileges ${isGrant ? 'were granted' : 'could be revoked'} for ${subject}`;
  env.notice({ severity: 'WARNING', message, condition: isGrant ? 'privilege_not_granted' : 'privilege_not_revoked' });
}

async function changeRecord(record: Didget, statement: GrantStmt, env: Environment): Promise<void> {
  const { catalog, user } = env;
  const kind = record.type === 'sequence' ? 'sequence' : privilegeKind(statement.objtype!);
  const listed = statement.privileges ? nodesAs(statement.privileges, 'AccessPriv') : [{}];
  const whole = listed.filter(({ cols }) => !cols).map(({ priv_name: name }) => name);
  const mayTouch =
    ownsRecord(catalog, user.id, record) ||
    PRIVILEGES[kind]!.some((each) => hasPrivilege(catalog, user.id, record, each, 'any'));
  if (!mayTouch)
    throw new PgError(
      'insufficient_privilege',
      `permission denied for ${kind === 'relation' ? 'table' : kindName(record)} ${record.name}`,
    );

  const base = changeOf(statement, env);
  const relation = catalog.relation(record.id);
  let grants = grantsOf(record);
  const wanted = [...new Set(privilegesNamed(whole, kind))];
  if (wanted.length > 0) {
    const change = { ...base, ...grantorFor(record, grants, wanted, env) };
    warnOfShortfall(`"${record.name}"`, change, statement.privileges ? wanted.length : 0, env);
    grants = changedGrants(grants, change, record.owner, catalog);
    await env.transaction.put({ ...record, grants });
  }
  for (const name of listed.flatMap(({ cols }) => names(cols))) {
    if (!relation) throw new PgError('invalid_grant_operation', 'column privileges are only valid for relations');
    requireColumn(relation, name);
  }
  for (const { name, number, grants: old = [] } of relation?.columns ?? []) {
    const named = privilegesNamed(
      listed.filter(({ cols }) => names(cols).includes(name)).map(({ priv_name: each }) => each),
      'column',
    );
    // Revoking from a table revokes from its columns too.
    const all = [...named, ...(base.isGrant || old.length === 0 ? [] : wanted)];
    if (all.length === 0) continue;
    const change = { ...base, ...grantorFor(record, [...grants, ...old], all, env) };
    if (named.length > 0) warnOfShortfall(`column "${name}" of relation "${record.name}"`, change, named.length, env);
    const changed = changedGrants(old, change, record.owner, catalog, grants);
    await changeColumn(record.id, number, { grants: changed.length > 0 ? changed : undefined }, env);
  }
}

export const grantHandler = definition<GrantStmt>(
  ({ is_grant: isGrant }) => (isGrant ? 'GRANT' : 'REVOKE'),
  async (statement, context) => {
    const { env } = context;
    const targets = targetsOf(statement, env);
    for (const hook of hooksOf(context, 'beforeGrant')) await hook(targets, context);
    changeOf(statement, env);
    for (const { id } of targets) await changeRecord(env.catalog.get(id)!, statement, env);
  },
  (statement, env) => targetsOf(statement, env).every((record) => isTemporary(env, record)),
);
