import { PgError } from './pg-error.js';

export function invalidBinary(message: string): PgError {
  return new PgError('invalid_binary_representation', message);
}

/** Reads the parts of one value's binary form, in network byte order. */
export class ByteReader {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  take(count = this.remaining): Buffer {
    if (count < 0 || count > this.remaining) {
      throw new PgError('protocol_violation', 'insufficient data left in message');
    }
    return this.bytes.subarray(this.at, (this.at += count));
  }

  int32(): number {
    return this.take(4).readInt32BE();
  }

  int64(): bigint {
    return this.take(8).readBigInt64BE();
  }
}
