import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';

/**
 * The engine skips by the first 8 bytes of a string, which tell nothing when values begin alike, as URLs do.
 * A value index of such values has a further column, the window: a few characters from where they begin to differ.
 */
export const WINDOW = 'w';
const WINDOW_LENGTH = 8;
/** Values that share this many bytes leave the engine too little to skip by. */
const ALIKE_BYTES = 7;
/** How many parts of a value index a search should be able to tell apart. */
const PARTS = 40;
/** A window pays when values that begin alike fill this many parts, whatever the others are like. */
const ALIKE_PARTS = 4;

/** What is known of the text that a search wants: it is one of `equals`, or it begins with `prefix`. */
export interface TextHint {
  readonly equals?: readonly string[];
  readonly prefix?: string;
}

/** How many characters come before the window, from a sorted sample. Undefined when the values need no window. */
export function windowOffset(sample: readonly string[]): number | undefined {
  const step = Math.ceil(sample.length / PARTS);
  const shared = sample
    .slice(step)
    .flatMap((text, at) => (text === sample[at] ? [] : [commonStart(text, sample[at])]))
    .sort((a, b) => a.length - b.length);
  const alike = shared.filter((start) => Buffer.byteLength(start.join('')) >= ALIKE_BYTES);
  if (alike.length === 0 || alike.length < Math.min(shared.length / 2, ALIKE_PARTS * step)) return undefined;
  return Math.max(1, alike[alike.length >> 1].length - 2);
}

function commonStart(left: string, right: string): string[] {
  const [characters, others] = [[...left], [...right]];
  const end = characters.findIndex((character, at) => character !== others[at]);
  return end < 0 ? characters : characters.slice(0, end);
}

export const windowSql = (value: string, offset: number): string => `substr(${value}, ${offset + 1}, ${WINDOW_LENGTH})`;

/** A test of the window that every wanted value passes. */
export function windowTest(offset: number | undefined, { equals, prefix }: TextHint = {}): EngineSql {
  if (offset === undefined) return esql`true`;
  const windowOf = (text: string): EngineSql => quoteString([...text].slice(offset, offset + WINDOW_LENGTH).join(''));
  if (equals?.length) return esql`${WINDOW} IN (${joinSql(equals.map(windowOf))})`;
  return prefix === undefined ? esql`true` : esql`prefix(${WINDOW}, ${windowOf(prefix)})`;
}

export function hintOf(values: readonly unknown[]): TextHint {
  const present = values.filter((value) => value !== null);
  return present.every((value) => typeof value === 'string') ? { equals: present } : {};
}
