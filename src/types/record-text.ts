import { PgError } from './pg-error.js';
import { trimSpace } from './scalars/input-text.js';

/** The text of each field of a record literal; null for NULL. */
export function splitRecord(literal: string, count: number): (string | null)[] {
  const malformed = (detail: string): PgError =>
    new PgError('invalid_text_representation', `malformed record literal: "${literal}"`, { detail });
  const text = trimSpace(literal);
  if (text[0] !== '(') throw malformed('Missing left parenthesis.');
  const fields: (string | null)[] = [];
  let at = 1;
  while (fields.length < count) {
    if (fields.length > 0 && text[at++] !== ',') throw malformed('Too few columns.');
    const start = at;
    let field = '';
    for (let quoted = false; quoted || (text[at] !== ',' && text[at] !== ')'); at++) {
      if (at >= text.length) throw malformed('Unexpected end of input.');
      if (text[at] === '\\' || (quoted && text.startsWith('""', at))) field += text[++at];
      else if (text[at] === '"') quoted = !quoted;
      else field += text[at];
    }
    fields.push(at === start ? null : field);
  }
  if (text[at] !== ')') throw malformed('Too many columns.');
  if (at + 1 < text.length) throw malformed('Junk after right parenthesis.');
  return fields;
}

export function joinRecord(fields: readonly (string | null)[]): string {
  const quote = (text: string): string =>
    /^$|[(),"\\ \t-\r]/.test(text) ? `"${text.replace(/["\\]/g, '$&$&')}"` : text;
  return `(${fields.map((text) => (text === null ? '' : quote(text))).join(',')})`;
}
