import { EngineSql, esql } from '../../engine/engine-sql.js';
import { checkResultLength } from '../../types/limits.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { asBuffer, parseBytea, parseHex } from '../../types/scalars/bytes.js';
import { decodeUtf8 } from '../../types/utf8.js';
import { hasNonAscii, orFallback, unlessRare } from '../lowering/rare-values.js';
import { fn } from '../registry/define.js';
import type { Lower, RegistryEntry } from '../registry/routine.js';
import { characterCount, charactersOf, checkShortEnough, inPieces } from './characters.js';

const BASE64_LINE = /.{76}/g;
const BASE64_LINE_BYTES = 57;

/** By format: the texts that the engine decodes as Postgres does, and its function. */
const PLAIN_ENCODED = new Map([
  ['hex', ['(?:[0-9A-Fa-f]{2})*', 'unhex']],
  ['base64', ['(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?', 'from_base64']],
]);
/** Postgres's single-byte encodings by the names that TextDecoder has for them. */
const SINGLE_BYTE = new Map([
  ['latin2', 'iso-8859-2'],
  ['latin9', 'iso-8859-15'],
  ['koi8r', 'koi8-r'],
  ['win1250', 'windows-1250'],
  ['win1251', 'windows-1251'],
  ['win1252', 'windows-1252'],
]);

function invalid(message: string): PgError {
  return new PgError('invalid_parameter_value', message);
}

function encode(bytes: Uint8Array, format: string): string {
  switch (format.toLowerCase()) {
    case 'hex':
      checkResultLength(bytes.length * 2);
      return asBuffer(bytes).toString('hex');
    case 'base64':
      checkResultLength((bytes.length * 4) / 3);
      return asBuffer(bytes)
        .toString('base64')
        .replace(BASE64_LINE, (line) => (line.endsWith('=') ? line : `${line}\n`));
    case 'escape':
      checkShortEnough(bytes);
      return Array.from(bytes, (byte) => {
        if (byte === 0 || byte > 127) return `\\${byte.toString(8).padStart(3, '0')}`;
        return byte === 0x5c ? '\\\\' : String.fromCharCode(byte);
      }).join('');
    default:
      throw invalid(`unrecognized encoding: "${format}"`);
  }
}

function decodeBase64(text: string): Uint8Array {
  const symbols = inPieces(text, (piece) => piece.replace(/[ \t\r\n]/g, '')).join('');
  const stray = /[^A-Za-z\d+/=]/u.exec(symbols);
  if (stray) throw invalid(`invalid symbol "${stray[0]}" found while decoding base64 sequence`);
  const padding = symbols.indexOf('=');
  if (padding >= 0 && padding % 4 < 2) throw invalid('unexpected "=" while decoding base64 sequence');
  if (symbols.length % 4 !== 0 || padding < symbols.length - 2 !== padding < 0) {
    if (symbols.length > 0) throw invalid('invalid base64 end sequence');
  }
  return Buffer.from(symbols, 'base64');
}

function decode(text: string, format: string): Uint8Array {
  switch (format.toLowerCase()) {
    case 'hex':
      return parseHex(text);
    case 'base64':
      return decodeBase64(text);
    case 'escape':
      checkShortEnough(text);
      // The space keeps a leading \x from selecting bytea's hex format.
      return parseBytea(` ${text}`).subarray(1);
    default:
      throw invalid(`unrecognized encoding: "${format}"`);
  }
}

const repertoires = new Map<string, (string | undefined)[]>();

/** The character of each byte, or undefined for an encoding whose bytes are the server's own. */
function repertoireOf(encoding: string, role: string): (string | undefined)[] | undefined {
  const name = encoding
    .toLowerCase()
    .replace(/[^a-z\d]/g, '')
    .replace('windows', 'win');
  if (name === 'utf8' || name === 'unicode' || name === 'sqlascii') return undefined;
  const label = SINGLE_BYTE.get(name);
  if (!label && name !== 'latin1' && name !== 'iso88591') {
    const known = /^(latin|win|iso8859|euc|koi8|sjis|shiftjis|big5|gbk|gb18030|uhc|johab|mule)/.test(name);
    throw known ? unsupported(`the encoding "${encoding}"`) : invalid(`invalid ${role}encoding name "${encoding}"`);
  }
  if (!repertoires.has(name)) {
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const all = label ? new TextDecoder(label).decode(bytes, { stream: true }) : bytes.toString('latin1');
    const isGap = (character: string): boolean => name.startsWith('win') && /[\x80-\x9f]/.test(character);
    repertoires.set(
      name,
      Array.from(all, (character) => (isGap(character) ? undefined : character)),
    );
  }
  return repertoires.get(name);
}

function untranslatable(bytes: Uint8Array, from: string, to: string): PgError {
  const shown = Array.from(bytes, (byte) => `0x${byte.toString(16)}`).join(' ');
  return new PgError(
    'untranslatable_character',
    `character with byte sequence ${shown} in encoding "${from.toUpperCase()}" has no equivalent in encoding "${to.toUpperCase()}"`,
  );
}

function convertFrom(bytes: Uint8Array, encoding: string): string {
  const repertoire = repertoireOf(encoding, 'source ');
  if (!repertoire) return decodeUtf8(asBuffer(bytes));
  checkShortEnough(bytes);
  const characters = Array.from(bytes, (byte) => {
    if (repertoire[byte] === undefined) throw untranslatable(Uint8Array.of(byte), encoding, 'UTF8');
    return repertoire[byte];
  });
  return decodeUtf8(Buffer.from(characters.join('')));
}

function convertTo(text: string, encoding: string): Uint8Array {
  const repertoire = repertoireOf(encoding, 'destination ');
  if (!repertoire) return Buffer.from(text);
  return Uint8Array.from(charactersOf(text), (character) => {
    const byte = repertoire.indexOf(character);
    if (byte < 0) throw untranslatable(Buffer.from(character), 'UTF8', encoding);
    return byte;
  });
}

function normalize(text: string, form: string): string {
  if (!/^NFK?[CD]$/i.test(form)) throw invalid(`invalid normalization form: ${form}`);
  checkShortEnough(text);
  return text.normalize(form.toUpperCase());
}

/** ASCII is in every normal form. */
function forAscii(result: (text: EngineSql) => EngineSql): Lower {
  return ([{ sql }, { constant: form }], lowering) =>
    /^NFK?[CD]$/i.test(String(form)) ? unlessRare(hasNonAscii(sql), result(sql), lowering) : undefined;
}

function unistr(text: string): string {
  checkShortEnough(text);
  const escape = /\\(?:\\|u?([\da-fA-F]{4})|\+([\da-fA-F]{6})|U([\da-fA-F]{8}))?/g;
  const result = text.replace(escape, (whole, four?: string, six?: string, eight?: string) => {
    if (whole === '\\\\') return '\\';
    if (whole === '\\') throw new PgError('syntax_error', 'invalid Unicode escape');
    const code = parseInt(four ?? six ?? eight!, 16);
    if (code > 0 && code <= 0x10ffff) return String.fromCodePoint(code);
    throw invalid(`invalid Unicode code point: ${code.toString(16).toUpperCase().padStart(4, '0')}`);
  });
  if (/\p{Surrogate}/u.test(result)) throw new PgError('syntax_error', 'invalid Unicode surrogate pair');
  return result;
}

export function encodingEntries(): RegistryEntry[] {
  return [
    fn('encode(bytea, text) -> text', {
      evaluate: encode,
      lower: ([{ sql }, { constant: format }], lowering) => {
        if (format === 'hex') return esql`lower(hex(${sql}))`;
        // The engine does not break lines.
        return format === 'base64'
          ? unlessRare(esql`octet_length(${sql}) >= ${BASE64_LINE_BYTES}`, esql`base64(${sql})`, lowering)
          : undefined;
      },
    }),
    fn('decode(text, text) -> bytea', {
      evaluate: decode,
      lower: ([{ sql }, { constant: format }], lowering) => {
        const plain = PLAIN_ENCODED.get(String(format));
        return (
          plain && unlessRare(esql`NOT regexp_full_match(${sql}, '${plain[0]}')`, esql`${plain[1]}(${sql})`, lowering)
        );
      },
    }),
    fn('convert_from(bytea, name) -> text', {
      volatility: 'stable',
      evaluate: convertFrom,
      lower: ([{ sql }, { constant }], lowering) => {
        const valid = esql`list_transform([${sql}], lambda bytes: CASE WHEN NOT contains(TRY(decode(bytes)), chr(0)) THEN decode(bytes) END)[1]`;
        return /^utf-?8$/i.test(String(constant)) ? orFallback(sql, valid, lowering) : undefined;
      },
    }),
    fn('convert_to(text, name) -> bytea', {
      volatility: 'stable',
      evaluate: convertTo,
      lower: ([text, { constant }]) => (/^utf-?8$/i.test(String(constant)) ? esql`encode(${text.sql})` : undefined),
    }),
    fn('convert(bytea, name, name) -> bytea', {
      volatility: 'stable',
      evaluate: (bytes: Uint8Array, from: string, to: string) => convertTo(convertFrom(bytes, from), to),
    }),
    fn('length(bytea, name) -> int4', {
      volatility: 'stable',
      evaluate: (bytes: Uint8Array, encoding: string) => characterCount(convertFrom(bytes, encoding)),
    }),
    fn('normalize(text, text = NFC) -> text', { evaluate: normalize, lower: forAscii((text) => text) }),
    fn('is_normalized(text, text = NFC) -> bool', {
      evaluate: (text: string, form: string) => normalize(text, form) === text,
      lower: forAscii((text) => esql`CASE WHEN ${text} IS NOT NULL THEN true END`),
    }),
    fn('unistr(text) -> text', { evaluate: unistr }),
  ];
}
