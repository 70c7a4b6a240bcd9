import { KEYWORDS } from './keywords.js';
import { PgError } from './pg-error.js';

export { KEYWORDS, type Keyword } from './keywords.js';

const MAX_NAME_BYTES = 63;

/** Quotes a name only where Postgres would. */
export function quoteIdentifier(name: string): string {
  const plain = /^[a-z_][a-z0-9_]*$/.test(name) && (KEYWORDS.get(name)?.category ?? 'U') === 'U';
  return plain ? name : `"${name.replaceAll('"', '""')}"`;
}

/** A string constant that reads the same whatever standard_conforming_strings is. */
export function quoteLiteral(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
}

/** Cuts a name to 63 bytes, between characters. */
export function truncateName(name: string): string {
  if (name.length * 3 <= MAX_NAME_BYTES || Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  const bytes = Buffer.from(name);
  let end = MAX_NAME_BYTES;
  while ((bytes[end] & 0xc0) === 0x80) end--;
  return bytes.toString('utf8', 0, end);
}

/** Splits `a."B".c` as the reg types do: unquoted parts become lower case. */
export function parseQualifiedName(text: string): string[] {
  const part = /[ \t\n\r\f]*(?:"((?:[^"]|"")*)"|([^". \t\n\r\f][^. \t\n\r\f]*))[ \t\n\r\f]*(\.|$)/y;
  const names: string[] = [];
  for (;;) {
    const match = part.exec(text);
    if (!match) throw new PgError('invalid_name', 'invalid name syntax');
    const name = match[1]?.replaceAll('""', '"') ?? match[2].replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
    names.push(truncateName(name));
    if (!match[3]) return names;
  }
}
