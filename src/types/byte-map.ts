const FIRST_SIZE = 64;

interface Entry<Item> {
  readonly key: Uint8Array;
  readonly hash: number;
  readonly item: Item;
}

/** A map whose keys are ranges of bytes, so that a kernel can look a word up without making a string of it. */
export class ByteMap<Item> {
  size = 0;
  private entries = emptyEntries<Item>(FIRST_SIZE);
  /** Keeps anyone from choosing keys that collide. */
  private readonly seed = (Math.random() * 2 ** 32) | 0;

  get(bytes: Uint8Array, start: number, end: number): Item | undefined {
    const hash = this.hashOf(bytes, start, end);
    const mask = this.entries.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const entry = this.entries[slot];
      if (!entry) return undefined;
      if (entry.hash === hash && isSame(entry.key, bytes, start, end)) return entry.item;
    }
  }

  /** For a key that it does not have. The key is copied. */
  add(bytes: Uint8Array, start: number, end: number, item: Item): Item {
    if (++this.size * 2 > this.entries.length) {
      const old = this.entries;
      this.entries = emptyEntries(old.length * 2);
      for (const entry of old) if (entry) this.place(entry);
    }
    this.place({ key: new Uint8Array(bytes.subarray(start, end)), hash: this.hashOf(bytes, start, end), item });
    return item;
  }

  private place(entry: Entry<Item>): void {
    const mask = this.entries.length - 1;
    let slot = entry.hash & mask;
    while (this.entries[slot]) slot = (slot + 1) & mask;
    this.entries[slot] = entry;
  }

  private hashOf(bytes: Uint8Array, start: number, end: number): number {
    let hash = this.seed;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ bytes[at], 0x2c1b3c6d);
      hash ^= hash >>> 15;
    }
    return hash >> 2;
  }
}

function emptyEntries<Item>(count: number): (Entry<Item> | undefined)[] {
  return new Array<Entry<Item> | undefined>(count).fill(undefined);
}

function isSame(key: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
  if (key.length !== end - start) return false;
  for (let at = 0; at < key.length; at++) if (key[at] !== bytes[start + at]) return false;
  return true;
}
