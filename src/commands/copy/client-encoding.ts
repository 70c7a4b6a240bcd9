import iconv from 'iconv-lite';
import { PgError } from '../../types/pg-error.js';
import { decodeUtf8, rejectNul } from '../../types/utf8.js';

/** Postgres's names, with the converter's. UTF8 and SQL_ASCII need none. */
const CONVERTERS = new Map<string, string | undefined>([
  ['UTF8', undefined],
  ['SQL_ASCII', undefined],
  ...[1, 2, 3, 4, 9, 10, 13, 14, 15, 16].map((part, i): [string, string] => [`LATIN${i + 1}`, `iso-8859-${part}`]),
  ...[5, 6, 7, 8].map((part): [string, string] => [`ISO_8859_${part}`, `iso-8859-${part}`]),
  ...[866, 874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((page): [string, string] => [
    `WIN${page}`,
    `cp${page}`,
  ]),
  ...['KOI8R', 'KOI8U', 'SJIS', 'BIG5', 'GBK', 'GB18030', 'EUC_JP', 'EUC_KR'].map((name): [string, string] => [
    name,
    name,
  ]),
  ['UHC', 'cp949'],
]);

const plain = (name: string): string => name.replace(/[^a-z\d]/gi, '').toUpperCase();
const ALIASES = new Map([
  ['UNICODE', 'UTF8'],
  ['ISO88591', 'LATIN1'],
  ['ISO885915', 'LATIN9'],
  ['SHIFTJIS', 'SJIS'],
]);

export function encodingName(given: string): string {
  const wanted = plain(given).replace(/^WINDOWS/, 'WIN');
  const name = ALIASES.get(wanted) ?? [...CONVERTERS.keys()].find((known) => plain(known) === wanted);
  if (!name) throw new PgError('invalid_parameter_value', `invalid value for parameter "client_encoding": "${given}"`);
  return name;
}

/** A client's character set. Nothing is replaced silently, except in the text of messages. */
export class ClientEncoding {
  private readonly converter: iconv.Encoding | undefined;

  constructor(readonly name: string) {
    this.converter = CONVERTERS.get(name) as iconv.Encoding | undefined;
  }

  get isUtf8(): boolean {
    return this.converter === undefined;
  }

  decode(bytes: Buffer): string {
    if (!this.converter) return decodeUtf8(bytes);
    const text = iconv.decode(bytes, this.converter, { stripBOM: false });
    if (text.includes('\ufffd'))
      throw new PgError('character_not_in_repertoire', `invalid byte sequence for encoding "${this.name}"`);
    rejectNul(text);
    return text;
  }

  /** Converts a stream, whose characters may span chunks, to UTF-8. */
  async *toUtf8(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    if (!this.converter) return yield* chunks;
    const decoder = iconv.getDecoder(this.converter);
    const checked = (text = ''): Buffer => {
      if (!text.includes('\ufffd')) return Buffer.from(text);
      throw new PgError('character_not_in_repertoire', `invalid byte sequence for encoding "${this.name}"`);
    };
    for await (const chunk of chunks) yield checked(decoder.write(chunk));
    yield checked(decoder.end());
  }

  encode(text: string): Buffer {
    const bytes = this.encodeLoosely(text);
    if (!this.converter || iconv.decode(bytes, this.converter, { stripBOM: false }) === text) return bytes;
    const lost = [...text].find((one) => iconv.decode(this.encodeLoosely(one), this.converter!) !== one) ?? text;
    const sequence = [...Buffer.from(lost)].map((byte) => `0x${byte.toString(16)}`).join(' ');
    throw new PgError(
      'untranslatable_character',
      `character with byte sequence ${sequence} in encoding "UTF8" has no equivalent in encoding "${this.name}"`,
    );
  }

  encodeLoosely(text: string): Buffer {
    return this.converter ? iconv.encode(text, this.converter) : Buffer.from(text);
  }
}
