import type { TextLayout } from './text-splitter.js';
import { PgError } from '../../types/pg-error.js';
import type { PlainLine } from './plain-line.js';

const SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1');
/** The signature, no flags and no extension. */
export const BINARY_HEADER = Buffer.concat([SIGNATURE, Buffer.alloc(8)]);

export function badFormat(message: string, hint?: string): PgError {
  return new PgError('bad_copy_file_format', message, { hint });
}

export interface RecordSink<Cell> {
  cells(cells: (Cell | null)[]): void;
  /** A line of text whose cells are ranges of valid UTF-8. */
  plain(bytes: Buffer, line: PlainLine): void;
}

/** Splits COPY's input into records. It is given all that it has not yet used, and says how much it has used now. */
export interface Splitter<Cell> {
  /** The number of the record being read, from 1. */
  line: number;
  /** Set while other threads could split parts of the input. */
  readonly layout?: TextLayout;
  split(bytes: Buffer, isLast: boolean, sink: RecordSink<Cell>): number;
}

export class BinarySplitter implements Splitter<Buffer> {
  line = 1;
  private stage: 'header' | 'rows' | 'ended' = 'header';

  constructor(private readonly width: number) {}

  split(bytes: Buffer, isLast: boolean, sink: RecordSink<Buffer>): number {
    let used = this.stage === 'header' ? this.header(bytes, isLast) : 0;
    while (this.stage === 'rows' && used + 2 <= bytes.length) {
      const end = this.record(bytes, used, sink);
      if (end === undefined) break;
      used = end;
    }
    if (used < bytes.length && this.stage === 'ended') throw badFormat('received copy data after EOF marker');
    if (used < bytes.length && isLast) throw badFormat('unexpected EOF in COPY data');
    return used;
  }

  private header(bytes: Buffer, isLast: boolean): number {
    if (bytes.length < BINARY_HEADER.length && !isLast) return 0;
    if (!SIGNATURE.equals(bytes.subarray(0, SIGNATURE.length))) throw badFormat('COPY file signature not recognized');
    if (bytes.length < BINARY_HEADER.length) throw badFormat('invalid COPY file header (missing length)');
    if (bytes.readUInt16BE(SIGNATURE.length) !== 0) throw badFormat('unrecognized critical flags in COPY file header');
    const end = BINARY_HEADER.length + bytes.readUInt32BE(SIGNATURE.length + 4);
    if (end > bytes.length) return 0;
    this.stage = 'rows';
    return end;
  }

  private record(bytes: Buffer, start: number, sink: RecordSink<Buffer>): number | undefined {
    const count = bytes.readInt16BE(start);
    let at = start + 2;
    if (count === -1) this.stage = 'ended';
    if (count === -1) return at;
    if (count !== this.width) throw badFormat(`row field count is ${count}, expected ${this.width}`);
    const cells: (Buffer | null)[] = [];
    while (cells.length < count) {
      if (at + 4 > bytes.length) return undefined;
      const length = bytes.readInt32BE(at);
      if (length < -1) throw badFormat('invalid field size');
      at += 4;
      if (at + length > bytes.length) return undefined;
      cells.push(length < 0 ? null : bytes.subarray(at, (at += length)));
    }
    sink.cells(cells);
    this.line++;
    return at;
  }
}
