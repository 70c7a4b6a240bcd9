import { connect, type Socket } from 'node:net';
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

/** It has the code of a wrong password, after which no other way to connect is tried. */
function refusal(message: string): Error {
  return Object.assign(new Error(message), { code: '28P01' });
}

/** A connection that takes nothing from the PG* variables or the password file of the account that runs us. */
export function openPostgres(
  address: SourceAddress,
  signal?: AbortSignal,
  { replication = false } = {},
): Promise<PostgresClient> {
  return dial(address, signal, (tls) => {
    let asked = false;
    let offersBinding = false;
    const mustBind = address.channelBinding === 'require';
    const unbound = (): Error => refusal('channel_binding is required, and it does not offer that');
    const client = new pg.Client({
      host: tls?.pinned?.ip ?? address.host,
      port: address.port,
      user: address.user,
      database: address.database || address.user,
      password: () => {
        asked = true;
        if (mustBind && !offersBinding) throw unbound();
        if (address.password) return address.password;
        throw refusal('it asks for a password, and none was given');
      },
      ssl: tls
        ? {
            ca: tls.ca,
            ...tls.pinned?.identity,
            rejectUnauthorized: tls.verifyChain,
            ...(tls.verifyHost ? {} : { checkServerIdentity: () => undefined }),
          }
        : false,
      sslnegotiation: 'postgres',
      client_encoding: 'utf8',
      application_name: address.applicationName,
      enableChannelBinding: address.channelBinding !== 'disable',
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
    } as pg.ClientConfig) as PostgresClient;
    Object.assign(client.connectionParameters, {
      options: address.startupOptions,
      replication: replication ? 'database' : undefined,
    });
    client.on('error', () => {}); // Whatever is waiting on the client hears of it too.
    let proved = false;
    client.connection.prependListener('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      offersBinding = tls !== undefined && mechanisms.includes('SCRAM-SHA-256-PLUS');
    });
    client.connection.on('authenticationSASLFinal', () => (proved = true));
    const connected = client.connect().then(() => {
      if (mustBind && !(offersBinding && proved)) throw unbound();
      if (asked || !address.passwordRequired) return client;
      throw refusal('it asks for no password, so only a superuser may use it');
    });
    return { connected, abandon: () => client.connection.stream.destroy() };
  });
}

const CANCEL_REQUEST = 80877102;
const CANCEL_WAIT_MS = 2000;

/** Asks the source to stop the client's query. PgBouncer drops the request unless both sockets stay open for it. */
export function cancelQuery({ host, port }: SourceAddress, { processID, secretKey }: PostgresClient): Promise<void> {
  const request = Buffer.alloc(16);
  [16, CANCEL_REQUEST, processID, secretKey].forEach((word, index) => request.writeInt32BE(word, index * 4));
  return new Promise((resolve) => {
    const socket = connect(port, host, () => socket.write(request));
    socket.setTimeout(CANCEL_WAIT_MS, () => socket.destroy());
    socket.on('error', () => {}).on('close', () => resolve());
  });
}

/** Asks over a connection of its own whether a backend is computing, rather than waiting for a lock or for us. */
export async function isComputing(address: SourceAddress, pid: number): Promise<boolean> {
  const other = await openPostgres(address);
  const timer = setTimeout(() => other.connection.stream.destroy(), address.connectSeconds * 1000);
  try {
    const { rows } = await other.query<{ state: string; wait_event_type: string | null }>(
      'SELECT state, wait_event_type FROM pg_catalog.pg_stat_activity WHERE pid = $1',
      [pid],
    );
    return rows.some((row) => row.state === 'active' && !['Client', 'Lock'].includes(row.wait_event_type ?? ''));
  } finally {
    clearTimeout(timer);
    other.connection.stream.destroy();
  }
}
