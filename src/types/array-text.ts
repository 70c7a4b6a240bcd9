import { PgError, unsupported } from './pg-error.js';
import { isSpace } from './scalars/input-text.js';
import { boundsText, foldShape, isPlainShape, type Shaped } from './shaped-array.js';

type Item = string | null | Item[];

const MAX_DIMENSIONS = 6;
const UNEVEN = 'Multidimensional arrays must have sub-arrays with matching dimensions.';

export function unsupportedArrayShape(dimensions: number): PgError {
  const feature = dimensions > 1 ? 'an array of more than one dimension' : 'an array whose lower bound is not 1';
  return unsupported(`${feature} in this place`, {
    hint: 'A column that is declared as, say, integer[][] can hold one.',
  });
}

export function tooManyDimensions(count: number): PgError {
  const message = `number of array dimensions (${count}) exceeds the maximum allowed (${MAX_DIMENSIONS})`;
  return new PgError('program_limit_exceeded', message);
}

/** The text of each element of an array literal; null for NULL. */
export function splitArray(text: string, delimiter = ','): (string | null)[] {
  const { dimensions, items } = splitShaped(text, delimiter);
  if (!isPlainShape(dimensions)) throw unsupportedArrayShape(dimensions.length);
  return items as (string | null)[];
}

export function splitShaped(text: string, delimiter = ','): Shaped<string | null> {
  const reader = new ArrayReader(text, delimiter);
  const bounds = reader.bounds();
  const items = reader.list(1);
  if (reader.peek() !== undefined) throw reader.malformed('Junk after closing right brace.');
  const shape = shapeOf(items, reader);
  const matches = bounds.length === shape.length && bounds.every(([low, high], at) => high - low + 1 === shape[at]);
  if (bounds.length && !matches) throw reader.malformed('Specified array dimensions do not match array contents.');
  if (shape.includes(0)) return { dimensions: [], items: [] };
  const dimensions = shape.map((count, at) => ({ low: bounds.at(at)?.[0] ?? 1, count }));
  return {
    dimensions,
    items: (shape.length > 1 ? (items as unknown[]).flat(MAX_DIMENSIONS) : items) as (string | null)[],
  };
}

function elementText(text: string | null, delimiter: string): string {
  if (text === null) return 'NULL';
  const needsQuotes = /^$|^null$|[{}"\\ \t-\r]/i.test(text) || text.includes(delimiter);
  return needsQuotes ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;
}

export function joinArray(elements: readonly (string | null)[], delimiter = ','): string {
  return `{${elements.map((text) => elementText(text, delimiter)).join(delimiter)}}`;
}

export function joinShaped({ dimensions, items }: Shaped<string | null>, delimiter = ','): string {
  const texts = items.map((text) => elementText(text, delimiter));
  const body = foldShape({ dimensions, items: texts }, (parts) => `{${parts.join(delimiter)}}`);
  return dimensions.every(({ low }) => low === 1) ? body : `${boundsText(dimensions)}=${body}`;
}

function shapeOf(items: Item[], reader: ArrayReader): number[] {
  if (!Array.isArray(items[0])) return [items.length];
  const shapes = items.map((item) => shapeOf(item as Item[], reader));
  if (shapes.some((shape) => shape.join() !== shapes[0].join())) throw reader.malformed(UNEVEN);
  return [items.length, ...shapes[0]];
}

class ArrayReader {
  private at = 0;

  /** The braces and the delimiter. */
  private readonly punctuation: string;

  constructor(
    private readonly text: string,
    private readonly delimiter: string,
  ) {
    this.punctuation = `{}${delimiter}`;
  }

  malformed(detail: string): PgError {
    return new PgError('invalid_text_representation', `malformed array literal: "${this.text}"`, { detail });
  }

  /** The next character that is not white space. */
  peek(): string | undefined {
    while (isSpace(this.text.charCodeAt(this.at))) this.at++;
    return this.text[this.at];
  }

  /** Reads any `[1:3]=`, up to the opening brace. */
  bounds(): [number, number][] {
    const bounds: [number, number][] = [];
    while (this.peek() === '[') {
      if (bounds.length === MAX_DIMENSIONS) throw tooManyDimensions(MAX_DIMENSIONS + 1);
      const [all, first, second, close] = /^\[([\d+-]*)(?::([\d+-]*))?(\]?)/.exec(this.text.slice(this.at))!;
      if (!first) throw this.malformed('"[" must introduce explicitly-specified array dimensions.');
      if (second === '') throw this.malformed('Missing array dimension value.');
      if (!close) throw this.malformed('Missing "]" after array dimensions.');
      const [low, high] = (second ? [first, second] : ['1', first]).map((bound) => parseInt(bound) || 0);
      if (high < low) throw new PgError('array_subscript_error', 'upper bound cannot be less than lower bound');
      bounds.push([low, high]);
      this.at += all.length;
    }
    if (bounds.length && this.text[this.at++] !== '=') throw this.malformed('Missing "=" after array dimensions.');
    if (this.peek() === '{') return bounds;
    throw this.malformed(
      bounds.length
        ? 'Array contents must start with "{".'
        : 'Array value must start with "{" or dimension information.',
    );
  }

  list(depth: number): Item[] {
    if (depth > MAX_DIMENSIONS) throw tooManyDimensions(depth);
    const items: Item[] = [];
    this.at++;
    const nested = this.peek() === '{';
    while (items.length > 0 || this.peek() !== '}') {
      const next = this.peek();
      if (nested ? next !== '{' : next === undefined || this.punctuation.includes(next)) throw this.unexpected();
      items.push(nested ? this.list(depth + 1) : next === '"' ? this.quoted() : this.unquoted());
      if (this.peek() === '}') break;
      if (this.peek() !== this.delimiter) throw this.unexpected();
      this.at++;
    }
    this.at++;
    return items;
  }

  private unexpected(): PgError {
    const next = this.text[this.at];
    if (next === undefined) return this.malformed('Unexpected end of input.');
    return this.malformed(
      `${this.punctuation}\\`.includes(next) ? `Unexpected "${next}" character.` : 'Unexpected array element.',
    );
  }

  private quoted(): string {
    const start = ++this.at;
    while (this.text[this.at] !== '"') {
      if (this.at >= this.text.length) throw this.unexpected();
      this.at += this.text[this.at] === '\\' ? 2 : 1;
    }
    return unescape(this.text.slice(start, this.at++));
  }

  private unquoted(): string | null {
    const start = this.at;
    const stops = `${this.punctuation}"`;
    let end = start;
    while (this.at < this.text.length && !stops.includes(this.text[this.at])) {
      const code = this.text.charCodeAt(this.at);
      this.at += code === 0x5c ? 2 : 1;
      if (!isSpace(code)) end = this.at;
    }
    const raw = this.text.slice(start, end);
    return raw.length === 4 && raw.toUpperCase() === 'NULL' ? null : unescape(raw);
  }
}

function unescape(raw: string): string {
  return raw.includes('\\') ? raw.replace(/\\(.)/gs, '$1') : raw;
}
