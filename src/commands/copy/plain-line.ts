import type { CopyOptions } from './options.js';

const [LINE_FEED, RETURN, BACKSLASH] = [10, 13, 92];
export const NOT_PLAIN = -1;

/** Finds the cells of a line that has no escapes and the right number of cells, without making strings of them. */
export class PlainLine {
  /** A start of -1 is NULL. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private readonly stops = new Uint8Array(256);
  private readonly delimiter: number;
  /** The quote in CSV, and the backslash in text. */
  private readonly special: number;
  private readonly escape: number;
  private readonly csv: boolean;
  private readonly nullBytes: Buffer;

  constructor(
    options: CopyOptions,
    private readonly forceNotNull: readonly boolean[],
    private readonly forceNull: readonly boolean[],
  ) {
    this.starts = new Int32Array(forceNull.length);
    this.ends = new Int32Array(forceNull.length);
    this.csv = options.format === 'csv';
    this.delimiter = options.delimiter;
    this.special = this.csv ? options.quote : BACKSLASH;
    this.escape = options.escape;
    this.nullBytes = Buffer.from(options.nullText);
    for (const byte of [this.delimiter, this.special, LINE_FEED, RETURN]) this.stops[byte] = 1;
  }

  /** Gives where the line's end starts, or NOT_PLAIN. `limit` must be just after a line feed. */
  scan(bytes: Buffer, from: number, limit: number): number {
    const { starts, ends, stops, special, csv } = this;
    if (bytes[from] === BACKSLASH && bytes[from + 1] === 0x2e) return NOT_PLAIN;
    let at = from;
    for (let column = 0; column < starts.length; column++) {
      if (column > 0 && bytes[at++] !== this.delimiter) return NOT_PLAIN;
      let start = at;
      let mayBeNull = !this.forceNotNull[column];
      if (bytes[at] !== special) while (stops[bytes[at]] === 0) at++;
      else if (csv) {
        for (start = ++at; bytes[at] !== special; at++)
          if (at + 1 >= limit || bytes[at] === this.escape) return NOT_PLAIN;
        mayBeNull = this.forceNull[column];
      } else if (this.isNull(bytes, at, at + this.nullBytes.length)) at += this.nullBytes.length;
      ends[column] = at;
      starts[column] = mayBeNull && this.isNull(bytes, start, at) ? -1 : start;
      if (csv && start > from && bytes[start - 1] === special) at++;
    }
    return bytes[at] === LINE_FEED || bytes[at] === RETURN ? at : NOT_PLAIN;
  }

  private isNull(bytes: Buffer, start: number, end: number): boolean {
    const { nullBytes } = this;
    if (end - start !== nullBytes.length) return false;
    for (let at = start; at < end; at++) if (bytes[at] !== nullBytes[at - start]) return false;
    return true;
  }
}
