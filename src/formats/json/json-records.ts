import type { Json, JsonObject } from '../../types/json/json-value.js';
import { badFile, badOption, shown, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import type { TextFile } from '../text/text-file.js';
import { JsonCursor } from './json-cursor.js';
import { findTable, layoutAt, type TableLayout } from './json-layout.js';
import { keysOf, outlineOf, positionsOf, unexpected } from './json-outline.js';
import type { RecordParser } from './record-parser.js';

export interface FileRecord {
  /** Its text, which may be malformed, or its members when the file does not keep them together. */
  readonly content: string | JsonObject;
  readonly line: number;
  /** What the file calls it. */
  readonly key?: Json;
}

/** Where a file's records are: one a line, one after another, or in one document. */
export type RecordPlace = 'lines' | 'values' | TableLayout;

async function skipFence(cursor: JsonCursor): Promise<void> {
  if ((await cursor.peek()) === '`') await cursor.restOfLine();
}

/** A file named as JSON Lines may hold an array, or objects that span lines. */
async function placeOfLines(cursor: JsonCursor): Promise<RecordPlace> {
  const text = (await cursor.restOfLine()).trim();
  if (text === '[' || (text[0] === '[' && (await cursor.peek()) === undefined)) return { path: [], form: 'elements' };
  return text === '{' ? 'values' : 'lines';
}

export async function findRecords(file: TextFile, options: ReadOptions, notify: Notify): Promise<RecordPlace> {
  const { records, format } = options;
  const cursor = new JsonCursor(file.chunks());
  try {
    await skipFence(cursor);
    const first = await cursor.peek();
    if (first === undefined) throw badFile('the file is empty');
    if (records === '.') return 'values';
    if (records !== undefined) return layoutAt(await outlineOf(cursor), records.split('.'), options);
    if (format === 'jsonl') return await placeOfLines(cursor);
    if (first !== '{' && first !== '[') throw await unexpected(cursor, 'an array or an object');
    const { line } = cursor;
    const outline = await outlineOf(cursor);
    const onOneLine = cursor.line === line;
    await skipFence(cursor);
    const hasMoreRecords = first === '{' && (await cursor.peek()) !== undefined;
    if (hasMoreRecords) return onOneLine && cursor.line > line ? 'lines' : 'values';
    return findTable(outline, options, notify) ?? 'values';
  } finally {
    await cursor.close();
  }
}

export async function* recordsOf(file: TextFile, place: RecordPlace, parser: RecordParser): AsyncGenerator<FileRecord> {
  const cursor = new JsonCursor(file.chunks());
  try {
    for (await skipFence(cursor); (await cursor.peek()) !== undefined; await skipFence(cursor)) {
      const { line } = cursor;
      if (place === 'lines') yield { line, content: (await cursor.restOfLine()).replace(/,\s*$/, '') };
      else if (place === 'values') yield { line, content: await cursor.value() };
      else if (!'[{'.includes((await cursor.peek())!)) throw await unexpected(cursor, 'the end of the file');
      else yield* place.labels ? labelled(file, cursor, place, parser) : recordsAt(cursor, place.path, place, parser);
      if (place === 'values') await cursor.accept(',');
    }
  } finally {
    await cursor.close();
  }
}

async function* labelled(
  file: TextFile,
  cursor: JsonCursor,
  layout: TableLayout,
  parser: RecordParser,
): AsyncGenerator<FileRecord> {
  const labels = recordsOf(file, { path: layout.labels!, form: 'elements' }, parser);
  try {
    for await (const record of recordsAt(cursor, layout.path, layout, parser)) {
      const label = (await labels.next()).value as FileRecord;
      yield { ...record, key: parser.parse(label.content as string, label.line) };
    }
  } finally {
    await labels.return(undefined);
  }
}

async function* recordsAt(
  cursor: JsonCursor,
  path: readonly string[],
  layout: TableLayout,
  parser: RecordParser,
): AsyncGenerator<FileRecord> {
  if (path.length === 0) return yield* tableRecords(cursor, layout, parser);
  const first = await cursor.peek();
  const steps = first === '{' ? keysOf(cursor) : first === '[' ? positionsOf(cursor) : [];
  let found = false;
  for await (const step of steps) {
    const isWanted = path[0] === '*' || path[0] === String(step);
    if (isWanted) yield* recordsAt(cursor, path.slice(1), layout, parser);
    else await cursor.value(false);
    found ||= isWanted;
  }
  if (!found) throw badOption(`the JSON has no member ${shown(layout.path.join('.'))}`);
}

async function* tableRecords(
  cursor: JsonCursor,
  { form, hasHeader }: TableLayout,
  parser: RecordParser,
): AsyncGenerator<FileRecord> {
  const first = await cursor.peek();
  const { line } = cursor;
  if (form === 'columns') yield* transposed(parser.parse(await cursor.value(), line) as JsonObject);
  else if (form === 'keyed') {
    for await (const key of keysOf(cursor)) yield { key, line: cursor.line, content: await cursor.value() };
  } else if (first === '[') {
    for await (const position of positionsOf(cursor)) {
      const record = { line: cursor.line, content: await cursor.value() };
      if (position > 0 || !hasHeader) yield record;
    }
  } else yield { line, content: await cursor.value() };
}

/** The rows of a table that is written a column at a time. Their lines are their numbers. */
function transposed(columns: JsonObject): FileRecord[] {
  const rows = new Map<string, JsonObject>();
  for (const [name, column] of columns) {
    const cells = column instanceof Map ? [...column] : [column].flat().map((cell, at) => [String(at), cell] as const);
    for (const [key, cell] of cells) rows.set(key, (rows.get(key) ?? new Map<string, Json>()).set(name, cell));
  }
  const isCount = [...rows.keys()].every((key, at) => key === String(at));
  return [...rows].map(([key, content], at) => ({ content, line: at + 1, key: isCount ? undefined : key }));
}
