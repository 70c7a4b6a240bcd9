import iconv from 'iconv-lite';
import { isAscii, isUtf8 } from 'node:buffer';
import { PgError } from '../../types/pg-error.js';
import { chunksOf, type DataFile } from '../data-file.js';
import { badOption, shown, type Notify } from '../messages.js';
import { guessCodePage, markedEncoding, type Guess, type Reading } from './guess-encoding.js';

/** UTF-8 into which some Windows-1252 was pasted. */
const MIXED = 'mixed';
const UTF8_SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|\xe0[\xa0-\xbf][\x80-\xbf]|\xed[\x80-\x9f][\x80-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]{2}|\xf0[\x90-\xbf][\x80-\xbf]{2}|[\xf1-\xf3][\x80-\xbf]{3}/g;
const SEQUENCE_OR_STRAY = new RegExp(`${UTF8_SEQUENCE.source}|([\\x80-\\xff])`, 'g');
const ENCODING_HINT = 'Name its encoding with --encoding, such as windows-1251, shift_jis, gbk, big5 or euc-kr.';

/** A text file of any encoding, read as UTF-8 with no byte-order mark, in chunks that end between characters. */
export class TextFile {
  /** Unset for as long as all that was read is valid UTF-8. */
  private encoding: string | undefined;
  private sawUtf8 = false;

  constructor(
    private readonly file: DataFile,
    private readonly given: string | undefined,
    private readonly notify: Notify,
  ) {
    if (given !== undefined && (!iconv.encodingExists(given) || /^(hex|base64)$/i.test(given))) {
      throw badOption(`unknown encoding ${shown(given)}`, ENCODING_HINT);
    }
  }

  async *chunks(): AsyncGenerator<Buffer> {
    let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
    let rest: Buffer | undefined;
    let line = 1;
    for await (let chunk of chunksOf(this.file)) {
      if (!rest) {
        const marked = markedEncoding(chunk);
        const declared = marked === 'utf-8' ? undefined : (marked ?? this.given);
        if (declared && !/^utf-?8$/i.test(declared)) decoder = iconv.getDecoder(declared);
        if (marked === 'utf-8') chunk = chunk.subarray(3);
        this.sawUtf8 ||= marked === 'utf-8';
        rest = Buffer.alloc(0);
      }
      if (decoder) chunk = this.checked(decoder.write(chunk), line);
      const bytes: Buffer = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
      const end = lastBreak(bytes);
      rest = bytes.subarray(end);
      const text = this.decode(bytes.subarray(0, end), line);
      line += countLines(text);
      if (text.length > 0) yield text;
    }
    const last = Buffer.concat([rest ?? Buffer.alloc(0), this.checked(decoder?.end() ?? '', line)]);
    if (last.length > 0) yield this.decode(last, line);
  }

  /** The first chunk, which is empty when the file is. */
  async head(): Promise<Buffer> {
    const parts: Buffer[] = [];
    for await (const chunk of this.chunks()) if (parts.push(chunk) === 2) break;
    return Buffer.concat(parts);
  }

  private decode(bytes: Buffer, line: number): Buffer {
    if (isAscii(bytes)) return bytes;
    if ((this.encoding ?? MIXED) === MIXED && isUtf8(bytes)) {
      this.sawUtf8 = true;
      return bytes;
    }
    const guessed = this.encoding === undefined ? this.guess(bytes, line) : undefined;
    this.encoding ??= guessed!.encoding;
    const text = this.encoding === MIXED ? mendUtf8(bytes) : iconv.decode(bytes, this.encoding);
    const decoded = this.checked(text, line);
    if (guessed) {
      const at = firstOutOfOrder(bytes);
      const example = text.split('\n')[countLines(bytes.subarray(0, at))].match(/[^\s,;"]*[^\0-\x7f][^\t\r,;"]*/)?.[0];
      const how =
        this.encoding === MIXED ? 'its stray bytes were read as windows-1252' : `it was read as ${this.encoding}`;
      const others = guessed.others.length > 0 ? `: ${listed(guessed.others)}` : '';
      this.notify(
        `the file is not UTF-8; ${how}, which gives ${shown(example ?? '')} on line ${line + countLines(bytes.subarray(0, at))} (--encoding names another${others})`,
      );
    }
    return decoded;
  }

  private guess(bytes: Buffer, line: number): Required<Guess> {
    const raw = bytes.toString('latin1');
    const strays = raw.replace(UTF8_SEQUENCE, '').match(/[\x80-\xff]/g)?.length ?? 0;
    const mostlyUtf8 = this.sawUtf8 || (raw.match(UTF8_SEQUENCE)?.length ?? 0) >= strays;
    if (this.given === undefined && mostlyUtf8) return { encoding: MIXED, others: [] };
    const { encoding, others } = guessCodePage(bytes);
    if (this.given === undefined && encoding) return { encoding, others };
    const at = firstOutOfOrder(bytes);
    const place = `line ${line + countLines(bytes.subarray(0, at))}`;
    throw new PgError('character_not_in_repertoire', `${place} is not UTF-8 (byte 0x${bytes[at].toString(16)})`, {
      hint: others.length > 0 ? `Name its encoding with --encoding: ${listed(others)}.` : ENCODING_HINT,
    });
  }

  /** A decoder gives U+FFFD for bytes that mean nothing to it. Only Unicode text can hold that character itself. */
  private checked(text: string, line: number): Buffer {
    const encoding = this.encoding ?? this.given ?? 'utf';
    const at = /^utf|^mixed/i.test(encoding) ? -1 : text.indexOf('\ufffd');
    if (at < 0) return Buffer.from(text);
    const place = `line ${line + countLines(Buffer.from(text.slice(0, at)))}`;
    throw new PgError('character_not_in_repertoire', `${place} has bytes that are not ${encoding}`, {
      hint: ENCODING_HINT,
    });
  }
}

function listed(readings: readonly Reading[]): string {
  return readings.map(({ encoding, sample }) => `${encoding} gives ${shown(sample)}`).join(', ');
}

/** Just after the last byte that is a whole character in every encoding: a line end, a space, a comma or a quote. */
function lastBreak(bytes: Buffer): number {
  let end = bytes.lastIndexOf(0x0a) + 1;
  if (end === 0) for (end = bytes.length; end > 0 && bytes[end - 1] >= 0x30;) end--;
  return end;
}

export function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(0x0a); at >= 0; at = bytes.indexOf(0x0a, at + 1)) count++;
  return count;
}

function firstOutOfOrder(bytes: Buffer): number {
  for (const match of bytes.toString('latin1').matchAll(SEQUENCE_OR_STRAY)) if (match[1]) return match.index;
  return 0;
}

function mendUtf8(bytes: Buffer): string {
  const mended = bytes.toString('latin1').replace(SEQUENCE_OR_STRAY, (sequence, stray?: string) => {
    if (!stray) return sequence;
    const character = iconv.decode(Buffer.from(stray, 'latin1'), 'windows-1252');
    return Buffer.from(character === '\ufffd' ? stray : character).toString('latin1');
  });
  return Buffer.from(mended, 'latin1').toString();
}
