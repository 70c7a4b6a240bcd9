/** From JSON's bytes straight to jsonb's normal form, for ordinary documents. It builds no tree and no strings. */

import { sortStably } from '../short-sort.js';
import { jsonNumber } from './json-value.js';

const [TAB, LINE_FEED, RETURN, SPACE, QUOTE, COMMA, MINUS, POINT] = [0x09, 0x0a, 0x0d, 0x20, 0x22, 0x2c, 0x2d, 0x2e];
const [ZERO, NINE, COLON, OPEN_ARRAY, BACKSLASH, LETTER_U, OPEN_OBJECT] = [0x30, 0x39, 0x3a, 0x5b, 0x5c, 0x75, 0x7b];
/** A closing bracket or brace has this much more than the opening one. */
const TO_CLOSING = 2;
const WORDS = ['true', 'false', 'null'].map((word) => Buffer.from(word));
/** The letters after a backslash that the normal form keeps. */
const KEPT_ESCAPES = Buffer.from('"\\bfnrt');
const SHORT_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d\d?)?$/;

/** Members that are out of order are moved once for each level. */
const MOST_DEPTH = 32;
const LONGEST_DOCUMENT = 2 ** 18;
const LONGEST_NUMBER = 100;
/** The most that one number with an exponent, or the spaces around one item, add. */
const MOST_ADDED = 256;

/** A member in the output. */
interface Member {
  readonly start: number;
  readonly keyEnd: number;
  readonly end: number;
}

export class JsonbNormalizer {
  /** Holds the last result. */
  out = Buffer.allocUnsafe(1024);

  private spare = Buffer.allocUnsafe(1024);
  private bytes: Buffer = this.out;
  private at = 0;
  private end = 0;
  private to = 0;
  private hadEscape = false;

  /** The result's length. Undefined for a document that is not valid, or not ordinary: it needs `normalizeJsonb`. */
  normalize(bytes: Buffer, start: number, end: number): number | undefined {
    if (end - start > LONGEST_DOCUMENT) return undefined;
    const room = 2 * (end - start + MOST_ADDED);
    if (this.out.length < room) [this.out, this.spare] = [Buffer.allocUnsafe(2 * room), Buffer.allocUnsafe(2 * room)];
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    this.to = 0;
    return this.value(0) && this.peek() < 0 ? this.to : undefined;
  }

  /** The next byte that is not white space, or -1. */
  private peek(): number {
    for (; this.at < this.end; this.at++) {
      const code = this.bytes[this.at];
      if (code !== SPACE && code !== LINE_FEED && code !== TAB && code !== RETURN) return code;
    }
    return -1;
  }

  private value(depth: number): boolean {
    const code = this.peek();
    if (this.to + (this.end - this.at) + MOST_ADDED > this.out.length) return false;
    if (code === QUOTE) return this.string();
    if (code === OPEN_OBJECT || code === OPEN_ARRAY) return depth < MOST_DEPTH && this.container(code, depth + 1);
    return code === MINUS || (code >= ZERO && code <= NINE) ? this.number() : this.word(code);
  }

  /** Copies a comma or colon, with a space after it. */
  private punctuation(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at++;
    this.out[this.to++] = code;
    this.out[this.to++] = SPACE;
    return true;
  }

  private container(opening: number, depth: number): boolean {
    this.out[this.to++] = opening;
    this.at++;
    if (this.peek() !== opening + TO_CLOSING) {
      if (!(opening === OPEN_OBJECT ? this.members(depth) : this.elements(depth))) return false;
      if (this.peek() !== opening + TO_CLOSING) return false;
    }
    this.out[this.to++] = this.bytes[this.at++];
    return true;
  }

  private elements(depth: number): boolean {
    do if (!this.value(depth)) return false;
    while (this.punctuation(COMMA));
    return true;
  }

  private members(depth: number): boolean {
    const members: Member[] = [];
    let isInOrder = true;
    do {
      const start = this.to;
      // An escape would hide the key's order.
      if (this.peek() !== QUOTE || !this.string() || this.hadEscape) return false;
      const keyEnd = this.to;
      if (!this.punctuation(COLON) || !this.value(depth)) return false;
      const member = { start, keyEnd, end: this.to };
      isInOrder &&= members.length === 0 || this.compare(members[members.length - 1], member) < 0;
      members.push(member);
    } while (this.punctuation(COMMA));
    if (!isInOrder) this.reorder(members);
    return true;
  }

  /** Shorter keys come first. */
  private compare(a: Member, b: Member): number {
    const length = a.keyEnd - a.start;
    let order = length - (b.keyEnd - b.start);
    for (let at = 1; order === 0 && at < length; at++) order = this.out[a.start + at] - this.out[b.start + at];
    return order;
  }

  /** Of members with one key, the last stays. */
  private reorder(members: Member[]): void {
    const { out, spare } = this;
    const first = members[0].start;
    sortStably(members, (a, b) => this.compare(a, b));
    let length = 0;
    for (let index = 0; index < members.length; index++) {
      const member = members[index];
      if (index + 1 < members.length && this.compare(member, members[index + 1]) === 0) continue;
      for (let at = member.start; at < member.end; at++) spare[length++] = out[at];
      spare[length++] = COMMA;
      spare[length++] = SPACE;
    }
    this.to = first + length - 2;
    for (let at = first; at < this.to; at++) out[at] = spare[at - first];
  }

  private string(): boolean {
    const { bytes, out, end } = this;
    let { at, to } = this;
    this.hadEscape = false;
    out[to++] = bytes[at++];
    while (at < end) {
      const code = bytes[at];
      if (code < SPACE) return false;
      if (code === BACKSLASH) {
        [this.at, this.to] = [at, to];
        if (!this.escape()) return false;
        ({ at, to } = this);
        continue;
      }
      out[to++] = code;
      at++;
      if (code !== QUOTE) continue;
      this.at = at;
      this.to = to;
      return true;
    }
    return false;
  }

  private escape(): boolean {
    const { bytes, out, at } = this;
    const letter = at + 1 < this.end ? bytes[at + 1] : -1;
    if (letter === LETTER_U) return this.unicodeEscape();
    const isKept = letter > 0 && KEPT_ESCAPES.includes(letter);
    if (!isKept && letter !== 0x2f) return false;
    if (isKept) out[this.to++] = BACKSLASH;
    out[this.to++] = letter;
    this.hadEscape ||= isKept;
    this.at += 2;
    return true;
  }

  /** One character, which may be a pair of surrogates. */
  private unicodeEscape(): boolean {
    const written = this.bytes.toString('latin1', this.at, Math.min(this.at + 12, this.end));
    const [escape] = /^\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|^\\u(?!d[89a-f])[\da-f]{4}/i.exec(written) ?? [];
    if (escape === undefined || escape.includes('U')) return false;
    const character = JSON.parse(`"${escape}"`) as string;
    if (character < ' ' || character === '"' || character === '\\') return false;
    this.to += this.out.write(character, this.to);
    this.at += escape.length;
    return true;
  }

  private word(first: number): boolean {
    const word = WORDS.find((known) => known[0] === first);
    if (!word || this.at + word.length > this.end) return false;
    for (const code of word) if ((this.out[this.to++] = this.bytes[this.at++]) !== code) return false;
    return true;
  }

  private number(): boolean {
    const { bytes, at: start } = this;
    const first = bytes[start] === MINUS ? start + 1 : start;
    const point = this.pastDigits(first);
    const past = point < this.end && bytes[point] === POINT ? this.pastDigits(point + 1) : point;
    const hasExponent = past < this.end && (bytes[past] | SPACE) === 0x65;
    const startsWithZero = bytes[first] === ZERO && (point > first + 1 || first > start);
    if (past - start > LONGEST_NUMBER || point === first || past === point + 1) return false;
    if (hasExponent || startsWithZero) return this.respeltNumber(hasExponent ? this.pastDigits(past + 2) : past);
    while (this.at < past) this.out[this.to++] = bytes[this.at++];
    return true;
  }

  private pastDigits(from: number): number {
    let at = from;
    while (at < this.end && this.bytes[at] >= ZERO && this.bytes[at] <= NINE) at++;
    return at;
  }

  private respeltNumber(past: number): boolean {
    const written = this.bytes.toString('latin1', this.at, Math.min(past, this.end));
    if (!SHORT_NUMBER.test(written)) return false;
    this.to += this.out.write(jsonNumber(written).text, this.to, 'latin1');
    this.at += written.length;
    return true;
  }
}
