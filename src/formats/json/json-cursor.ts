import { badFile } from '../messages.js';
import { countLines } from '../text/text-file.js';

const [LF, CR, QUOTE, SLASH, BACKSLASH] = [0x0a, 0x0d, 0x22, 0x2f, 0x5c];
const MAX_VALUE_BYTES = 256 << 20;
const ENDS_SCALAR = new Set(Buffer.from(',:]}[{" \t\r\n'));

/** Moves through JSON text a value at a time, finding only where each ends. It holds one value in memory. */
export class JsonCursor {
  line = 1;
  private bytes: Buffer = Buffer.alloc(0);
  private at = 0;

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  /** The next character that is not white space or in a comment, or undefined at the end. */
  async peek(): Promise<string | undefined> {
    do {
      for (; this.at < this.bytes.length; this.at++) {
        const byte = this.bytes[this.at];
        if (byte === LF) this.line++;
        else if (byte === SLASH) return this.afterComments();
        else if (byte > 0x20) return String.fromCharCode(byte);
      }
    } while (await this.refill());
    return undefined;
  }

  /** Passes the next character if it is this one. */
  async accept(character: string): Promise<boolean> {
    const found = (await this.peek()) === character;
    if (found) this.at++;
    return found;
  }

  /** The text of the next value, which may be malformed. Without `keep` it gives nothing, and holds nothing. */
  async value(keep = true): Promise<string> {
    const first = await this.peek();
    const isScalar = first !== '"' && first !== '{' && first !== '[';
    let [depth, inString, length] = [0, false, isScalar ? 1 : 0];
    for (;;) {
      const { bytes } = this;
      let at = this.at + length;
      for (; at < bytes.length; at++) {
        const byte = bytes[at];
        if (isScalar) {
          if (ENDS_SCALAR.has(byte)) return this.take(at, keep);
        } else if (inString) {
          if (byte === BACKSLASH) at++;
          else if (byte === QUOTE) inString = false;
          if (!inString && depth === 0) return this.take(at + 1, keep);
        } else if (byte === QUOTE) inString = true;
        else if ((byte | 0x20) === 0x7b) depth++;
        else if ((byte | 0x20) === 0x7d && --depth === 0) return this.take(at + 1, keep);
      }
      if (!keep) this.take(bytes.length, false);
      length = at - this.at;
      if (!(await this.refill())) return this.take(this.bytes.length, keep);
    }
  }

  async restOfLine(): Promise<string> {
    for (let length = 0; ;) {
      const { bytes } = this;
      for (let at = this.at + length; at < bytes.length; at++) {
        if (bytes[at] === LF || bytes[at] === CR) return this.take(at, true);
      }
      length = bytes.length - this.at;
      if (!(await this.refill())) return this.take(this.bytes.length, true);
    }
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  private async afterComments(): Promise<string | undefined> {
    if (this.at + 1 === this.bytes.length) await this.refill();
    const opening = this.bytes.toString('latin1', this.at, this.at + 2);
    if (opening === '//') await this.restOfLine();
    else if (opening === '/*') {
      let end: number;
      while ((end = this.bytes.indexOf('*/', this.at + 2)) < 0) if (!(await this.refill())) return '/';
      this.take(end + 2, false);
    } else return '/';
    return this.peek();
  }

  private take(end: number, keep: boolean): string {
    const taken = this.bytes.subarray(this.at, end);
    this.line += countLines(taken);
    this.at = end;
    return keep ? taken.toString() : '';
  }

  private async refill(): Promise<boolean> {
    const parts = [this.bytes.subarray(this.at)];
    if (parts[0].length > MAX_VALUE_BYTES) {
      throw badFile(
        `the value on line ${this.line} is longer than 256 MB`,
        'Name the array of records with --records.',
      );
    }
    // Doubling keeps a long value from being copied once for each chunk.
    for (let added = 0; added <= parts[0].length; added += parts.at(-1)!.length) {
      const next = await this.chunks.next();
      if (next.done) break;
      parts.push(next.value);
    }
    if (parts.length === 1) return false;
    this.bytes = Buffer.concat(parts);
    this.at = 0;
    return true;
  }
}
