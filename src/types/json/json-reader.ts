import { checkInterrupt } from '../interrupts.js';
import { MAX_VALUE_BYTES, stackDepthExceeded } from '../limits.js';
import { PgError } from '../pg-error.js';
import { jsonNumber, type Json, type JsonKind, type JsonObject } from './json-value.js';

/** Well inside the JavaScript stack, for the reader and for everything that walks its result. */
export const MAX_DEPTH = 1500;
/** What a node of a tree counts towards the limit on a value's size. So a tree has at most 4 million. */
const NODE_BYTES = 64;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w\u0080-\uffff])/y;
const WORD = /-?\d+(?:\.\d*)?(?:[eE][+-]?)?[\w\u0080-\uffff]*|-?[\w\u0080-\uffff]+|[^]/y;
const KINDS: Record<string, JsonKind | undefined> = {
  '{': 'object',
  '[': 'array',
  '"': 'string',
  t: 'boolean',
  f: 'boolean',
  n: 'null',
};

function invalid(detail: string): PgError {
  return new PgError('invalid_text_representation', 'invalid input syntax for type json', { detail });
}

/** The kind of a valid JSON text. */
export function kindOfText(text: string): JsonKind {
  return KINDS[text.trimStart()[0]] ?? 'number';
}

/** The value of a valid string token. The json type keeps escapes that no text can hold, so they fail only here. */
export function decodeJsonString(token: string): string {
  if (!token.includes('\\')) return token.slice(1, -1);
  const value = JSON.parse(token) as string;
  if (value.includes('\0')) {
    throw new PgError('untranslatable_character', 'unsupported Unicode escape sequence', {
      detail: '\\u0000 cannot be converted to text.',
    });
  }
  if (/\p{Surrogate}/u.test(value)) throw invalid('Unicode low surrogate must follow a high surrogate.');
  return value;
}

/** Reads JSON as a tree, or as slices of the text for the json type, which keeps what was written. */
export class JsonReader {
  private at = 0;
  private depth = 0;
  private treeBytes = 0;

  constructor(private readonly text: string) {}

  tree(): Json {
    this.count(NODE_BYTES);
    const first = this.peek();
    if (first === '{') {
      const object: JsonObject = new Map();
      this.members((key) => this.setMember(object, decodeJsonString(key), this.tree()));
      return object;
    }
    if (first === '[') {
      const array: Json[] = [];
      this.elements(() => array.push(this.tree()));
      return array;
    }
    const token = this.scalar();
    if (first === '"') return decodeJsonString(token);
    if (first === 'n') return null;
    if (first === 't' || first === 'f') return first === 't';
    const number = jsonNumber(token);
    // An exponent is written out, so a few characters can stand for thousands.
    this.count(number.text.length);
    return number;
  }

  /** Of two members with one key, the later stays. */
  protected setMember(object: JsonObject, key: string, value: Json): void {
    object.set(key, value);
  }

  private count(bytes: number): void {
    this.treeBytes += bytes;
    if (this.treeBytes > MAX_VALUE_BYTES) throw new PgError('program_limit_exceeded', 'jsonb value is too large');
  }

  /** The next value as it was written. */
  slice(): string {
    const first = this.peek();
    const start = this.at;
    if (first === '{') this.members(() => this.slice());
    else if (first === '[') this.elements(() => this.slice());
    else this.scalar();
    return this.text.slice(start, this.at);
  }

  /** `read` gets each key's token and must read its value. */
  members(read: (key: string) => unknown): void {
    let expected = 'string or "}"';
    this.list('}', () => {
      if (this.peek() !== '"') throw this.unexpected(expected);
      expected = 'string';
      const key = this.string();
      if (this.peek() !== ':') throw this.unexpected('":"');
      this.at++;
      read(key);
    });
  }

  elements(read: () => unknown): void {
    this.list(']', read);
  }

  end(): void {
    if (this.peek() !== undefined) throw this.unexpected('end of input');
  }

  /** The next character that is not white space. */
  peek(): string | undefined {
    let next = this.text[this.at];
    while (next === ' ' || next === '\n' || next === '\t' || next === '\r') next = this.text[++this.at];
    return next;
  }

  private list(close: string, item: () => unknown): void {
    if (++this.depth > MAX_DEPTH) throw stackDepthExceeded();
    this.peek();
    this.at++;
    if (this.peek() !== close) {
      for (item(); this.peek() === ','; item()) {
        checkInterrupt(10);
        this.at++;
      }
      if (this.peek() !== close) throw this.unexpected(`"," or "${close}"`);
    }
    this.at++;
    this.depth--;
  }

  private scalar(): string {
    if (this.peek() === '"') return this.string();
    const token = this.match(NUMBER) ?? this.keyword();
    if (token === undefined) throw this.unexpected('JSON value');
    this.at += token.length;
    return token;
  }

  private keyword(): string | undefined {
    const word = this.match(WORD);
    return word === 'true' || word === 'false' || word === 'null' ? word : undefined;
  }

  private string(): string {
    const { text, at: start } = this;
    for (let at = start + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === 0x22) return text.slice(start, (this.at = at + 1));
      if (code < 0x20) throw invalid(`Character with value 0x${code.toString(16).padStart(2, '0')} must be escaped.`);
      if (code !== 0x5c || ++at === text.length) continue;
      if (!'"\\/bfnrtu'.includes(text[at])) throw invalid(`Escape sequence "\\${text[at]}" is invalid.`);
      if (text[at] === 'u' && !/^[\da-f]{4}$/i.test(text.slice(at + 1, at + 5))) {
        throw invalid('"\\u" must be followed by four hexadecimal digits.');
      }
    }
    throw invalid(`Token "${text.slice(start)}" is invalid.`);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0];
  }

  private unexpected(expected: string): PgError {
    const first = this.peek();
    if (first === undefined) return invalid('The input string ended unexpectedly.');
    const token =
      first === '"' ? this.string() : '{}[],:'.includes(first) ? first : (this.match(NUMBER) ?? this.keyword());
    if (token === undefined) return invalid(`Token "${this.match(WORD)}" is invalid.`);
    return invalid(`Expected ${expected}, but found "${token}".`);
  }
}

export function parseJsonb(text: string): Json {
  const reader = new JsonReader(text);
  const value = reader.tree();
  reader.end();
  return value;
}
