import { isUtf8 } from 'node:buffer';
import { decodeUtf8 } from '../../types/utf8.js';
import { badFormat, type RecordSink, type Splitter } from './binary-format.js';
import type { CopyOptions } from './options.js';
import { NOT_PLAIN, PlainLine } from './plain-line.js';
import { CONTROL_LETTERS } from './text-rows.js';

const [LINE_FEED, RETURN, BACKSLASH] = [10, 13, 92];
/** These are read as values, so that a short COPY can be staged without a table. */
const FIRST_LINES = 20;
const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|(.)|$)/gs;

function unescaped(text: string): string {
  const bytes = Buffer.from(text)
    .toString('latin1')
    .replace(ESCAPE, (_all, octal?: string, hex?: string, other = '') => {
      if (octal ?? hex) return String.fromCharCode(parseInt(octal ?? hex!, octal ? 8 : 16) & 0xff);
      const control = other ? CONTROL_LETTERS.indexOf(other as string) : -1;
      return control < 0 ? (other as string) : String.fromCharCode(8 + control);
    });
  return decodeUtf8(Buffer.from(bytes, 'latin1'));
}

/** All that it takes to split an input from some record on, once the first lines have been read. */
export interface TextLayout {
  readonly options: CopyOptions;
  readonly forceNotNull: readonly boolean[];
  readonly forceNull: readonly boolean[];
  readonly lineEnd: string;
}

/** The text and CSV formats, in UTF-8. */
export class TextSplitter implements Splitter<string> {
  line = 1;
  private ended = false;
  /** All lines must end as the first did. */
  private lineEnd: string | undefined;
  private readonly csv: boolean;
  private readonly delimiter: string;
  private readonly special: string;
  private readonly plain: PlainLine;

  constructor(
    private readonly options: CopyOptions,
    private readonly forceNotNull: readonly boolean[],
    private readonly forceNull: readonly boolean[],
  ) {
    this.csv = options.format === 'csv';
    this.delimiter = String.fromCharCode(options.delimiter);
    this.special = String.fromCharCode(this.csv ? options.quote : BACKSLASH);
    this.plain = new PlainLine(options, forceNotNull, forceNull);
  }

  static midway({ options, forceNotNull, forceNull, lineEnd }: TextLayout): TextSplitter {
    const splitter = new TextSplitter(options, forceNotNull, forceNull);
    splitter.lineEnd = lineEnd;
    splitter.line = FIRST_LINES + 1;
    return splitter;
  }

  /** Undefined before the first line has ended, and after the marker of the input's end. */
  get layout(): TextLayout | undefined {
    const { options, forceNotNull, forceNull, lineEnd } = this;
    return lineEnd === undefined || this.ended ? undefined : { options, forceNotNull, forceNull, lineEnd };
  }

  split(bytes: Buffer, isLast: boolean, sink: RecordSink<string>): number {
    let start = 0;
    const lines = bytes.subarray(0, bytes.lastIndexOf(LINE_FEED) + 1);
    const limit = this.forceNull.length > 0 && isUtf8(lines) && !lines.includes(0) ? lines.length : 0;
    while (start < bytes.length && !this.ended) {
      if (this.line > FIRST_LINES) start = this.splitPlain(bytes, start, limit, sink);
      if (start === bytes.length) break;
      const end = this.findEnd(bytes, start, isLast);
      if (end >= bytes.length - (bytes[end] === RETURN ? 1 : 0) && !isLast) return start;
      const ending = bytes[end] === RETURN ? (bytes[end + 1] === LINE_FEED ? '\r\n' : '\r') : '\n';
      if (end < bytes.length) this.checkEnding(ending);
      const line = decodeUtf8(bytes.subarray(start, end));
      if (line === '\\.') this.ended = true;
      else sink.cells(this.cells(line));
      this.line++;
      start = end + ending.length;
    }
    return bytes.length;
  }

  /** Takes lines for as long as they are plain, and gives the start of the first that is not. */
  private splitPlain(bytes: Buffer, start: number, limit: number, sink: RecordSink<string>): number {
    if (this.lineEnd === '\r') return start;
    const endLength = this.lineEnd!.length;
    while (start < limit) {
      const end = this.plain.scan(bytes, start, limit);
      const endsAsOthers = bytes[end + endLength - 1] === LINE_FEED && (endLength === 1 || bytes[end] === RETURN);
      if (end === NOT_PLAIN || !endsAsOthers) break;
      sink.plain(bytes, this.plain);
      this.line++;
      start = end + endLength;
    }
    return start;
  }

  private findEnd(bytes: Buffer, start: number, isLast: boolean): number {
    const { csv } = this;
    const { quote, escape } = this.options;
    let quoted = false;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (
        csv
          ? quoted && byte === escape && escape !== quote && (bytes[at + 1] === quote || bytes[at + 1] === escape)
          : byte === BACKSLASH
      )
        at++;
      else if (csv && byte === quote) quoted = !quoted;
      else if (!quoted && (byte === LINE_FEED || byte === RETURN)) return at;
    }
    if (quoted && isLast) throw badFormat('unterminated CSV quoted field');
    return bytes.length;
  }

  private checkEnding(ending: string): void {
    if (ending === (this.lineEnd ??= ending)) return;
    const [name, escape] = ending === '\n' ? ['newline', '\\n'] : ['carriage return', '\\r'];
    throw this.csv
      ? badFormat(`unquoted ${name} found in data`, `Use quoted CSV field to represent ${name}.`)
      : badFormat(`literal ${name} found in data`, `Use "${escape}" to represent ${name}.`);
  }

  private cells(line: string): (string | null)[] {
    const { nullText } = this.options;
    if (!line.includes(this.special))
      return line.split(this.delimiter).map((cell, i) => (cell === nullText && !this.forceNotNull[i] ? null : cell));
    return this.csv ? this.csvCells(line) : this.textCells(line);
  }

  private textCells(line: string): (string | null)[] {
    const cells: (string | null)[] = [];
    for (let start = 0, at = 0; at <= line.length; at++) {
      if (line[at] === '\\' && line[at + 1] === '.') throw badFormat('end-of-copy marker corrupt');
      if (line[at] === '\\' && at + 1 < line.length) at++;
      else if (at === line.length || line[at] === this.delimiter) {
        const raw = line.slice(start, at);
        cells.push(raw === this.options.nullText ? null : raw.includes('\\') ? unescaped(raw) : raw);
        start = at + 1;
      }
    }
    return cells;
  }

  private csvCells(line: string): (string | null)[] {
    const [quote, escape] = [this.special, String.fromCharCode(this.options.escape)];
    const cells: (string | null)[] = [];
    let [cell, quoted, wasQuoted, from] = ['', false, false, 0];
    for (let at = 0; at <= line.length; at++) {
      const one = line[at];
      const isEscape = quoted && one === escape && (line[at + 1] === quote || line[at + 1] === escape);
      const isEnd = !quoted && (one === this.delimiter || at === line.length);
      if (!isEscape && !isEnd && one !== quote) continue;
      cell += line.slice(from, at);
      from = at + 1;
      if (isEscape) at++;
      else if (!isEnd) [quoted, wasQuoted] = [!quoted, true];
      else {
        const mayBeNull = wasQuoted ? this.forceNull[cells.length] : !this.forceNotNull[cells.length];
        cells.push(mayBeNull && cell === this.options.nullText ? null : cell);
        [cell, wasQuoted] = ['', false];
      }
    }
    return cells;
  }
}
