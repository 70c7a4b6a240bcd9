import { badFile, badOption, shown, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import type { TextFile } from '../text/text-file.js';
import { JsonCursor } from './json-cursor.js';

export interface RecordText {
  readonly text: string;
  readonly line: number;
}

/** Where a file's records are: one a line, one after another, or in the array at a path. */
export type RecordPlace = 'lines' | 'values' | readonly string[];

const MAX_WRAPPER_DEPTH = 4;
/** What the array of records is called when an object has other members beside it. */
const USUAL_NAMES = /^(data|results?|items|records|rows|values?|features|entries|list|hits|docs|content|elements)$/i;

async function withCursor<Result>(file: TextFile, work: (cursor: JsonCursor) => Promise<Result>): Promise<Result> {
  const cursor = new JsonCursor(file.chunks());
  try {
    await skipFence(cursor);
    return await work(cursor);
  } finally {
    await cursor.close();
  }
}

async function skipFence(cursor: JsonCursor): Promise<void> {
  if ((await cursor.peek()) === '`') await cursor.restOfLine();
}

async function unexpected(cursor: JsonCursor, wanted: string): Promise<Error> {
  if ((await cursor.peek()) === undefined) return badFile(`the JSON is cut short on line ${cursor.line}`);
  const { line } = cursor;
  return badFile(`line ${line}: invalid JSON: expected ${wanted}, but found ${shown(await cursor.restOfLine())}`);
}

/** Gives each member's key, and expects its value to be read before the next. */
async function* keysOf(cursor: JsonCursor): AsyncGenerator<string> {
  await cursor.accept('{');
  while (!(await cursor.accept('}'))) {
    if ((await cursor.peek()) !== '"') throw await unexpected(cursor, 'a key in double quotes');
    const key = (await cursor.value()).slice(1, -1);
    if (!(await cursor.accept(':'))) throw await unexpected(cursor, '":"');
    yield key;
    if (!(await cursor.accept(',')) && (await cursor.peek()) !== '}') throw await unexpected(cursor, '"," or "}"');
  }
}

async function* elementsOf(cursor: JsonCursor, keep: boolean): AsyncGenerator<RecordText & { first?: string }> {
  await cursor.accept('[');
  while (!(await cursor.accept(']'))) {
    const first = await cursor.peek();
    if (first === undefined || first === '/') throw await unexpected(cursor, 'a value');
    yield { first, line: cursor.line, text: await cursor.value(keep) };
    if (!(await cursor.accept(',')) && (await cursor.peek()) !== ']') throw await unexpected(cursor, '"," or "]"');
  }
}

/** The paths to the arrays of objects within an object. */
async function recordArrays(cursor: JsonCursor, path: readonly string[]): Promise<string[][]> {
  const found: string[][] = [];
  for await (const key of keysOf(cursor)) {
    const next = await cursor.peek();
    if (next === '{' && path.length < MAX_WRAPPER_DEPTH) found.push(...(await recordArrays(cursor, [...path, key])));
    else if (next === '[') {
      let objects = 0;
      for await (const { first } of elementsOf(cursor, false)) if (first === '{') objects++;
      if (objects > 0) found.push([...path, key]);
    } else await cursor.value(false);
  }
  return found;
}

/** A file named as JSON Lines may hold an array, or objects that span lines. */
async function placeOfLines(cursor: JsonCursor): Promise<RecordPlace> {
  const text = (await cursor.restOfLine()).trim();
  if (text === '[' || (text[0] === '[' && (await cursor.peek()) === undefined)) return [];
  return text === '{' ? 'values' : 'lines';
}

export function findRecords(file: TextFile, options: ReadOptions, notify: Notify): Promise<RecordPlace> {
  const { records, format } = options;
  return withCursor(file, async (cursor) => {
    const first = await cursor.peek();
    if (first === undefined) throw badFile('the file is empty');
    if (records !== undefined) return records === '.' ? 'values' : records.split('.');
    if (format === 'jsonl') return placeOfLines(cursor);
    if (first === '[') return [];
    if (first !== '{') throw await unexpected(cursor, 'an array or an object');
    const { line } = cursor;
    const arrays = await recordArrays(cursor, []);
    const onOneLine = cursor.line === line;
    await skipFence(cursor);
    if ((await cursor.peek()) !== undefined) return onOneLine && cursor.line > line ? 'lines' : 'values';
    const named = arrays.filter((path) => USUAL_NAMES.test(path.at(-1)!));
    const [path] = arrays.length === 1 ? arrays : named.length === 1 ? named : [];
    if (path) {
      notify(
        `only the elements of ${shown(path.join('.'))} were read, as rows (--records . reads the whole document as one row)`,
      );
    } else if (arrays.length > 1) {
      notify(`the document is one row (--records ${shown(arrays[0].join('.'))} reads one of its arrays instead)`);
    }
    return path ?? 'values';
  });
}

export async function* recordTexts(file: TextFile, place: RecordPlace): AsyncGenerator<RecordText> {
  const cursor = new JsonCursor(file.chunks());
  try {
    await skipFence(cursor);
    if (typeof place !== 'string') yield* recordsAt(cursor, place, place.join('.'));
    for (await skipFence(cursor); (await cursor.peek()) !== undefined; await skipFence(cursor)) {
      const { line } = cursor;
      if (place === 'lines') yield { line, text: (await cursor.restOfLine()).replace(/,\s*$/, '') };
      else if (place === 'values') yield { line, text: await cursor.value() };
      else if (place.length === 0 && (await cursor.peek()) === '[') yield* elementsOf(cursor, true);
      else throw await unexpected(cursor, 'the end of the file');
      if (place === 'values') await cursor.accept(',');
    }
  } finally {
    await cursor.close();
  }
}

async function* recordsAt(cursor: JsonCursor, path: readonly string[], given: string): AsyncGenerator<RecordText> {
  const first = await cursor.peek();
  if (path.length === 0 && first === '[') return yield* elementsOf(cursor, true);
  if (path.length === 0) return yield { line: cursor.line, text: await cursor.value() };
  let found = false;
  for await (const key of first === '{' ? keysOf(cursor) : []) {
    if (key !== path[0]) await cursor.value(false);
    else yield* recordsAt(cursor, path.slice(1), given);
    found ||= key === path[0];
  }
  if (!found) throw badOption(`the JSON has no member ${shown(given)}`);
}
