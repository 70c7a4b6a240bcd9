import { isSliceOver, nextSlice } from '../scheduling/time-slice.js';
import type { Socket } from 'node:net';
import type { WireFormat } from '../engine/rows.js';
import { ClientEncoding } from '../commands/copy/client-encoding.js';

import type { Notification, ResultColumn } from '../executor/statement.js';
import { ByteWriter, viewOfBytes } from '../types/byte-writer.js';
import type { ErrorFields, Notice, PgError } from '../types/pg-error.js';
import { baseType } from '../types/pg-type.js';
import { SQL_STATES } from '../types/sql-state.js';

const FLUSH_AT = 256 * 1024;

const FIELD_CODES: readonly (readonly [keyof ErrorFields, string])[] = [
  ['detail', 'D'],
  ['hint', 'H'],
  ['position', 'P'],
  ['where', 'W'],
  ['schema', 's'],
  ['table', 't'],
  ['column', 'c'],
  ['dataType', 'd'],
  ['constraint', 'n'],
  ['routine', 'R'],
];

export function formatOf(formats: readonly WireFormat[], index: number): WireFormat {
  return formats[formats.length === 1 ? 0 : index] ?? 'text';
}

/** Large results go through these. Fresh buffers would keep the garbage collector busy. */
const spareBuffers: Buffer[] = [];
const MAX_SPARE_BUFFERS = 16;

/** After a write that failed, the socket may not have finished with the buffer. */
function giveBack(buffer: Buffer, error?: Error | null): void {
  if (!error && spareBuffers.length < MAX_SPARE_BUFFERS) spareBuffers.push(buffer);
}

/** Builds the server's messages, and hands them to the socket in large pieces. */
export class MessageWriter {
  readonly out = new ByteWriter(16 * 1024);
  encoding = new ClientEncoding('UTF8');
  /** How many bytes may be left unsent without waiting for the client. */
  patience = (): number => 0;

  /** Ends a wait for the client in the middle of a statement's rows. */
  statementSignal = (): AbortSignal | undefined => undefined;

  /** The spare buffer that `out` is writing to. */
  private borrowed: Buffer | undefined;

  constructor(public socket: Socket) {}

  /** Gives what `end` needs. */
  begin(type: string): number {
    this.out.byte(type.charCodeAt(0));
    this.out.int32(0);
    return this.out.length - 4;
  }

  end(start: number): void {
    this.out.buffer.writeInt32BE(this.out.length - start, start);
  }

  /** A message of strings, or of nothing. */
  message(type: string, ...strings: string[]): void {
    const start = this.begin(type);
    for (const text of strings) this.string(text);
    this.end(start);
  }

  /** A message of 32-bit numbers and then strings. */
  numbered(type: string, numbers: readonly number[], strings: readonly string[] = []): void {
    const start = this.begin(type);
    for (const number of numbers) this.out.int32(number);
    for (const text of strings) this.string(text);
    this.end(start);
  }

  authentication(code: number, data = ''): void {
    const start = this.begin('R');
    this.out.int32(code);
    this.out.text(data);
    this.end(start);
  }

  readyForQuery(status: 'idle' | 'transaction' | 'failed'): void {
    const start = this.begin('Z');
    this.out.text(status === 'idle' ? 'I' : status === 'failed' ? 'E' : 'T');
    this.end(start);
  }

  parameterDescription(oids: readonly number[]): void {
    const start = this.begin('t');
    this.out.int16(oids.length);
    for (const oid of oids) this.out.int32(oid);
    this.end(start);
  }

  rowDescription(columns: readonly ResultColumn[] | undefined, formats: readonly WireFormat[]): void {
    if (!columns) return this.message('n');
    const { out } = this;
    const start = this.begin('T');
    out.int16(columns.length);
    columns.forEach(({ name, type, origin }, i) => {
      const base = baseType(type);
      this.string(name);
      out.int32(origin?.relation ?? 0);
      out.int16(origin?.column ?? 0);
      out.int32(base.oid);
      out.int16(base.length);
      out.int32(type.typmod);
      out.int16(formatOf(formats, i) === 'binary' ? 1 : 0);
    });
    this.end(start);
  }

  copyResponse(type: 'G' | 'H' | 'W', binary: boolean, columnCount: number): void {
    const start = this.begin(type);
    this.out.byte(Number(binary));
    this.out.int16(columnCount);
    for (let column = 0; column < columnCount; column++) this.out.int16(Number(binary));
    this.end(start);
  }

  notification({ pid, channel, payload }: Notification): void {
    this.numbered('A', [pid], [channel, payload]);
  }

  notice(notice: Notice): void {
    const code = notice.condition ? SQL_STATES[notice.condition] : notice.severity === 'WARNING' ? '01000' : '00000';
    this.report('N', notice.severity, code, notice.message, notice);
  }

  error(error: PgError, severity: 'ERROR' | 'FATAL' = 'ERROR'): void {
    this.report('E', severity, error.code, error.message, error.fields);
  }

  /** Writes `count` messages. One that fails part way is taken back. */
  async rows(type: string, count: number, write: (row: number, out: ByteWriter) => void): Promise<void> {
    for (let row = 0; row < count;) {
      row = this.someRows(type.charCodeAt(0), row, count, write);
      if (this.out.length < FLUSH_AT) continue;
      if (!this.flush()) await this.drained(this.statementSignal());
      else if (isSliceOver()) await nextSlice(this.statementSignal());
    }
  }

  get isFull(): boolean {
    return this.out.length >= FLUSH_AT;
  }

  /** False when the caller should wait for `drained`. */
  flush(): boolean {
    if (this.out.length === 0) return true;
    const { out, socket, borrowed } = this;
    const bytes = out.take();
    if (borrowed) this.useBuffer(Buffer.alloc(0));
    this.borrowed = undefined;
    return !socket.writable || socket.write(bytes, borrowed && ((error): void => giveBack(borrowed, error)));
  }

  async drained(signal?: AbortSignal): Promise<void> {
    const { socket } = this;
    signal?.throwIfAborted();
    if (!socket.writableNeedDrain || socket.destroyed || socket.writableLength < this.patience()) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        socket.off('drain', done).off('close', done);
        signal?.removeEventListener('abort', done);
        resolve();
      };
      socket.on('drain', done).on('close', done);
      signal?.addEventListener('abort', done);
    });
    signal?.throwIfAborted();
  }

  private useBuffer(buffer: Buffer): void {
    const { out } = this;
    out.buffer.copy(buffer, 0, 0, out.length);
    out.buffer = buffer;
    out.view = viewOfBytes(buffer);
  }

  private someRows(type: number, first: number, count: number, write: (row: number, out: ByteWriter) => void): number {
    const { out } = this;
    if (count - first > 64 && !this.borrowed && out.length < FLUSH_AT) {
      this.borrowed = spareBuffers.pop() ?? Buffer.allocUnsafeSlow(FLUSH_AT + FLUSH_AT / 4);
      this.useBuffer(this.borrowed);
    }
    let start = out.length;
    let row = first;
    try {
      do {
        out.reserve(5);
        out.buffer[start] = type;
        out.length += 5;
        write(row, out);
        out.view.setInt32(start + 1, out.length - start - 1);
        start = out.length;
      } while (++row < count && start < FLUSH_AT);
    } finally {
      out.length = start;
    }
    return row;
  }

  private report(type: string, severity: string, code: string, message: string, fields: ErrorFields): void {
    const given = FIELD_CODES.flatMap(([name, letter]) =>
      fields[name] === undefined ? [] : [`${letter}${fields[name]}`],
    );
    this.message(type, `S${severity}`, `V${severity}`, `C${code}`, `M${message}`, ...given, '');
  }

  private string(text: string): void {
    const whole = text.includes('\0') ? text.replaceAll('\0', '\\0') : text;
    if (this.encoding.isUtf8) this.out.text(whole);
    else this.out.bytes(this.encoding.encodeLoosely(whole));
    this.out.byte(0);
  }
}
