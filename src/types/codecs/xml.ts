/** `xml`, held as it was given once it is known to be well formed. */

import { SaxesParser } from 'saxes';
import { PgError } from '../pg-error.js';
import type { Codec } from './codec.js';

const DECLARATION = /^<\?xml\s[^>]*\?>/;
const DOCUMENT_TYPE = /^(?:\s|<!--(?:[^-]|-(?!-))*-->|<\?(?:[^?]|\?(?!>))*\?>)*<!DOCTYPE/;

/** The first reason why the text is not a document, or with `content` not a sequence of nodes. */
export function xmlFault(text: string, form: 'document' | 'content'): string | undefined {
  const hasDocumentType = DOCUMENT_TYPE.test(text);
  const fragment = form === 'content' && !hasDocumentType;
  const parser = new SaxesParser({ fragment });
  // The parser reads no DTD, so it is told the entities that one declares.
  if (hasDocumentType) for (const [, name] of text.matchAll(/<!ENTITY\s+([^\s%]+)/g)) parser.ENTITIES[name] = '';
  try {
    parser.write(fragment ? text.replace(DECLARATION, '') : text).close();
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

function parse(text: string): string {
  const detail = xmlFault(text, 'content');
  if (detail !== undefined) throw new PgError('invalid_xml_content', 'invalid XML content', { detail });
  return text;
}

/** Postgres prints no encoding, and no declaration at all when it only says version 1.0. */
function print(held: string): string {
  const declaration = DECLARATION.exec(held)?.[0];
  if (!declaration) return held.replace(/^\n/, '');
  const attribute = (name: string): string | undefined =>
    new RegExp(`${name}\\s*=\\s*["']([^"']*)`).exec(declaration)?.[1];
  const [version = '1.0', standalone] = [attribute('version'), attribute('standalone')];
  const content = held.slice(declaration.length);
  if (version === '1.0' && !standalone) return content.replace(/^\n/, '');
  return `<?xml version="${version}"${standalone ? ` standalone="${standalone}"` : ''}?>${content}`;
}

export const xml: Codec = { parse, print, send: (held, out) => out.text(print(held)), incomparable: true };
