import { requireServer, requireWrapperUsage } from '../../commands/foreign/servers.js';
import { connectToSource } from '../../connectors/connect.js';
import type { SourceConnection } from '../../connectors/connector.js';
import { parseSourceUrl, sourceAddress, type SourceAddress, type SourceUrl } from '../../connectors/source-address.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import { SourceSet } from '../../planner/rewrite/pushdown/source-set.js';
import { foldName } from '../../types/local-names.js';
import type { Row } from '../../types/value.js';

export function defaultServerName({ kind, options }: SourceUrl): string {
  return foldName(options.dbname ?? kind);
}

export function remoteUser({ kind, login }: SourceUrl): string {
  return login.user ?? (kind === 'mysql' ? 'root' : 'postgres');
}

export function urlAddress(url: SourceUrl): SourceAddress {
  return sourceAddress(url.kind, defaultServerName(url), url.options, { user: remoteUser(url), password: url.login.password });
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
