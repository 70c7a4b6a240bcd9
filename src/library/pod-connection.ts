import { existsSync } from 'node:fs';
import pg from 'pg';
import { PgError } from '../types/pg-error.js';
import { runningServer, type RunningServer } from '../server/owner-file.js';

export const DEFAULT_POD = 'didgets.pod';
const CONNECT_TIMEOUT_MS = 10_000;

/** Which pod to work on: a server's by its URL, or else a local one by its path. */
export interface PodLocation {
  readonly url?: string;
  readonly pod?: string;
  /** For a local pod. A URL names its own. */
  readonly database?: string;
  /** These two apply when the pod has to be opened in this process. */
  readonly password?: string;
  readonly memoryLimit?: string;
  /** Refuses to create a local pod. */
  readonly mustExist?: boolean;
}

export interface PodConnection {
  readonly client: pg.Client;
  /** Opens one more connection to the same pod. `close` ends it too. */
  connectAgain(): Promise<pg.Client>;
  /** Cancels the statement that `client` is running. */
  cancel(): Promise<void>;
  close(): Promise<void>;
}

/**
 * Connects to `url`, or as its owner to a local pod: through its server if one is running, or else through a
 * loopback server in this process that lasts until `close`. `config` goes to `pg`, for `types` and the like.
 */
export async function connectToPod(location: PodLocation, config: pg.ClientConfig = {}): Promise<PodConnection> {
  const { url, pod = DEFAULT_POD, database = 'postgres', password, memoryLimit } = location;
  if (url !== undefined) return open({ ...config, ...urlConfig(url) });
  const asOwner = ({ host, port, ownerKey }: RunningServer): pg.ClientConfig => {
    const options = `-c didgets.owner_key=${ownerKey} ${config.options ?? ''}`.trim();
    return { ...config, host, port, user: 'postgres', database, ssl: false, options };
  };

  const running = runningServer(pod);
  try {
    if (running) return await open(asOwner(running));
  } catch (error) {
    if (!(error instanceof PgError)) throw error; // Otherwise nothing listens: the server's id is now another's.
  }
  if (location.mustExist && pod !== ':memory:' && !existsSync(pod)) {
    throw new PgError('undefined_file', `pod "${pod}" does not exist`, { hint: 'Name one with --pod or --url.' });
  }
  const [{ hostPod }, { listen }] = await Promise.all([import('../server/host-pod.js'), import('../server/listen.js')]);
  const hosted = await hostPod(pod, { transient: true, password, memoryLimit });
  try {
    const connection = await open(asOwner((await listen(hosted, { port: 0, tls: false })).owner));
    return { ...connection, close: () => connection.close().finally(hosted.close) };
  } catch (error) {
    await hosted.close();
    throw error;
  }
}

function urlConfig(text: string): pg.ClientConfig {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['postgres:', 'postgresql:'].includes(url.protocol)) {
    throw new PgError('invalid_parameter_value', "the server's URL is malformed", {
      hint: 'Write postgres://user:password@host:port/database.',
    });
  }
  url.port ||= '5433';
  url.username ||= 'postgres';
  if (url.searchParams.has('sslmode')) url.searchParams.set('uselibpqcompat', 'true');
  return { connectionString: url.href };
}

async function open(config: pg.ClientConfig): Promise<PodConnection> {
  const clients: pg.Client[] = [];
  const connectAgain = async (): Promise<pg.Client> => {
    const client = new pg.Client({
      application_name: 'didgets',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      ...config,
    });
    client.on('error', () => {}); // A lost connection also fails the statement.
    try {
      await client.connect();
    } catch (error) {
      void client.end().catch(() => {});
      throw error instanceof pg.DatabaseError ? error : cannotConnect(client, error as NodeJS.ErrnoException);
    }
    clients.push(client);
    return client;
  };
  const client = await connectAgain();
  return {
    client,
    connectAgain,
    async cancel() {
      const { processID } = client as pg.Client & { processID: number };
      await (await connectAgain()).query('SELECT pg_cancel_backend($1)', [processID]);
    },
    async close() {
      await Promise.all(clients.splice(0).map((one) => one.end()));
    },
  };
}

function cannotConnect({ host, port }: pg.Client, { code, message }: NodeJS.ErrnoException): PgError {
  const reason =
    code === 'ECONNREFUSED'
      ? 'connection refused'
      : /^SASL.*password/.test(message)
        ? 'no password was given'
        : message;
  return new PgError('sqlclient_unable_to_establish_sqlconnection', `could not connect to ${host}:${port}: ${reason}`);
}
