import type { Connector, ConnectorKind, SnapshotOptions, SourceConnection } from './connector.js';
import type { SourceAddress } from './source-address.js';

/** A driver is loaded when it is first used, so that it costs nothing at start-up. */
const CONNECTORS: Record<ConnectorKind, () => Promise<Connector>> = {
  mysql: async () => (await import('./mysql/mysql-connection.js')).MysqlConnection,
  postgres: async () => (await import('./postgres/postgres-connection.js')).PostgresConnection,
};

/** A connection of the caller's own, inside a read-only transaction. */
export async function connectToSource(
  address: SourceAddress,
  signal: AbortSignal,
  options: SnapshotOptions = {},
): Promise<SourceConnection> {
  const connection = await (await CONNECTORS[address.kind]()).connect(address, signal);
  try {
    await connection.begin(options);
    return connection;
  } catch (error) {
    await connection.close();
    throw error;
  }
}
