import { formatPosition } from '../log-position.js';
import type { Socket } from 'node:net';
import { PgError } from '../../../types/pg-error.js';
import type { SourceAddress } from '../../source-address.js';
import { FrameReader, type Framing } from '../frame-reader.js';
import { StaleCopies, type Checkpoint, type LogEvent, type LogStream, type WantedTable } from '../log-source.js';
import { PgOutput } from './pgoutput.js';

const MESSAGES: Framing = { headerBytes: 5, length: (bytes, at) => 1 + bytes.readUInt32BE(at + 1) };
const [COPY_DATA, ERROR, WAL_DATA, KEEPALIVE] = [...'dEwk'].map((letter) => letter.charCodeAt(0));
const WAL_HEADER_BYTES = 25;
const PACE_MS = 5;
const STATUS_EVERY_MS = 400;
/** The slot, the publication or the WAL is gone, or the slot was invalidated. */
const LOST = ['42704', '55000', '58P01'];

function message(type: string, body: Buffer): Buffer {
  const header = Buffer.alloc(5, type);
  header.writeUInt32BE(body.length + 4, 1);
  return Buffer.concat([header, body]);
}

/** The changes that a slot sends from a position on. */
export class SlotStream implements LogStream {
  private readonly frames: FrameReader;
  private readonly output: PgOutput;
  private readonly timer: NodeJS.Timeout;
  private acknowledged: bigint;

  /** `socket` is an idle replication connection. The slot and the publication share `name`. */
  constructor(
    private readonly socket: Socket,
    private readonly address: SourceAddress,
    name: string,
    private readonly start: Checkpoint,
    tables: readonly WantedTable[],
    signal: AbortSignal,
  ) {
    this.frames = new FrameReader(socket, MESSAGES, address, signal, PACE_MS);
    this.output = new PgOutput(tables, start.proof);
    this.acknowledged = start.position;
    const from = formatPosition('postgres', start.position);
    const command = `START_REPLICATION SLOT ${name} LOGICAL ${from} (proto_version '1', publication_names '${name}')`;
    socket.write(message('Q', Buffer.from(`${command}\0`)));
    // On a timer of its own, since the source hangs up on a reader that is silent while it is busy.
    this.timer = setInterval(() => this.prod(), STATUS_EVERY_MS).unref();
  }

  get bytesRead(): number {
    return this.frames.bytesRead;
  }

  get isDrained(): boolean {
    return this.frames.isDrained;
  }

  async read(waitMs: number): Promise<LogEvent[]> {
    const events: LogEvent[] = [];
    await this.frames.read(waitMs, (bytes, start, end) => {
      if (bytes[start] === ERROR) throw this.failure(bytes.toString('utf8', start + 5, end));
      if (bytes[start] !== COPY_DATA) return;
      if (bytes[start + 5] === WAL_DATA) return this.output.decode(bytes, start + 5 + WAL_HEADER_BYTES, events);
      if (bytes[start + 5] !== KEEPALIVE || this.output.isInTransaction) return;
      const position = bytes.readBigUInt64BE(start + 6);
      if (position >= this.start.position) events.push({ kind: 'boundary', position, proof: this.start.proof });
    });
    return events;
  }

  acknowledge(position: bigint): void {
    this.acknowledged = position;
  }

  /** A status update that asks for a keepalive. */
  prod(): void {
    const status = Buffer.alloc(34);
    status.write('r');
    for (const at of [1, 9, 17]) status.writeBigUInt64BE(this.acknowledged, at);
    status[33] = 1;
    if (this.socket.writable) this.socket.write(message('d', status));
  }

  close(): void {
    clearInterval(this.timer);
    this.frames.close();
  }

  private failure(body: string): Error {
    const fields = new Map(body.split('\0').map((field) => [field[0], field.slice(1)]));
    const [code = '08006', text = ''] = [fields.get('C'), fields.get('M')];
    if (LOST.includes(code)) return new StaleCopies(text);
    return new PgError({ code }, text, { where: `foreign server "${this.address.name}"` });
  }
}
