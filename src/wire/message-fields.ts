import { PgError } from '../types/pg-error.js';

/** Reads the fields of one message in order. */
export class MessageFields {
  private offset = 0;

  constructor(
    private readonly body: Buffer,
    private readonly decode: (bytes: Buffer) => string,
  ) {}

  byte(): string {
    return String.fromCharCode(this.body[this.skip(1)]);
  }

  uint16(): number {
    return this.body.readUInt16BE(this.skip(2));
  }

  int32(): number {
    return this.body.readInt32BE(this.skip(4));
  }

  string(): string {
    const end = this.body.indexOf(0, this.offset);
    if (end < 0) throw new PgError('protocol_violation', 'invalid string in message');
    const start = this.skip(end + 1 - this.offset);
    return start === end ? '' : this.decode(this.body.subarray(start, end));
  }

  /** Bytes behind their length. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.body.subarray(this.skip(length), this.offset);
  }

  list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let count = this.uint16(); count > 0; count--) items.push(read());
    return items;
  }

  end(): void {
    if (this.offset !== this.body.length) throw new PgError('protocol_violation', 'invalid message format');
  }

  private skip(count: number): number {
    if (count < 0 || this.offset + count > this.body.length)
      throw new PgError('protocol_violation', 'insufficient data left in message');
    return (this.offset += count) - count;
  }
}
