import type { Connector, ConnectorKind, SourceConnection } from './connector.js';
import type { SourceAddress } from './source-address.js';

/** A driver is loaded when it is first used, so that it costs nothing at start-up. */
const CONNECTORS: Record<ConnectorKind, () => Promise<Connector>> = {
  mysql: async () => (await import('./mysql/mysql-connection.js')).MysqlConnection,
  postgres: async () => (await import('./postgres/postgres-connection.js')).PostgresConnection,
};

export async function connectToSource(address: SourceAddress, signal: AbortSignal): Promise<SourceConnection> {
  return (await CONNECTORS[address.kind]()).connect(address, signal);
}
