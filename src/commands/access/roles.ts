import type { AlterRoleStmt, CreateRoleStmt, DefElem, DropRoleStmt, Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { scramVerifier } from '../../didgets/password.js';
import { BOOTSTRAP_ROLE, type RoleDidget } from '../../didgets/records.js';
import { listItems, nodesAs } from '../../planner/parse/syntax.js';
import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { parseText } from '../../types/text-form.js';
import { definition, skipOrThrow } from '../ddl/definition.js';
import type { StatementContext } from '../../executor/statement.js';
import { missingObject, requireRole } from '../ddl/objects/lookup.js';
import { optionFlag, optionsByName, optionText } from '../ddl/options.js';
import { addMember, removeMember } from './membership.js';
import { requireNothingDependsOn } from './owned.js';

const FLAGS = {
  superuser: 'superuser',
  canlogin: 'login',
  inherit: 'inherit',
  createdb: 'createDatabase',
  createrole: 'createRole',
  isreplication: 'replication',
  bypassrls: 'bypassRowSecurity',
} as const;
/** Only a superuser may give these, or change a role that has them. */
const RESERVED_FLAGS = {
  superuser: 'superusers',
  replication: 'replication users',
  bypassRowSecurity: 'bypassrls users',
} as const;
const SCRAM_VERIFIER = /^SCRAM-SHA-256\$\d{1,7}:[\w+/=]+\$[\w+/=]{44}:[\w+/=]{44}$/;
/** JSON holds no infinity. */
const LONG_AGO = -62135596800000;

function denied(message: string): PgError {
  return new PgError('insufficient_privilege', message);
}

function mayCreateRoles({ user }: Environment): boolean {
  return !!user.superuser || !!user.createRole;
}

export function requireManageRole(role: RoleDidget, env: Environment): void {
  if (role.superuser && !env.user.superuser)
    throw denied('must be superuser to alter superuser roles or change superuser attribute');
  if (!mayCreateRoles(env)) throw denied('permission denied');
}

export function refuseReserved(name: string, detail = 'Role names starting with "pg_" are reserved.'): void {
  if (name.startsWith('pg_')) throw new PgError('reserved_name', `role name "${name}" is reserved`, { detail });
}

function requireFreeName(name: string, { catalog }: Environment): void {
  refuseReserved(name);
  if (catalog.find(0, name, 'role')) throw new PgError('duplicate_object', `role "${name}" already exists`);
}

function verifierOf(password: string | undefined, env: Environment): string | undefined {
  if (password === '')
    env.notice({ severity: 'NOTICE', message: 'empty string is not a valid password, clearing password' });
  if (!password) return undefined;
  if (/^md5[0-9a-f]{32}$/.test(password))
    throw unsupported('an MD5 password hash', { hint: 'Give the password, or a SCRAM-SHA-256 verifier.' });
  return SCRAM_VERIFIER.test(password) ? password : scramVerifier(password);
}

function expiryOf(text: string, env: Environment): number | undefined {
  const milliseconds = Number((parseText(T.timestamptz, text, env.format) as bigint) / 1000n);
  return text.trim().toLowerCase() === 'infinity' ? undefined : Math.max(milliseconds, LONG_AGO);
}

function attributesOf(options: ReadonlyMap<string, DefElem>, env: Environment): Partial<RoleDidget> {
  const attributes: { -readonly [Key in keyof RoleDidget]?: RoleDidget[Key] } = {};
  for (const [name, option] of options) {
    if (Object.hasOwn(FLAGS, name)) attributes[FLAGS[name as keyof typeof FLAGS]] = optionFlag(option);
    if (name === 'password') attributes.verifier = verifierOf(optionText(option), env);
    if (name === 'validUntil') attributes.validUntil = expiryOf(optionText(option)!, env);
    if (name === 'connectionlimit') attributes.connectionLimit = Number(optionText(option));
  }
  if ((attributes.connectionLimit ?? 0) < -1)
    throw new PgError('invalid_parameter_value', `invalid connection limit: ${attributes.connectionLimit}`);
  return attributes;
}

export function rolesIn(nodes: readonly Node[] | undefined, env: Environment): RoleDidget[] {
  return nodesAs(nodes, 'RoleSpec').map((spec) => requireRole(spec, env));
}

export const createRoleHandler = definition<CreateRoleStmt>(
  'CREATE ROLE',
  async ({ role: name = '', stmt_type: form, options: nodes }, { env }) => {
    const options = optionsByName(nodes);
    const attributes = attributesOf(options, env);
    for (const [flag, kind] of Object.entries(RESERVED_FLAGS)) {
      if (attributes[flag as keyof typeof RESERVED_FLAGS] && !env.user.superuser)
        throw denied(`must be superuser to create ${kind}`);
    }
    if (!mayCreateRoles(env)) throw denied('permission denied to create role');
    requireFreeName(name, env);
    const id = env.transaction.newId();
    const usual = { inherit: true, login: form === 'ROLESTMT_USER', memberOf: [] };
    await env.transaction.put({
      id,
      type: 'role',
      subtype: 'role',
      name,
      parent: 0,
      owner: BOOTSTRAP_ROLE,
      ...usual,
      ...attributes,
    });
    const listed = (option: string): RoleDidget[] => rolesIn(listItems(options.get(option)?.arg), env);
    for (const role of listed('addroleto')) await addMember(role.id, id, false, env);
    for (const member of listed('adminmembers')) await addMember(id, member.id, true, env);
    for (const member of listed('rolemembers')) await addMember(id, member.id, false, env);
  },
);

export const alterRoleHandler = definition<AlterRoleStmt>(
  'ALTER ROLE',
  async ({ role: spec, options: nodes, action }, { env }) => {
    refuseReserved(spec!.rolename ?? '', 'Cannot alter reserved roles.');
    const role = requireRole(spec!, env);
    const options = optionsByName(nodes);
    const members = options.get('rolemembers');
    if (members) {
      requireManageRole(role, env);
      for (const { id } of rolesIn(listItems(members.arg), env))
        await (action === 1 ? addMember : removeMember)(role.id, id, false, env);
      return;
    }
    const attributes = attributesOf(options, env);
    const isOwnPassword = role.id === env.user.id && options.size === 1 && options.has('password');
    if (!isOwnPassword) {
      requireManageRole({ ...role, superuser: !!role.superuser || 'superuser' in attributes }, env);
      if (!env.user.superuser && (role.replication || 'replication' in attributes || 'bypassRowSecurity' in attributes))
        throw denied('must be superuser to alter replication roles or change replication or bypassrls attribute');
    }
    await env.transaction.put({ ...role, ...attributes });
  },
);

function refuseOwnRole(
  role: RoleDidget,
  verb: string,
  condition: 'object_in_use' | 'feature_not_supported',
  env: Environment,
): void {
  const own = role.id === env.user.id ? 'current' : role.id === env.sessionUser.id && 'session';
  if (own) throw new PgError(condition, `${own} user cannot be ${verb}`);
}

export function renameRole(from: string, name: string, env: Environment): Promise<void> {
  const role = requireRole({ roletype: 'ROLESPEC_CSTRING', rolename: from }, env);
  if (role.id === env.sessionUser.id) throw new PgError('feature_not_supported', 'session user cannot be renamed');
  refuseOwnRole(role, 'renamed', 'feature_not_supported', env);
  refuseReserved(from);
  requireFreeName(name, env);
  if (role.superuser && !env.user.superuser) throw denied('must be superuser to rename superusers');
  if (!mayCreateRoles(env)) throw denied('permission denied to rename role');
  return env.transaction.put({ ...role, name });
}

async function dropRole(role: RoleDidget, context: StatementContext): Promise<void> {
  const { env } = context;
  const { catalog, transaction } = env;
  refuseOwnRole(role, 'dropped', 'object_in_use', env);
  if (role.superuser && !env.user.superuser) throw denied('must be superuser to drop superusers');
  await requireNothingDependsOn(role, context);
  const members = catalog.all('role').filter(({ memberOf }) => memberOf.some((each) => each.role === role.id));
  await transaction.put(
    ...members.map((member) => ({ ...member, memberOf: member.memberOf.filter((each) => each.role !== role.id) })),
  );
  await transaction.remove(role.id);
}

export const dropRoleHandler = definition<DropRoleStmt>(
  'DROP ROLE',
  async ({ roles, missing_ok: ifExists }, context) => {
    const { env } = context;
    if (!mayCreateRoles(env)) throw denied('permission denied to drop role');
    for (const { rolename: name } of nodesAs(roles, 'RoleSpec')) {
      if (name === undefined)
        throw new PgError('invalid_parameter_value', 'cannot use special role specifier in DROP ROLE');
      const role = env.catalog.find(0, name, 'role');
      if (role) await dropRole(role, context);
      else skipOrThrow(ifExists, missingObject('OBJECT_ROLE', { name }, env), env);
    }
  },
);
