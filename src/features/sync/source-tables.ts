import { findServer, requireServer, requireWrapperUsage } from '../../commands/foreign/servers.js';
import { connectToSource } from '../../connectors/connect.js';
import type { SourceConnection } from '../../connectors/connector.js';
import { parseSourceUrl, sourceAddress, type SourceAddress, type SourceUrl } from '../../connectors/source-address.js';
import { hasRole, requirePrivilege } from '../../didgets/privileges.js';
import type { ConnectorDidget } from '../../didgets/records.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import { addressOf, SourceSet } from '../../planner/rewrite/pushdown/source-set.js';
import { foldName } from '../../types/local-names.js';
import { PgError } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';

export interface ImportSource extends SourceUrl {
  /** Set when a foreign server was named in place of a URL. */
  readonly server?: ConnectorDidget;
}

/** A URL, or the name of a foreign server with the caller's stored login. An import adds to its server's record. */
export function importSourceOf(text: string, { env, pod }: StatementContext): ImportSource {
  const server = findServer(env, text);
  if (!server) return parseSourceUrl(text);
  if (!hasRole(env.catalog, env.user.id, server.owner))
    throw new PgError('insufficient_privilege', `must be owner of foreign server ${server.name}`);
  const { user, password, pinned } = addressOf(server, env.user.id, env.catalog, pod);
  return { kind: server.subtype, options: server.options, login: { user, password, pinned }, server };
}

export function defaultServerName({ kind, options, server }: ImportSource): string {
  return server?.name ?? foldName(options.dbname ?? kind);
}

export function remoteUser({ kind, login }: SourceUrl): string {
  return login.user ?? (kind === 'mysql' ? 'root' : 'postgres');
}

export function urlAddress(url: SourceUrl): SourceAddress {
  return sourceAddress(url.kind, defaultServerName(url), url.options, {
    user: remoteUser(url),
    password: url.login.password,
    pinned: url.login.pinned,
  });
}

/** Runs `work` on a connection that no foreign server describes yet. */
export async function withUrl<Result>(
  url: SourceUrl,
  { env }: StatementContext,
  work: (connection: SourceConnection) => Promise<Result>,
): Promise<Result> {
  requireWrapperUsage(env, url.kind);
  const connection = await connectToSource(urlAddress(url), env.signal);
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}

/** didgets.source_tables: what a URL or a foreign server offers. */
export const sourceTablesRoutine = functionWithEffects(
  'didgets.source_tables(source text) -> setof (schema text, name text, kind text, estimated_rows int8)',
  { strict: true },
  sourceTables,
);

async function sourceTables(context: StatementContext, source: string): Promise<Row[]> {
  const { env } = context;
  const list = async (connection: SourceConnection): Promise<Row[]> =>
    (await connection.listTables())
      .filter((table) => !table.partition)
      .map(({ schema, name, kind, estimatedRows }) => [
        schema,
        name,
        kind,
        estimatedRows ? BigInt(Math.round(estimatedRows)) : null,
      ]);
  if (/[:@]/.test(source)) return withUrl(parseSourceUrl(source), context, list);
  const server = requireServer(env, source);
  requirePrivilege(env.catalog, env.user.id, server, 'USAGE');
  return SourceSet.during(context, async (sources) => list(await sources.connection(server, env.user.id)));
}
