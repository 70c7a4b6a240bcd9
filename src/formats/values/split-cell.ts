import { splitArray } from '../../types/array-text.js';
import { JsonReader, decodeJsonString } from '../../types/json/json-reader.js';
import { CellKind } from '../cells.js';

/** The values in a cell of a 3D column: a list, text with a separator, an array as JSON or Postgres writes it, or one value. */
export function splitCell(text: string, kind: number, separator: string | undefined): (string | null)[] {
  if (kind === CellKind.list) return splitArray(text);
  if (separator !== undefined) return text.split(separator).flatMap((value) => value.trim() || []);
  if (kind === CellKind.string) return [text];
  if (text.startsWith('{') && text.endsWith('}')) return splitArray(text);
  if (!text.startsWith('[') || !text.endsWith(']')) return [text];
  const reader = new JsonReader(text);
  const tokens: string[] = [];
  reader.elements(() => tokens.push(reader.slice()));
  reader.end();
  return tokens.map((token) => (token === 'null' ? null : token[0] === '"' ? decodeJsonString(token) : token));
}
