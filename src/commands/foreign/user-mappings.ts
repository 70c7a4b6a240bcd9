import type { AlterUserMappingStmt, CreateUserMappingStmt, DropUserMappingStmt, Node, RoleSpec } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { connectorFlag } from '../../connectors/connector-flag.js';
import { sealPassword } from '../../connectors/password-seal.js';
import { hasRole, requireOwner, requirePrivilege } from '../../didgets/privileges.js';
import { PUBLIC_ROLE, type ConnectorDidget, type UserMapping } from '../../didgets/records.js';
import type { StatementContext, StatementResult } from '../../executor/statement.js';
import { PgError } from '../../types/pg-error.js';
import { applyOptions } from './options.js';
import { findServer, requireServer } from './servers.js';

const MAPPING_OPTIONS = ['user', 'username', 'password', 'password_required'];
/** Stands for the stored password while options are applied. No SQL string can hold a NUL. */
const SEALED = '\0';

interface Subject {
  readonly server: ConnectorDidget;
  readonly role: number;
  readonly mapping?: UserMapping;
  /** As messages name it. */
  readonly label: string;
}

function findRole(env: Environment, { roletype, rolename = '' }: RoleSpec): { id: number; name: string } | undefined {
  if (roletype === 'ROLESPEC_PUBLIC') return { id: PUBLIC_ROLE, name: 'public' };
  if (roletype === 'ROLESPEC_CSTRING') return env.catalog.find(0, rolename, 'role');
  return roletype === 'ROLESPEC_SESSION_USER' ? env.sessionUser : env.user;
}

/** A server's owner may manage any of its mappings, and whoever may use it their own. */
function subjectOf(env: Environment, { user, servername }: DropUserMappingStmt): Subject {
  const { catalog } = env;
  const role = findRole(env, user!);
  if (!role) throw new PgError('undefined_object', `role "${user!.rolename}" does not exist`);
  const server = requireServer(env, servername);
  if (role.id !== env.user.id) requireOwner(catalog, env.user.id, server);
  else if (!hasRole(catalog, role.id, server.owner)) requirePrivilege(catalog, role.id, server, 'USAGE');
  const mapping = server.mappings.find((one) => one.role === role.id);
  return { server, role: role.id, mapping, label: `user mapping for "${role.name}"` };
}

export function withMapping(server: ConnectorDidget, mapping: UserMapping): ConnectorDidget {
  return { ...server, mappings: [...server.mappings.filter(({ role }) => role !== mapping.role), mapping] };
}

async function putMapping(
  { server, role, mapping }: Subject,
  list: Node[] | undefined,
  context: StatementContext,
): Promise<void> {
  const { env, pod } = context;
  const current = { ...mapping?.options, ...(mapping?.sealedPassword && { password: SEALED }) };
  const { password, ...options } = applyOptions(current, list, MAPPING_OPTIONS);
  if (connectorFlag(options, 'password_required') === false && !env.user.superuser) {
    throw new PgError('insufficient_privilege', 'password_required=false is superuser-only');
  }
  const sealedPassword =
    password === SEALED ? mapping?.sealedPassword : password ? sealPassword(pod, password) : undefined;
  await env.transaction.put(
    withMapping(server, { id: mapping?.id ?? env.transaction.newId(), role, options, sealedPassword }),
  );
}

export async function createMapping(
  statement: CreateUserMappingStmt,
  context: StatementContext,
): Promise<StatementResult> {
  await context.beginWrite('CREATE USER MAPPING');
  const subject = subjectOf(context.env, statement);
  const message = `${subject.label} already exists for server "${subject.server.name}"`;
  if (!subject.mapping) await putMapping(subject, statement.options, context);
  else if (!statement.if_not_exists) throw new PgError('duplicate_object', message);
  else context.env.notice({ severity: 'NOTICE', condition: 'duplicate_object', message: `${message}, skipping` });
  return { tag: 'CREATE USER MAPPING' };
}

export async function alterMapping(
  statement: AlterUserMappingStmt,
  context: StatementContext,
): Promise<StatementResult> {
  await context.beginWrite('ALTER USER MAPPING');
  const subject = subjectOf(context.env, statement);
  if (!subject.mapping) throw new PgError('undefined_object', absent(subject));
  await putMapping(subject, statement.options, context);
  return { tag: 'ALTER USER MAPPING' };
}

export async function dropMapping(statement: DropUserMappingStmt, context: StatementContext): Promise<StatementResult> {
  const { env } = context;
  const { user, servername = '', missing_ok: optional } = statement;
  const done = { tag: 'DROP USER MAPPING' };
  const skip = (reason: string): StatementResult => {
    env.notice({ severity: 'NOTICE', message: `${reason}, skipping` });
    return done;
  };
  await context.beginWrite(done.tag);
  if (optional && !findRole(env, user!)) return skip(`role "${user!.rolename}" does not exist`);
  if (optional && !findServer(env, servername)) return skip(`server "${servername}" does not exist`);
  const subject = subjectOf(env, statement);
  const { server, mapping } = subject;
  if (!mapping && optional) return skip(absent(subject));
  if (!mapping) throw new PgError('undefined_object', absent(subject));
  await env.transaction.put({ ...server, mappings: server.mappings.filter((other) => other !== mapping) });
  return done;
}

function absent({ label, server }: Subject): string {
  return `${label} does not exist for server "${server.name}"`;
}
