/**
 * Parts of a valid document as slices of its text. Those of a jsonb are in normal form, as the whole is.
 * Nothing is checked here, which makes it several times faster than the reader.
 */
import { checkInterrupt } from '../interrupts.js';
import { checkElementCount } from '../limits.js';
import { decodeJsonString, kindOfText } from './json-reader.js';

const [SPACE, QUOTE, COMMA, BACKSLASH] = [0x20, 0x22, 0x2c, 0x5c];
/** With this bit set, a bracket has the code of the brace. */
const BRACE_BIT = 0x20;
const [OPENING, CLOSING] = [0x7b, 0x7d];

function pastSpace(text: string, from: number): number {
  let at = from;
  while (text.charCodeAt(at) <= SPACE) at++;
  return at;
}

function pastString(text: string, quote: number): number {
  let at = quote + 1;
  for (let code = text.charCodeAt(at); code !== QUOTE && at < text.length; code = text.charCodeAt(at)) {
    at += code === BACKSLASH ? 2 : 1;
  }
  return at + 1;
}

function pastValue(text: string, start: number): number {
  let [at, depth] = [start, 0];
  while (at < text.length) {
    const code = text.charCodeAt(at);
    const closes = (code | BRACE_BIT) === CLOSING;
    if (depth === 0 && (closes || code === COMMA || code <= SPACE)) break;
    at = code === QUOTE ? pastString(text, at) : at + 1;
    if (closes) depth--;
    else if ((code | BRACE_BIT) === OPENING) depth++;
  }
  checkInterrupt(at - start);
  return at;
}

/** Where the item after a bracket, brace or comma at `at` starts; or -1 if the container ends there or is empty. */
function nextItem(text: string, at: number): number {
  const separator = pastSpace(text, at);
  if ((text.charCodeAt(separator) | BRACE_BIT) === CLOSING || separator >= text.length) return -1;
  const start = pastSpace(text, separator + 1);
  return (text.charCodeAt(start) | BRACE_BIT) === CLOSING ? -1 : start;
}

export function elementSlices(array: string): string[] {
  const slices: string[] = [];
  for (let start = nextItem(array, 0), end; start >= 0; start = nextItem(array, end)) {
    end = pastValue(array, start);
    checkElementCount(slices.push(array.slice(start, end)));
  }
  return slices;
}

function eachMember(object: string, visit: (key: string, start: number, end: number) => void): void {
  for (let key = nextItem(object, 0), end; key >= 0; key = nextItem(object, end)) {
    const keyEnd = pastString(object, key);
    const start = pastSpace(object, pastSpace(object, keyEnd) + 1);
    end = pastValue(object, start);
    visit(decodeJsonString(object.slice(key, keyEnd)), start, end);
  }
}

export function memberSlices(object: string): [key: string, value: string][] {
  const slices: [string, string][] = [];
  // A member takes about four times the memory of an element.
  eachMember(object, (key, start, end) => checkElementCount(4 * slices.push([key, object.slice(start, end)])));
  return slices;
}

/** Of several members with one key, the last counts. */
export function memberSlice(text: string, key: string): string | null {
  if (kindOfText(text) !== 'object') return null;
  let found: string | null = null;
  eachMember(text, (name, start, end) => {
    if (name === key) found = text.slice(start, end);
  });
  return found;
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

/** Of several members with one key, the last that has the rest of the path counts. */
export function pathSlice(text: string, path: readonly (string | null)[], level = 0): string | null {
  if (level === path.length) return text.trim();
  const [step, kind] = [path[level], kindOfText(text)];
  if (step === null) return null;
  if (kind === 'array') {
    const index = pathIndex(step);
    const element = index === undefined ? null : elementSlice(text, index);
    return element && pathSlice(element, path, level + 1);
  }
  let found: string | null = null;
  const descend = (key: string, start: number, end: number): void => {
    if (key === step) found = pathSlice(text.slice(start, end), path, level + 1) ?? found;
  };
  if (kind === 'object') eachMember(text, descend);
  return found;
}

/** What `->>` makes of a part: a string loses its quotes, and null is NULL. */
export function sliceAsText(slice: string | null): string | null {
  if (slice === null || slice === 'null') return null;
  return slice.startsWith('"') ? decodeJsonString(slice) : slice;
}
