import type { Socket } from 'node:net';
import { FrameReader, type Framing } from '../../connectors/replication/frame-reader.js';
import type { SourceAddress } from '../../connectors/source-address.js';
import { POD_FORMAT } from '../../didgets/pod-format.js';
import { quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { lsnText } from '../publish/positions.js';
import { COMMAND } from './messages.js';
import type { StandbyState } from './standby-state.js';

const FRAMING: Framing = { headerBytes: 5, length: (bytes, at) => 1 + bytes.readUInt32BE(at + 1) };
const XLOG_HEADER_BYTES = 25;
const STATUS_EVERY_MS = 500;

/** The kind of a message that only says how far the primary has sent its log. */
export const KEEPALIVE = 'k';

export interface Message {
  readonly kind: string;
  readonly position: number;
  readonly body: Buffer;
}

function frame(type: string, body: Buffer): Buffer {
  const header = Buffer.alloc(5, type);
  header.writeUInt32BE(body.length + 4, 1);
  return Buffer.concat([header, body]);
}

/** A standby's connection to its primary. What has arrived can still be read after the connection is lost. */
export class PrimaryStream {
  /** The highest position that the primary has named. */
  received = 0;
  private readonly frames: FrameReader;
  private readonly waiting: (Message | PgError)[] = [];
  private readonly timer = setInterval(() => this.report(true), STATUS_EVERY_MS).unref();
  private applied: number;

  private constructor(
    private readonly socket: Socket,
    private readonly address: SourceAddress,
    { slot, progress }: StandbyState,
    signal: AbortSignal,
  ) {
    this.frames = new FrameReader(socket, FRAMING, address, signal);
    this.applied = progress?.position ?? 0;
    const system = progress ? `, system ${quoteLiteral(progress.systemId)}` : '';
    socket.write(
      frame('Q', Buffer.from(`${COMMAND} ${slot} ${lsnText(this.applied)} (format '${POD_FORMAT}'${system})\0`)),
    );
  }

  static async open(
    address: SourceAddress,
    state: StandbyState,
    dialling: AbortSignal,
    signal: AbortSignal,
  ): Promise<PrimaryStream> {
    const { openPostgres } = await import('../../connectors/postgres/postgres-client.js');
    const startupOptions = `${address.startupOptions ?? ''} -c wal_sender_timeout=${address.stallSeconds * 1000} -c client_encoding=UTF8`;
    const client = await openPostgres({ ...address, startupOptions }, dialling, { replication: true });
    return new PrimaryStream(client.connection.stream, address, state, signal);
  }

  async next(): Promise<Message> {
    while (this.waiting.length === 0) await this.frames.read(STATUS_EVERY_MS, (...each) => this.receive(...each));
    const message = this.waiting.shift()!;
    if (message instanceof PgError) throw message;
    return message;
  }

  /** The next message, if it is here already. It stays the next. */
  peek(): Message | undefined {
    const message = this.waiting.at(0);
    return message instanceof PgError ? undefined : message;
  }

  get isDrained(): boolean {
    return this.waiting.length === 0 && this.frames.isDrained;
  }

  /** All up to here is durable on the standby. */
  acknowledge(position: number): void {
    this.applied = position;
    this.report(false);
  }

  /** Takes nothing more from the primary. */
  hangUp(): void {
    this.socket.destroy();
  }

  close(): void {
    clearInterval(this.timer);
    this.frames.close();
  }

  private receive(bytes: Buffer, start: number, end: number): void {
    const [type, body] = [String.fromCharCode(bytes[start]), bytes.subarray(start + 5, end)];
    if (type === 'E') this.waiting.push(this.failure(body));
    if (type !== 'd') return;
    const position = Number(body.readBigUInt64BE(1));
    const kind = String.fromCharCode(body[0] === KEEPALIVE.charCodeAt(0) ? body[0] : body[XLOG_HEADER_BYTES]);
    this.received = Math.max(this.received, position);
    this.waiting.push({ kind, position, body: body.subarray(XLOG_HEADER_BYTES + 1) });
  }

  /** On a timer, it asks for an answer, by which a silent primary is told from an idle one. */
  private report(wantsReply: boolean): void {
    const status = Buffer.alloc(34);
    status.write('r');
    for (const at of [1, 9, 17]) status.writeBigUInt64BE(BigInt(this.applied), at);
    status[33] = Number(wantsReply);
    if (this.socket.writable) this.socket.write(frame('d', status));
  }

  private failure(body: Buffer): PgError {
    const fields = new Map(
      body
        .toString()
        .split('\0')
        .map((field) => [field[0], field.slice(1)]),
    );
    const code = fields.get('C') ?? '08006';
    // Postgres takes the command for SQL.
    if (code === '42601') return new PgError('wrong_object_type', `server "${this.address.name}" is not a Didget pod`);
    return new PgError({ code }, fields.get('M') ?? '', { detail: fields.get('D'), hint: fields.get('H') });
  }
}
