import { connect, type Socket } from 'node:net';
import mysql from 'mysql2';
import { dial } from '../dial.js';
import type { SourceAddress } from '../source-address.js';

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
      // Otherwise a source's column names would be compiled into a parser.
      disableEval: true,
      ssl: tls && { ca: tls.ca, rejectUnauthorized: tls.verifyChain, verifyIdentity: tls.verifyHost },
    }) as MysqlClient;
    client.on('error', () => {}); // Whatever is waiting on the client hears of it too.
    const connected = new Promise<MysqlClient>((resolve, reject) =>
      client.connect((error) => (error ? reject(error) : resolve(client))),
    );
    return { connected, abandon: () => socket.destroy() };
  });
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
    hangUp(client);
  }
}

export function hangUp(client: MysqlClient): void {
  client.end(() => {});
  client.stream.destroySoon();
}
