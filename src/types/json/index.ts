/** The text of json and jsonb, with every digit kept. */

import { compareDocuments } from './compare-jsonb.js';
import { JsonReader, parseJsonb } from './json-reader.js';
import { printJsonb } from './json-value.js';

/** Gives the text back unchanged, as the json type keeps it. */
export function validateJson(text: string): string {
  const reader = new JsonReader(text);
  reader.slice();
  reader.end();
  return text;
}

export function normalizeJsonb(text: string): string {
  return printJsonb(parseJsonb(text));
}

export function compareJsonb(a: string, b: string): number {
  return a === b ? 0 : compareDocuments(parseJsonb(a), parseJsonb(b));
}
