import { badFile, shown } from '../messages.js';
import type { JsonCursor } from './json-cursor.js';

/** The top of a JSON value: enough to tell how it lays out a table, however large it is. */
export type Outline =
  | { readonly kind: 'scalar'; readonly text: string }
  /** `count` is of all the children, of which only the first are outlined. */
  | { readonly kind: 'array'; readonly count: number; readonly items: readonly Outline[] }
  | { readonly kind: 'object'; readonly count: number; readonly members: ReadonlyMap<string, Outline> }
  | { readonly kind: 'skipped' };

const MAX_DEPTH = 6;
const MAX_CHILDREN = 2000;
/** Of an array's elements, this many containers are outlined. */
const MAX_ROWS = 12;
/** How many values one member of the document's root may have outlined. */
const MAX_VALUES = 10_000;

export async function unexpected(cursor: JsonCursor, wanted: string): Promise<Error> {
  if ((await cursor.peek()) === undefined) return badFile(`the JSON is cut short on line ${cursor.line}`);
  const { line } = cursor;
  return badFile(`line ${line}: invalid JSON: expected ${wanted}, but found ${shown(await cursor.restOfLine())}`);
}

/** The text of a JSON string, or undefined for any other value. */
export function stringOf(token: string): string | undefined {
  if (!token.startsWith('"')) return undefined;
  try {
    return JSON.parse(token) as string;
  } catch {
    return token.slice(1, -1);
  }
}

/** Gives each member's key, and expects its value to be read before the next. */
export async function* keysOf(cursor: JsonCursor): AsyncGenerator<string> {
  await cursor.accept('{');
  while (!(await cursor.accept('}'))) {
    if ((await cursor.peek()) !== '"') throw await unexpected(cursor, 'a key in double quotes');
    const key = stringOf(await cursor.value())!;
    if (!(await cursor.accept(':'))) throw await unexpected(cursor, '":"');
    yield key;
    if (!(await cursor.accept(',')) && (await cursor.peek()) !== '}') throw await unexpected(cursor, '"," or "}"');
  }
}

/** The same for an array's elements, by their positions from 0. */
export async function* positionsOf(cursor: JsonCursor): AsyncGenerator<number> {
  await cursor.accept('[');
  for (let position = 0; !(await cursor.accept(']')); position++) {
    const first = await cursor.peek();
    if (first === undefined || first === '/') throw await unexpected(cursor, 'a value');
    yield position;
    if (!(await cursor.accept(',')) && (await cursor.peek()) !== ']') throw await unexpected(cursor, '"," or "]"');
  }
}

/** Reads the next value. Of an array at the root, which may be the whole of a large file, it reads only the start. */
export async function outlineOf(cursor: JsonCursor, depth = 0, budget = { values: MAX_VALUES }): Promise<Outline> {
  const first = await cursor.peek();
  const isScalar = first !== '{' && first !== '[';
  if (budget.values-- <= 0 || depth > MAX_DEPTH) return skip(cursor);
  if (isScalar) return { kind: 'scalar', text: (await cursor.value()).slice(0, 300) };
  const child = (position: number): Promise<Outline> => {
    const hasOwnBudget = depth === 0 && position < MAX_ROWS * 4;
    return outlineOf(cursor, depth + 1, hasOwnBudget ? { values: MAX_VALUES } : budget);
  };
  let count = 0;
  if (first === '{') {
    const members = new Map<string, Outline>();
    for await (const key of keysOf(cursor)) {
      if (count < MAX_CHILDREN) members.set(key, await child(count));
      else await skip(cursor);
      count++;
    }
    return { kind: 'object', count, members };
  }
  const items: Outline[] = [];
  for await (const position of positionsOf(cursor)) {
    count++;
    // A list of column names is wanted whole.
    const isName = items[0]?.kind === 'scalar' || (items[0]?.kind === 'object' && items[0].members.has('name'));
    if (position < (isName && depth > 0 ? MAX_CHILDREN : MAX_ROWS)) items.push(await child(position));
    else if (depth === 0) break;
    else await skip(cursor);
  }
  return { kind: 'array', count, items };
}

async function skip(cursor: JsonCursor): Promise<Outline> {
  await cursor.value(false);
  return { kind: 'skipped' };
}
