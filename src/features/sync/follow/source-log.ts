import type { LogSource } from '../../../connectors/replication/log-source.js';
import { openLog } from '../../../connectors/replication/open-log.js';
import type { SourceAddress } from '../../../connectors/source-address.js';
import type { Catalog } from '../../../didgets/catalog.js';
import type { Pod } from '../../../didgets/pod.js';
import type { ConnectorDidget } from '../../../didgets/records.js';
import { addressOf } from '../../../planner/rewrite/pushdown/source-set.js';

/** The log of a server that has a subscription. The caller closes it. */
export async function logOf(
  server: ConnectorDidget,
  catalog: Catalog,
  pod: Pod,
  signal: AbortSignal,
): Promise<{ address: SourceAddress; log: LogSource }> {
  const { role, name } = server.subscription!;
  const address = addressOf(server, role, catalog, pod);
  return { address, log: await openLog(address, name, signal) };
}
