import type { Node, SelectStmt } from '@pgsql/types';
import { yieldIfDue } from '../../scheduling/time-slice.js';
import { WorkerModule } from '../../scheduling/worker-module.js';
import type * as Parser from './parse-in-parts.js';
import { LIST_KEY } from './parse-in-parts.js';
import type { ParsedStatement } from './parse.js';
import { nodeAs } from './syntax.js';

/** A longer text would hold the main thread for more than some milliseconds. */
export const LONG_TEXT = 64 * 1024;

const parser = new WorkerModule<typeof Parser>('./parse-in-parts.js', import.meta.url);

/** As JSON, which takes a fraction of the heap that the tree would. */
const rowParts = new WeakMap<SelectStmt, string[]>();

/**
 * Parses in a worker thread. A long INSERT ... VALUES comes back with a sample of its rows, which is enough to describe
 * it. To run it, take all of them from `longValuesOf`.
 */
export async function parseLongText(text: string, signal: AbortSignal): Promise<ParsedStatement[]> {
  const lists = new Map<number, unknown[]>();
  const rowsOfStatement = new Map<number, string[]>();
  const withLists = (_key: string, value: unknown): unknown =>
    typeof value === 'object' && value !== null && LIST_KEY in value ? lists.get(value[LIST_KEY] as number) : value;
  for await (const part of parser.stream('parseInParts', [text], { signal })) {
    if (part.kind === 'rows') listIn(rowsOfStatement, part.statement).push(part.json);
    else listIn(lists, part.list).push(...(JSON.parse(part.json, part.hasLists ? withLists : undefined) as unknown[]));
    await yieldIfDue(signal);
  }
  const statements = (lists.get(0) ?? []) as ParsedStatement[];
  for (const [index, parts] of rowsOfStatement) rowParts.set(valuesOf(statements[index].node)!, parts);
  return statements.length === 1 ? [{ ...statements[0], text }] : statements;
}

/** All the rows of an INSERT that has only a sample of them, some hundreds of values at a time. */
export function longValuesOf(node: Node): Iterable<Node[]> | undefined {
  const values = valuesOf(node);
  const parts = values && rowParts.get(values);
  return parts && parsedParts(parts);
}

function* parsedParts(parts: readonly string[]): Generator<Node[]> {
  for (const json of parts) yield JSON.parse(json) as Node[];
}

function valuesOf(node: Node): SelectStmt | undefined {
  return nodeAs(nodeAs(node, 'InsertStmt')?.selectStmt, 'SelectStmt');
}

function listIn<Item>(lists: Map<number, Item[]>, key: number): Item[] {
  if (!lists.has(key)) lists.set(key, []);
  return lists.get(key)!;
}
