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
 * The gateway applies the client's time limits itself.
 */
export function openingSql(isolation: 'read committed' | 'repeatable read', settings: string): string {
  return `BEGIN ISOLATION LEVEL ${isolation}; SET LOCAL citus.explain_distributed_queries = off;
    SET LOCAL citus.propagate_set_commands = 'local'; ${SETTINGS}; SET LOCAL DateStyle = 'ISO, MDY';
    SET LOCAL search_path = pg_catalog; SET LOCAL statement_timeout = 0; ${settings}`;
}

export interface PostgresLease extends Lease {
  readonly connection: PostgresConnection;
}

export function leaseFor(
  pod: Pod,
  address: SourceAddress,
  opening: string,
  signal: AbortSignal,
): Promise<PostgresLease> {
  const lease = SourcePools.of(pod).lease(address, signal, { purpose: 'query', opening }, address.poolSeconds);
  return lease as Promise<PostgresLease>;
}
