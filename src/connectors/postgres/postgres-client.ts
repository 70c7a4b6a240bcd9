import type { Socket } from 'node:net';
import pg from 'pg';
import { dial } from '../dial.js';
import type { SourceAddress } from '../source-address.js';

/** What `pg` has and its typings leave out. */
export type PostgresClient = pg.Client & {
  readonly processID: number;
  readonly secretKey: number;
  readonly connection: { readonly stream: Socket };
  readonly connectionParameters: { options?: string; replication?: string };
};

/** A connection that takes nothing from the PG* variables or the password file of the account that runs us. */
export function openPostgres(address: SourceAddress, signal?: AbortSignal): Promise<PostgresClient> {
  return dial(address, signal, (tls) => {
    let asked = false;
    const client = new pg.Client({
      host: address.host,
      port: address.port,
      user: address.user,
      database: address.database || address.user,
      password: () => {
        asked = true;
        if (address.password) return address.password;
        throw Object.assign(new Error('it asks for a password, and none was given'), { code: '28P01' });
      },
      ssl: tls
        ? {
            ca: tls.ca,
            rejectUnauthorized: tls.verifyChain,
            ...(tls.verifyHost ? {} : { checkServerIdentity: () => undefined }),
          }
        : false,
      sslnegotiation: 'postgres',
      client_encoding: 'utf8',
      application_name: 'didgets',
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
    } as pg.ClientConfig) as PostgresClient;
    Object.assign(client.connectionParameters, { options: undefined, replication: undefined });
    client.on('error', () => {}); // Whatever is waiting on the client hears of it too.
    const connected = client.connect().then(() => {
      if (asked || !address.passwordRequired) return client;
      throw Object.assign(new Error('it asks for no password, so only a superuser may use it'), { code: '28P01' });
    });
    return { connected, abandon: () => client.connection.stream.destroy() };
  });
}
