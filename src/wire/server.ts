/**
 * Version 3.0 of the Postgres protocol. `startServer` listens, and each socket becomes a `Connection`. `startup.ts`
 * takes it through TLS and SCRAM, and then a `Conversation` has a method for each message. `MessageReader` and
 * `MessageWriter` do the framing and the flow control. What a message means is the session's business.
 */
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSecureContext, type SecureContext } from 'node:tls';
import { Sessions, shuttingDown } from '../session/sessions.js';
import { PgError } from '../types/pg-error.js';
import { generateCertificate, type Certificate } from './certificate.js';
import { Connection } from './connection.js';
import { DRAIN_MS, MAX_PENDING_LOGINS } from './limits.js';
import type { Gate } from './startup.js';

export interface ServerOptions {
  readonly host: string;
  /** 0 takes a free one. */
  readonly port: number;
  /** They are the caller's to close. */
  readonly sessions: Sessions;
  /** A generated certificate unless one is given. False offers no TLS. */
  readonly tls?: Certificate | 'generate' | false;
  /** Lets other machines connect without TLS. */
  readonly allowPlain?: boolean;
  /** A loopback client that gives it as the start-up option `didgets.owner_key` is asked for no password. */
  readonly ownerKey?: string;
  readonly loginTimeoutMs?: number;
}

export interface Server {
  readonly port: number;
  readonly sessions: Sessions;
  /** Absent when TLS is off. */
  readonly certificate?: () => Promise<Certificate>;
  /** Lets running statements finish for half a second, then ends every connection. The pod stays open. */
  close(): Promise<void>;
}

export async function startServer(options: ServerOptions): Promise<Server> {
  const { sessions, host, port, tls = 'generate', allowPlain = false, ownerKey } = options;
  // A bad certificate should stop the start. A generated one can wait for the first client that wants it.
  let context: Promise<SecureContext> | undefined =
    typeof tls === 'object' ? Promise.resolve(createSecureContext(tls)) : undefined;
  let generated: Promise<Certificate> | undefined;
  const certificate = tls
    ? async (): Promise<Certificate> => (tls === 'generate' ? (generated ??= generateCertificate()) : tls)
    : undefined;
  const connections = new Map<Connection, Promise<void>>();
  const gate: Gate = {
    sessions,
    allowPlain,
    ownerKey,
    secureContext: certificate && ((): Promise<SecureContext> => (context ??= certificate().then(createSecureContext))),
    cancel(pid, secret) {
      for (const connection of connections.keys())
        if (connection.session?.pid === pid && connection.secret === secret) connection.session.cancel();
    },
  };

  const listener = createServer(
    { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000, allowHalfOpen: true },
    (socket) => {
      const connection = new Connection(socket, gate, options.loginTimeoutMs);
      if (connections.size >= sessions.maxConnections + MAX_PENDING_LOGINS)
        connection.hangUp(new PgError('too_many_connections', 'sorry, too many clients already'));
      else
        connections.set(
          connection,
          connection.serve().finally(() => connections.delete(connection)),
        );
    },
  );
  await once(listener.listen({ host, port }), 'listening');
  listener.on('error', ({ message }) => sessions.log('accept failed', { message }));

  const shutDown = async (): Promise<void> => {
    listener.close();
    for (const deadline = Date.now() + DRAIN_MS; connections.size > 0; await sleep(10)) {
      for (const connection of connections.keys()) {
        const { session } = connection;
        if (!session) connection.hangUp(shuttingDown());
        else if (!session.state.busy || Date.now() > deadline) void session.terminate(shuttingDown());
      }
    }
  };
  let closing: Promise<void> | undefined;
  const bound = (listener.address() as AddressInfo).port;
  sessions.served ??= { host, port: bound, offersTls: tls !== false };
  return {
    port: bound,
    sessions,
    certificate,
    close: () => (closing ??= shutDown()),
  };
}
