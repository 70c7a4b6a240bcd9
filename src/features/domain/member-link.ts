import type { TextRow } from '../../connectors/replication/side-connection.js';
import { sourceAddress, type Login } from '../../connectors/source-address.js';
import type { Options } from '../../didgets/records.js';
import { HOME_DATABASE } from './member-records.js';

export type Ask = (sql: string) => Promise<TextRow[]>;

/** Runs `work` on a connection of its own to a member. `options` are those of a foreign server. */
export async function withMember<Result>(
  name: string,
  login: Login,
  options: Options,
  signal: AbortSignal,
  work: (ask: Ask) => Promise<Result>,
): Promise<Result> {
  const { postgresSide } = await import('../../connectors/replication/postgres/postgres-link.js');
  const address = sourceAddress('postgres', name, { dbname: HOME_DATABASE, connect_timeout: '2', ...options }, login);
  const side = postgresSide(address, signal);
  try {
    return await work((sql) => side.ask(sql));
  } finally {
    side.close();
  }
}
