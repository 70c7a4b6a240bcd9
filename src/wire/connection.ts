import { randomInt } from 'node:crypto';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { clientError } from '../session/client-error.js';
import type { Login } from '../session/login.js';
import { tooFarBehind } from '../session/session-state.js';
import type { Session } from '../session/session.js';
import { PgError } from '../types/pg-error.js';
import { Conversation } from './conversation.js';
import { copyChannel } from './copy-channel.js';
import { LOGIN_TIMEOUT_MS, MAX_MESSAGE, MAX_UNREAD_BYTES } from './limits.js';
import { MessageWriter } from './message-writer.js';
import { greet, peerAddress, type Gate, type Greeting } from './startup.js';

/** How long a closing connection waits for its client to read the last message. */
const LINGER_MS = 1000;

/** One socket, from its first byte to its close. */
export class Connection {
  readonly secret = randomInt(-(2 ** 31), 2 ** 31);
  session: Session | undefined;
  private readonly writer: MessageWriter;
  private flushIsDue = false;
  private hungUp = false;

  constructor(
    socket: Socket,
    private readonly gate: Gate,
    private readonly loginTimeoutMs = LOGIN_TIMEOUT_MS,
  ) {
    this.writer = new MessageWriter(socket.on('error', () => socket.destroy()));
  }

  /** Never rejects. */
  async serve(): Promise<void> {
    const { writer, gate } = this;
    const address = peerAddress(writer.socket);
    const timer = setTimeout(
      () => this.hangUp(new PgError('query_canceled', 'canceling authentication due to timeout')),
      this.loginTimeoutMs,
    );
    try {
      const greeting = await greet(writer, gate).finally(() => clearTimeout(timer));
      if (greeting && !this.hungUp) await this.converse(greeting);
      this.hangUp();
    } catch (thrown) {
      const error = clientError(thrown, gate.sessions.log);
      if (!this.session) gate.sessions.log('connection refused', { address, code: error.code });
      this.hangUp(error);
    }
    await this.session?.close().catch((error: unknown) => clientError(error, gate.sessions.log));
  }

  hangUp(reason?: PgError): void {
    if (this.hungUp) return;
    this.hungUp = true;
    const { socket } = this.writer;
    if (reason) this.writer.error(reason, 'FATAL');
    this.writer.flush();
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.once('close', () => clearTimeout(timer)).end(() => socket.destroy());
  }

  private async converse(greeting: Greeting): Promise<void> {
    const { writer } = this;
    const { reader } = greeting;
    const session = (this.session = await this.gate.sessions.open(this.loginOf(greeting)));
    // A client that has left with nothing more to say no longer wants what is running.
    writer.socket
      .on('end', () => void (reader.hasInput || session.close()))
      .on('close', () => void ((reader.hasInput && !writer.socket.errored) || session.close()));
    this.endWhen(greeting.revoked, session);
    reader.maxLength = MAX_MESSAGE;
    const conversation = new Conversation(session, reader, writer);
    conversation.reportSettings();
    writer.numbered('K', [session.pid, this.secret]);
    await session.exclusively(async () => conversation.ready());
    writer.flush();
    await conversation.run();
  }

  private endWhen(revoked: AbortSignal | undefined, session: Session): void {
    if (!revoked) return;
    revoked.throwIfAborted();
    const end = (): void => void session.terminate(revoked.reason as PgError);
    revoked.addEventListener('abort', end);
    this.writer.socket.once('close', () => revoked.removeEventListener('abort', end));
  }

  private loginOf({ reader, user, database, settings, replication }: Greeting): Login {
    const { writer } = this;
    const { socket } = writer;
    return {
      user,
      database,
      settings,
      replication,
      peer: {
        address: peerAddress(socket),
        port: socket.remotePort ?? null,
        tls: socket instanceof TLSSocket,
        serverAddress: socket.localAddress?.replace(/^::ffff:/, ''),
        serverPort: socket.localPort ?? 0,
        tlsOffered: this.gate.secureContext !== undefined,
      },
      copy: copyChannel(reader, writer),
      onNotice: (notice) => this.sendSoon(() => writer.notice(notice)),
      onNotification: (notification) => this.sendSoon(() => writer.notification(notification)),
      onTerminate: (reason) => this.hangUp(reason),
    };
  }

  /** For messages that the client has not asked for, and which nothing can wait to send. */
  private sendSoon(write: () => void): void {
    const { writer } = this;
    if (writer.socket.writableLength > MAX_UNREAD_BYTES) return void this.session?.terminate(tooFarBehind());
    write();
    if (this.flushIsDue) return;
    this.flushIsDue = true;
    setImmediate(() => {
      this.flushIsDue = false;
      writer.flush();
    });
  }
}
