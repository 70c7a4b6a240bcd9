import { SourcePools, type Lease } from '../../../connectors/pool.js';
import { PostgresConnection } from '../../../connectors/postgres/postgres-connection.js';
import type { SourceAddress } from '../../../connectors/source-address.js';
import type { Catalog } from '../../../didgets/catalog.js';
import { Pod } from '../../../didgets/pod.js';
import { BOOTSTRAP_ROLE, PUBLIC_ROLE, type ConnectorDidget } from '../../../didgets/records.js';
import type { RemoteStorage } from '../../../didgets/remote-storage.js';
import { addressOf } from '../../../planner/rewrite/pushdown/source-set.js';
import { SETTINGS } from '../../../connectors/postgres/postgres-snapshot.js';

/** Where tables are stored: a foreign server, and the role whose user mapping logs in to it. */
export type ServerLogin = Pick<RemoteStorage, 'server' | 'role'>;

/** A role that has been dropped used the mapping for PUBLIC, which the first role then stands for. */
export function loginTo(server: ConnectorDidget, role: number, catalog: Catalog, pod: Pod): SourceAddress {
  if (catalog.get(role)) return addressOf(server, role, catalog, pod);
  const mappings = server.mappings.filter((mapping) => mapping.role === PUBLIC_ROLE);
  return addressOf({ ...server, mappings }, BOOTSTRAP_ROLE, catalog, pod);
}

/**
 * Begins a transaction whose settings are known, on the workers too. A plain Postgres keeps Citus's settings as text.
 * Once a coordinator has used its own copy of a reference table directly, it refuses much else, so it does not.
 * The gateway applies the client's time limits itself.
 */
export function openingSql(isolation: 'read committed' | 'repeatable read', more: readonly string[] = []): string[] {
  return [
    `BEGIN ISOLATION LEVEL ${isolation}`,
    ...setLocal('citus.explain_distributed_queries = off', 'citus.enable_local_execution = off'),
    ...setLocal("citus.propagate_set_commands = 'local'"),
    ...SETTINGS.split(';'),
    ...setLocal("DateStyle = 'ISO, MDY'", 'search_path = pg_catalog', 'statement_timeout = 0'),
    ...more,
  ];
}

export function setLocal(...settings: string[]): string[] {
  return settings.map((setting) => `SET LOCAL ${setting}`);
}

/** Citus keeps a foreign key to a reference table only if it reaches each worker over one connection. */
export const SEQUENTIAL = "citus.multi_shard_modify_mode = 'sequential'";

export interface PostgresLease extends Lease {
  readonly connection: PostgresConnection;
}

export function leaseFor(
  pod: Pod,
  address: SourceAddress,
  opening: readonly string[],
  signal: AbortSignal,
): Promise<PostgresLease> {
  const lease = SourcePools.of(pod).lease(address, signal, { purpose: 'query', opening }, address.poolSeconds);
  return lease as Promise<PostgresLease>;
}
