/** didgets.replication and didgets.followed_tables. */
import { formatPosition } from '../../../connectors/replication/log-position.js';
import type { DidgetsRelation } from '../../../catalog/didgets-schema/didgets-relation.js';
import type { Environment } from '../../../catalog/environment.js';
import { live, type NamedRow } from '../../../catalog/row-source.js';
import { hasPrivilege, hasRole, PREDEFINED_ROLES } from '../../../didgets/privileges.js';
import type { ConnectorDidget } from '../../../didgets/records.js';
import { T } from '../../../types/builtin-types.js';
import { readBookmark } from './bookmark.js';
import { followedCopies, type Copy } from './copies.js';
import { runningFollower } from './followers.js';

const GONE = 'is gone from the source, or may no longer be read';

/** An error may quote the source's rows, so a server is shown only to those who may use it or monitor the pod. */
function visibleServers({ catalog, database, user }: Environment): ConnectorDidget[] {
  const monitors = hasRole(catalog, user.id, PREDEFINED_ROLES.pg_read_all_stats);
  return catalog
    .all('connector')
    .filter(({ parent, subscription }) => parent === database.id && subscription)
    .filter((server) => monitors || hasPrivilege(catalog, user.id, server, 'USAGE'));
}

const micros = (ms: number): bigint => BigInt(Math.round(ms * 1000));

async function replicationRow(server: ConnectorDidget, env: Environment): Promise<NamedRow> {
  const status = runningFollower(env.server, server.id)?.status;
  const stored = status?.position === undefined ? await readBookmark(env.transaction, server.id) : undefined;
  const position = status?.position ?? stored?.position;
  const lag = status?.lag ?? (stored && Math.max(0, Date.now() - stored.asOf));
  const copies = followedCopies(env.catalog, server.id);
  const gone = copies.filter(({ table }) => table.record.following!.gone).map(({ table }) => `"${table.name}" ${GONE}`);
  const warnings = [status?.retentionWarning, ...gone, ...(status?.copyWarnings ?? [])];
  return {
    server: server.name,
    state: status?.state ?? 'stopped',
    lag: lag === undefined ? null : { months: 0, days: 0, micros: micros(lag) },
    position: position === undefined ? null : formatPosition(server.subtype, position),
    retained_bytes: status?.retainedBytes,
    error: status?.error,
    warning: warnings.filter(Boolean).join('\n') || null,
    tables: copies.length,
    last_commit: status?.lastCommit === undefined ? null : micros(status.lastCommit),
    slot: server.subtype === 'postgres' ? server.subscription!.name : null,
  };
}

export const REPLICATION: DidgetsRelation = {
  number: 35,
  name: 'replication',
  columns: [
    { name: 'server', type: T.text },
    { name: 'state', type: T.text },
    { name: 'lag', type: T.interval },
    { name: 'position', type: T.text },
    { name: 'retained_bytes', type: T.int8 },
    { name: 'error', type: T.text },
    { name: 'warning', type: T.text },
    { name: 'tables', type: T.int4 },
    { name: 'last_commit', type: T.timestamptz },
    { name: 'slot', type: T.text },
  ],
  source: live(async (env) => {
    const rows: NamedRow[] = [];
    for (const server of visibleServers(env)) rows.push(await replicationRow(server, env));
    return rows;
  }),
};

function stateOf({ id, server, table }: Copy, env: Environment): { state: string; reason?: string } {
  const { gone, shape, scheduled } = table.record.following!;
  const copying = runningFollower(env.server, server.id)?.status.copying.get(id);
  if (copying !== undefined) return { state: 'copying', reason: copying };
  if (gone) return { state: 'gone', reason: `it ${GONE}` };
  if (shape === undefined) return { state: 'copying', reason: 'it has not been copied yet' };
  return scheduled === undefined ? { state: 'streaming' } : { state: 'scheduled', reason: `it ${scheduled}` };
}

export const FOLLOWED_TABLES: DidgetsRelation = {
  number: 36,
  name: 'followed_tables',
  columns: ['schema', 'name', 'server', 'state', 'reason'].map((name) => ({ name, type: T.text })),
  source: live((env) =>
    visibleServers(env).flatMap((server) =>
      followedCopies(env.catalog, server.id).map((copy) => ({
        schema: copy.table.schema.name,
        name: copy.table.name,
        server: server.name,
        ...stateOf(copy, env),
      })),
    ),
  ),
};
