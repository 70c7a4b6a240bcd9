/** A vector's data and validity while they are built: `width` bytes a row, growing as rows are added. */
export class PackedSlots {
  bytes: Uint8Array<ArrayBuffer>;
  words: Uint32Array<ArrayBuffer>;
  private readonly nulls: number[] = [];

  constructor(
    private readonly width: number,
    private capacity: number,
  ) {
    this.words = new Uint32Array((capacity * width) / 4);
    this.bytes = new Uint8Array(this.words.buffer);
  }

  /** Makes room for a row. This may replace `bytes` and `words`. */
  reach(row: number): void {
    if (row < this.capacity) return;
    const { words } = this;
    this.capacity *= 2;
    this.words = new Uint32Array(words.length * 2);
    this.words.set(words);
    this.bytes = new Uint8Array(this.words.buffer);
  }

  setNull(row: number): void {
    this.reach(row);
    this.bytes.fill(0, row * this.width, (row + 1) * this.width);
    this.nulls.push(row);
  }

  take(count: number): { slots: Uint8Array<ArrayBuffer>; nulls: number[] } {
    return { slots: this.bytes.subarray(0, count * this.width), nulls: this.nulls.splice(0) };
  }
}
