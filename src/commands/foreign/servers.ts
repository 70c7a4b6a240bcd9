import type { AlterForeignServerStmt, CreateForeignServerStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import type { ConnectorKind } from '../../connectors/connector.js';
import { connectorKind, SERVER_OPTIONS, sourceAddress } from '../../connectors/source-address.js';
import { requireOwner } from '../../didgets/privileges.js';
import type { ConnectorDidget, Options } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import type { StatementContext, StatementResult } from '../../executor/statement.js';
import { applyOptions } from './options.js';

export function findServer({ catalog, database }: Environment, name: string): ConnectorDidget | undefined {
  return catalog.find(database.id, name, 'connector');
}

export function requireServer(env: Environment, name = ''): ConnectorDidget {
  const server = findServer(env, name);
  if (!server) throw new PgError('undefined_object', `server "${name}" does not exist`);
  return server;
}

/** Whoever names a host can make the gateway connect to it, and read a certificate file. */
export function requireWrapperUsage({ user }: Environment, kind: ConnectorKind): void {
  if (user.superuser) return;
  throw new PgError('insufficient_privilege', `permission denied for foreign-data wrapper ${kind}`, {
    hint: 'Only a superuser may say where the gateway connects.',
  });
}

export function serverRecord(env: Environment, kind: ConnectorKind, name: string, options: Options): ConnectorDidget {
  sourceAddress(kind, name, options, { user: '' });
  const place = { id: env.transaction.newId(), parent: env.database.id, owner: env.user.id };
  return { ...place, type: 'connector', subtype: kind, name, options, mappings: [] };
}

export async function createServer(
  statement: CreateForeignServerStmt,
  context: StatementContext,
): Promise<StatementResult> {
  const { servername: name = '', fdwname: wrapper = '' } = statement;
  const { env } = context;
  await context.beginWrite('CREATE SERVER');
  if (findServer(env, name)) {
    const message = `server "${name}" already exists`;
    if (!statement.if_not_exists) throw new PgError('duplicate_object', message);
    env.notice({ severity: 'NOTICE', condition: 'duplicate_object', message: `${message}, skipping` });
    return { tag: 'CREATE SERVER' };
  }
  const kind = connectorKind(wrapper.replace(/_fdw$/, ''));
  if (!kind) {
    throw new PgError('undefined_object', `foreign-data wrapper "${wrapper}" does not exist`, {
      hint: 'The wrappers are mysql and postgres.',
    });
  }
  requireWrapperUsage(env, kind);
  await env.transaction.put(serverRecord(env, kind, name, applyOptions({}, statement.options, SERVER_OPTIONS)));
  return { tag: 'CREATE SERVER' };
}

export async function alterServer(
  statement: AlterForeignServerStmt,
  context: StatementContext,
): Promise<StatementResult> {
  const { env } = context;
  await context.beginWrite('ALTER SERVER');
  const server = requireServer(env, statement.servername);
  requireOwner(env.catalog, env.user.id, server);
  const options = applyOptions(server.options, statement.options, SERVER_OPTIONS);
  if (['host', 'port', 'pod', 'sslrootcert'].some((name) => options[name] !== server.options[name])) {
    requireWrapperUsage(env, server.subtype);
  }
  sourceAddress(server.subtype, server.name, options, { user: '' });
  await env.transaction.put({ ...server, options });
  return { tag: 'ALTER SERVER' };
}
