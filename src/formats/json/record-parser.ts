import { JsonReader } from '../../types/json/json-reader.js';
import { printJsonb, type Json, type JsonObject } from '../../types/json/json-value.js';
import { freeName } from '../../types/local-names.js';
import { shown, type Notify } from '../messages.js';

type SetMember = (object: JsonObject, key: string, value: Json) => void;

class MemberReader extends JsonReader {
  constructor(
    text: string,
    private readonly onMember: SetMember,
  ) {
    super(text);
  }

  protected override setMember(object: JsonObject, key: string, value: Json): void {
    this.onMember(object, key, value);
  }
}

/** Python writes NaN and Infinity bare, though JSON has no such words. */
function withSpecialsQuoted(text: string): string {
  if (!/NaN|Infinity/.test(text)) return text;
  const stringOrSpecial = /"[^"\\]*(?:\\.[^"\\]*)*"|(NaN|-?Infinity)/g;
  return text.replace(stringOrSpecial, (token, special?: string) => (special ? `"${special}"` : token));
}

/** People who write JSON by hand add comments, and leave a comma after the last item. Neither can mean anything else. */
function withoutExtras(text: string): string {
  const keepString = (token: string): string => (token.startsWith('"') ? token : ' ');
  const keepUnclosed = (token: string): string =>
    token.startsWith('/*') && !token.endsWith('*/') ? token : keepString(token);
  return text
    .replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, keepUnclosed)
    .replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|,(?=\s*[\]}])/g, keepString);
}

/** Parses the values of one file. Of a key that an object has twice the last value counts, as in `jsonb`, unless `keepsAll`. */
export class RecordParser {
  private line = 1;
  private hasTold = false;

  constructor(
    private readonly keepsAll: boolean,
    private readonly notify: Notify,
  ) {}

  /** `line` is where the text begins. */
  parse(text: string, line: number): Json {
    this.line = line;
    try {
      return this.parseStrictly(text);
    } catch (error) {
      const plain = withoutExtras(text);
      if (plain === text) throw error;
      return this.parseStrictly(plain);
    }
  }

  private parseStrictly(text: string): Json {
    const reader = new MemberReader(withSpecialsQuoted(text), this.setMember);
    const value = reader.tree();
    reader.end();
    return value;
  }

  private readonly setMember: SetMember = (object, key, value) => {
    const earlier = object.get(key);
    if (earlier === undefined || printJsonb(earlier) === printJsonb(value)) return void object.set(key, value);
    const spare = freeName(key, (name) => object.has(name));
    object.set(this.keepsAll ? spare : key, value);
    if (this.hasTold) return;
    this.hasTold = true;
    const outcome = this.keepsAll
      ? `the later one was read as ${shown(spare)}`
      : `of such keys only the last value was kept (--verbatim keeps each, as ${shown(spare)})`;
    this.notify(`line ${this.line} has the key ${shown(key)} twice, and ${outcome}`);
  };
}
