const [SPACE, QUOTE, COMMA, BACKSLASH] = [0x20, 0x22, 0x2c, 0x5c];
export const [OPEN_ARRAY, OPEN_OBJECT] = [0x5b, 0x7b];
/** With this bit set, a bracket has the code of the brace. */
const BRACE_BIT = 0x20;
const CLOSING = 0x7d;
const SHORT_STRING = 48;

/** Walks the members or elements of one container, in the bytes of a valid document. Kernels use it. */
export class ByteItems {
  /** After `next`: the key with its quotes, if the container is an object, and the value. */
  keyStart = 0;
  keyEnd = 0;
  start = 0;
  end = 0;

  private bytes: Buffer = Buffer.alloc(0);
  private isObject = false;

  /** False when the value at `at` does not start with `opening`. */
  open(bytes: Buffer, at: number, opening: number): boolean {
    this.bytes = bytes;
    this.isObject = opening === OPEN_OBJECT;
    this.end = this.pastSpace(at);
    return bytes[this.end] === opening;
  }

  /** False past the last item, when `end` is where the container closes. */
  next(): boolean {
    const { bytes } = this;
    let at = this.pastSpace(this.end);
    if ((bytes[at] | BRACE_BIT) !== CLOSING) at = this.pastSpace(at + 1);
    if ((bytes[at] | BRACE_BIT) === CLOSING) {
      this.end = at;
      return false;
    }
    if (this.isObject) {
      this.keyStart = at;
      this.keyEnd = pastString(bytes, at);
      at = this.pastSpace(this.pastSpace(this.keyEnd) + 1);
    }
    this.start = at;
    this.end = this.pastValue(at);
    return true;
  }

  private pastSpace(from: number): number {
    let at = from;
    while (this.bytes[at] <= SPACE) at++;
    return at;
  }

  private pastValue(start: number): number {
    const { bytes } = this;
    let at = start;
    for (let depth = 0; at < bytes.length;) {
      const code = bytes[at];
      const closes = (code | BRACE_BIT) === CLOSING;
      if (depth === 0 && (closes || code === COMMA || code <= SPACE)) break;
      at = code === QUOTE ? pastString(bytes, at) : at + 1;
      if (closes) depth--;
      else if ((code | BRACE_BIT) === OPEN_OBJECT) depth++;
    }
    return at;
  }
}

export function hasEscape(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] === BACKSLASH) return true;
  return false;
}

/** Where the string that opens at `quote` ends. */
export function pastString(bytes: Buffer, quote: number): number {
  let at = quote + 1;
  const near = Math.min(at + SHORT_STRING, bytes.length);
  for (let code = bytes[at]; code !== QUOTE && at < near; code = bytes[at]) at += code === BACKSLASH ? 2 : 1;
  if (at < near) return at + 1;
  // A native search costs as much as a short string, and then next to nothing.
  const found = bytes.indexOf(QUOTE, at);
  if (found >= 0 && bytes[found - 1] !== BACKSLASH) return found + 1;
  for (let code = bytes[at]; code !== QUOTE && at < bytes.length; code = bytes[at]) at += code === BACKSLASH ? 2 : 1;
  return at + 1;
}

type Key = Pick<ByteItems, 'keyStart' | 'keyEnd'>;

/** Shorter keys come first. Undefined when an escape hides the order. */
export function compareKeys(left: Buffer, a: Key, right: Buffer, b: Key): number | undefined {
  if (hasEscape(left, a.keyStart, a.keyEnd) || hasEscape(right, b.keyStart, b.keyEnd)) return undefined;
  const length = a.keyEnd - a.keyStart;
  let order = length - (b.keyEnd - b.keyStart);
  for (let at = 1; order === 0 && at < length; at++) order = left[a.keyStart + at] - right[b.keyStart + at];
  return order;
}
