import type { Environment } from '../../../catalog/environment.js';
import { freeName } from '../../../types/local-names.js';
import { sealPassword } from '../../../connectors/password-seal.js';
import type { Relation } from '../../../didgets/catalog.js';
import type { ConnectorDidget, SetDidget, UserMapping } from '../../../didgets/records.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { dropObjects } from '../../../commands/ddl/objects/drop.js';
import { duplicateRelation } from '../../../commands/ddl/objects/names.js';
import { schemaToCreateIn } from '../../../commands/ddl/objects/placement.js';
import type { StatementContext } from '../../../executor/statement.js';
import { draftConnectorView } from '../../../commands/foreign/define-foreign-table.js';
import { Draft } from '../../../commands/foreign/draft.js';
import { defaultServerName, remoteUser, type ImportSource } from '../source-tables.js';
import { findServer, requireServer, serverRecord } from '../../../commands/foreign/servers.js';
import { withMapping } from '../../../commands/foreign/user-mappings.js';
import type { CopiedTable } from './copy.js';

function mappingIn(server: ConnectorDidget, env: Environment): UserMapping | undefined {
  return server.mappings.find(({ role }) => role === env.user.id);
}

function serverName(url: ImportSource, env: Environment): string {
  if (url.server) return url.server.name;
  const isSame = (server: ConnectorDidget): boolean =>
    server.subtype === url.kind &&
    server.owner === env.user.id &&
    ['host', 'port', 'dbname'].every((name) => server.options[name] === url.options[name]) &&
    mappingIn(server, env)?.options.user === remoteUser(url);
  return freeName(defaultServerName(url), (candidate) => {
    const other = findServer(env, candidate);
    return other !== undefined && !isSame(other);
  });
}

/** The server that an earlier import of the same database by the same login made. */
export function existingServer(url: ImportSource, env: Environment): ConnectorDidget | undefined {
  return findServer(env, serverName(url, env));
}

/** Where the foreign tables of a schema's copies are. No schema's name may start with `pg_`. */
function liveSchemaName(base: string): string {
  return freeName(`${base}_`.startsWith('pg_') ? `live_${base}` : `${base}_live`, () => false);
}

export function isLiveSchema(name: string): boolean {
  return /_live$|^live_pg(_|$)/.test(name);
}

/** That server with the URL's options and password, or a new one. A server that was named stays as it is. */
export async function defineServer(url: ImportSource, { env, pod }: StatementContext): Promise<ConnectorDidget> {
  if (url.server) return requireServer(env, url.server.name);
  const [name, user, { password }] = [serverName(url, env), remoteUser(url), url.login];
  const old = findServer(env, name) ?? serverRecord(env, url.kind, name, url.options);
  const mapping = mappingIn(old, env) ?? { id: env.transaction.newId(), role: env.user.id, options: { user } };
  const server = withMapping(
    { ...old, options: { ...old.options, ...url.options } },
    { ...mapping, sealedPassword: password && sealPassword(pod, password) },
  );
  await env.transaction.put(server);
  return server;
}

export async function defineSchema(name: string, context: StatementContext): Promise<SetDidget> {
  const { env } = context;
  if (!env.catalog.find(env.database.id, name, 'set')) await context.query(`CREATE SCHEMA ${quoteIdentifier(name)}`);
  return schemaToCreateIn({ schema: name, name: '' }, env);
}

/** The foreign table that a copy is refreshed from. One from an earlier import stays if it still fits. */
export async function defineLiveView(
  table: CopiedTable,
  server: ConnectorDidget,
  replace: boolean,
  context: StatementContext,
): Promise<Relation> {
  const { env } = context;
  const { name, source, columns } = table;
  const home = await defineSchema(table.schema, context);
  const liveName = liveSchemaName(home.name === 'public' ? server.name : home.name);
  const schema = await defineSchema(liveName, context);
  const description = {
    name,
    connector: server.id,
    options: { schema_name: source.schema, table_name: source.name, ...table.options },
    comment: source.comment,
  };

  const old = env.catalog.find(schema.id, name, 'table', 'view', 'sequence', 'index', 'type');
  if (old && (old.type !== 'view' || old.subtype !== 'connector' || (old.connector !== server.id && !replace)))
    throw duplicateRelation(`${liveName}.${name}`);
  const draft = new Draft(env);
  const view = draftConnectorView(draft, schema, description, columns, home);
  const { id } = view;
  // Columns that the user has listed are like declared ones: a refresh adds none.
  if (table.listed) draft.put({ ...view, sourceColumns: undefined });
  if (!old) return published(draft, id, env);
  if (shapeOf(draft.catalog.relation(id)!) === shapeOf(env.catalog.relation(old.id)!))
    return env.catalog.relation(old.id)!;
  await dropObjects([{ id: old.id }], false, context);
  return published(draft, id, env);
}

async function published(draft: Draft, id: number, env: Environment): Promise<Relation> {
  await draft.publish();
  return env.catalog.relation(id)!;
}

function shapeOf({ record, columns }: Relation): string {
  return JSON.stringify([
    record.options,
    'connector' in record && record.connector,
    columns.map(({ name, type, options }) => [name, type.oid, type.typmod, options]),
  ]);
}
