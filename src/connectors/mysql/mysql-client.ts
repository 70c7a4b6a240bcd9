import { connect, type Socket } from 'node:net';
import mysql from 'mysql2';
import { dial, type Refusal } from '../dial.js';
import type { SourceAddress } from '../source-address.js';

const QUIT_WAIT_MS = 1000;

/** What mysql2 has and its typings leave out. */
export type MysqlClient = mysql.Connection & { readonly stream: Socket };

export function openMysql(address: SourceAddress, signal?: AbortSignal): Promise<MysqlClient> {
  return dial(address, signal, (tls) => {
    const { host, port } = address;
    const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 });
    // For an IP address mysql2 names no host to TLS, which would then check the certificate against "localhost".
    Object.assign(socket, { _host: host });
    const client = mysql.createConnection({
      stream: socket,
      host,
      port,
      user: address.user,
      password: address.password,
      database: address.database,
      charset: 'UTF8MB4_GENERAL_CI',
      // With LOCAL_FILES a source could ask for any file of ours.
      flags: ['-LOCAL_FILES', '-IGNORE_SPACE'],
      connectTimeout: 0,
      connectAttributes: { program_name: address.applicationName },
      allowPublicKeyRetrieval: address.allowPublicKeyRetrieval,
      enableCleartextPlugin: address.allowCleartextPassword,
      // Otherwise a source's column names would be compiled into a parser.
      disableEval: true,
      ssl: tls && { ca: tls.ca, rejectUnauthorized: tls.verifyChain, verifyIdentity: tls.verifyHost },
    }) as MysqlClient;
    client.on('error', () => {}); // Whatever is waiting on the client hears of it too.
    const connected = new Promise<MysqlClient>((resolve, reject) =>
      client.connect((error) => (error ? reject(explained(error)) : resolve(client))),
    );
    return { connected, abandon: () => socket.destroy() };
  });
}

/** Puts our words for the driver's, where the login's plugin needs a decision of the user's. */
function explained(error: Refusal): Refusal {
  const refusal = (message: string, advice: string): Refusal => Object.assign(new Error(message), { advice });
  if (error.message.includes('allowPublicKeyRetrieval')) {
    return refusal(
      'its login needs TLS, or the RSA key of the server',
      'Use sslmode=require. On a network that you trust, allow_public_key_retrieval=true asks the server for its key.',
    );
  }
  if (error.code === 'MYSQL_CLEAR_PASSWORD_NOT_ENABLED') {
    return refusal(
      'its login needs the password as clear text',
      'Set allow_cleartext_password=true, with sslmode=verify-full so that nobody else can read it.',
    );
  }
  const plugin = /unknown plugin (\w+)/.exec(error.message)?.[1];
  if (plugin === undefined) return error;
  return refusal(
    `its login uses the plugin ${plugin}, which is not supported`,
    'Make a login for the gateway with CREATE USER ... IDENTIFIED BY, and grant it SELECT.',
  );
}

/** One statement over a connection of its own, for when the first is busy. */
export async function askAside(address: SourceAddress, sql: string): Promise<unknown[][]> {
  const client = await openMysql(address);
  try {
    return await new Promise((resolve, reject) =>
      client.query({ sql, rowsAsArray: true, timeout: address.connectSeconds * 1000 }, (error, rows) =>
        error ? reject(error) : resolve(rows as unknown[][]),
      ),
    );
  } finally {
    await hangUp(client);
  }
}

/** Says goodbye and lets the source close first. Otherwise it logs an aborted connection. */
export function hangUp(client: MysqlClient): Promise<void> {
  const { stream } = client;
  if (stream.destroyed) return Promise.resolve();
  client.end(() => {});
  const timer = setTimeout(() => stream.destroy(), QUIT_WAIT_MS);
  return new Promise((resolve) => {
    stream.once('close', () => {
      clearTimeout(timer);
      resolve();
    });
  });
}
