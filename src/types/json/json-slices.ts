import { checkElementCount } from '../limits.js';
import { decodeJsonString, JsonReader, kindOfText } from './json-reader.js';

/** Parts of a valid document as slices of its text. Those of a jsonb are in normal form, as the whole is. */

export function elementSlices(array: string): string[] {
  const reader = new JsonReader(array);
  const slices: string[] = [];
  reader.elements(() => checkElementCount(slices.push(reader.slice())));
  return slices;
}

export function memberSlices(object: string): [key: string, value: string][] {
  const reader = new JsonReader(object);
  const slices: [string, string][] = [];
  // A member takes about four times the memory of an element.
reader.members((key) => checkElementCount(slices.push([decodeJsonString(key), reader.slice()]) * 4));
  return slices;
}

/** Of several members with one key, the last counts. */
export function memberSlice(text: string, key: string): string | null {
  if (kindOfText(text) !== 'object') return null;
  return memberSlices(text).findLast(([name]) => name === key)?.[1] ?? null;
}

/** A negative index counts from the end. */
export function elementSlice(text: string, index: number): string | null {
  return kindOfText(text) === 'array' ? (elementSlices(text).at(index) ?? null) : null;
}

/** A step of a path as an array index, if it is one. */
export function pathIndex(step: string): number | undefined {
  const index = /^\s*[+-]?\d+$/.test(step) ? Number(step) : NaN;
  return index >= -(2 ** 31) && index < 2 ** 31 ? index : undefined;
}

export function pathSlice(text: string, path: readonly (string | null)[]): string | null {
  let part: string | null = text.trim();
  for (const step of path) {
    if (part === null || step === null) return null;
    const index: number | undefined = kindOfText(part) === 'array' ? pathIndex(step) : undefined;
    part = index === undefined ? memberSlice(part, step) : elementSlice(part, index);
  }
  return part;
}

/** What `->>` makes of a part: a string loses its quotes, and null is NULL. */
export function sliceAsText(slice: string | null): string | null {
  if (slice === null || slice === 'null') return null;
  return slice.startsWith('"') ? decodeJsonString(slice) : slice;
}
