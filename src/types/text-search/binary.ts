/** The binary forms of tsvector and tsquery. */
import { ByteWriter } from '../byte-writer.js';
import { PgError } from '../pg-error.js';
import { asBuffer } from '../scalars/bytes.js';
import { decodeUtf8 } from '../utf8.js';
import { MAX_LEXEME_BYTES, MAX_POSITION } from './lexemes.js';
import { checkDistance, connected, negated, parseTsquery, spaced, type Spaced } from './parse-tsquery.js';
import { nodesOf, OPERATOR_CODES, printTsquery } from './tsquery.js';
import { makeTsvector, printTsvector, readTsvector, type Entry } from './tsvector.js';

const [TERM, OPERATOR] = [1, 2];
const WEIGHT_SHIFT = 14;

export function tsvectorToBinary(text: string): Uint8Array {
  const vector = readTsvector(text);
  const out = new ByteWriter();
  out.int32(vector.length);
  for (const { lexeme, occurrences } of vector) {
    out.text(`${lexeme}\0`);
    out.int16(occurrences.length);
    for (const { position, weight } of occurrences) out.int16((weight << WEIGHT_SHIFT) | position);
  }
  return out.take();
}

export function tsqueryToBinary(text: string): Uint8Array {
  const nodes = nodesOf(parseTsquery(text));
  const out = new ByteWriter();
  out.int32(nodes.length);
  for (const node of nodes) {
    if (node.kind === 'term') {
      out.bytes(Uint8Array.of(TERM, node.weights, Number(node.isPrefix)));
      out.text(`${node.lexeme}\0`);
      continue;
    }
    out.bytes(Uint8Array.of(OPERATOR, OPERATOR_CODES[node.kind]));
    if (node.kind === 'phrase') out.int16(node.distance);
  }
  return out.take();
}

class Reader {
  private at = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly type: string,
  ) {}

  check(isValid: boolean): void {
    if (!isValid) throw new PgError('invalid_binary_representation', `invalid binary representation of ${this.type}`);
  }

  unsigned(size: number): number {
    this.check((this.at += size) <= this.bytes.length);
    return this.bytes.readUIntBE(this.at - size, size);
  }

  lexeme(): string {
    const start = this.at;
    const end = this.bytes.indexOf(0, start);
    this.check(end > start && end - start <= MAX_LEXEME_BYTES);
    this.at = end + 1;
    return decodeUtf8(this.bytes.subarray(start, end));
  }

  end(): void {
    this.check(this.at === this.bytes.length);
  }
}

export function tsvectorFromBinary(bytes: Uint8Array): string {
  const reader = new Reader(asBuffer(bytes), 'tsvector');
  const entries: Entry[] = [];
  for (let left = reader.unsigned(4); left > 0; left--) {
    const lexeme = reader.lexeme();
    const packed = Array.from({ length: reader.unsigned(2) }, () => reader.unsigned(2));
    const occurrences = packed.map((bits) => ({ position: bits & MAX_POSITION, weight: bits >> WEIGHT_SHIFT }));
    reader.check(occurrences.every(({ position }) => position > 0));
    entries.push({ lexeme, occurrences });
  }
  reader.end();
  return printTsvector(makeTsvector(entries));
}

export function tsqueryFromBinary(bytes: Uint8Array): string {
  const reader = new Reader(asBuffer(bytes), 'tsquery');
  let left = reader.unsigned(4);
  const node = (): Spaced => {
    left--;
    const [type, code] = [reader.unsigned(1), reader.unsigned(1)];
    if (type === TERM) {
      reader.check(code < 16);
      return spaced({ kind: 'term', weights: code, isPrefix: reader.unsigned(1) !== 0, lexeme: reader.lexeme() });
    }
    reader.check(type === OPERATOR && code >= OPERATOR_CODES.not && code <= OPERATOR_CODES.phrase);
    if (code === OPERATOR_CODES.not) return negated(node());
    const kind = (['and', 'or', 'phrase'] as const)[code - OPERATOR_CODES.and];
    const distance = kind === 'phrase' ? checkDistance(reader.unsigned(2)) : 0;
    const right = node();
    return connected({ kind, distance }, node(), right);
  };
  const query = left > 0 ? node().query : undefined;
  reader.check(left === 0);
  reader.end();
  return printTsquery(query);
}
