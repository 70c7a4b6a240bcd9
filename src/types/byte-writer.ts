export function viewOfBytes(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A growing buffer. Hot paths call `reserve`, then write to `buffer` and move `length` themselves. */
export class ByteWriter {
  buffer: Buffer;
  /** Of the same bytes as `buffer`. */
  view: DataView;
  length = 0;

  constructor(private readonly initialSize = 1024) {
    this.buffer = Buffer.allocUnsafe(initialSize);
    this.view = viewOfBytes(this.buffer);
  }

  /** Makes room for `count` more bytes. This may replace `buffer`. */
  reserve(count: number): void {
    if (this.length + count > this.buffer.length) this.grow(count);
  }

  private grow(count: number): void {
    const larger = Buffer.allocUnsafe(Math.max(this.buffer.length * 2, this.length + count, this.initialSize));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
    this.view = viewOfBytes(larger);
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  int16(value: number): void {
    this.reserve(2);
    this.view.setInt16(this.length, value);
    this.length += 2;
  }

  int32(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value);
    this.length += 4;
  }

  bytes(value: Uint8Array): void {
    this.reserve(value.length);
    this.buffer.set(value, this.length);
    this.length += value.length;
  }

  text(value: string): void {
    this.reserve(value.length * 3);
    this.length += this.buffer.write(value, this.length);
  }

  /** Hands over what was written and starts again. The result is never written to afterwards. */
  take(): Buffer {
    const written = this.buffer.subarray(0, this.length);
    this.buffer = this.buffer.subarray(this.length);
    this.view = viewOfBytes(this.buffer);
    this.length = 0;
    return written;
  }
}
