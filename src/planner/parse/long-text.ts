import type { Node } from '@pgsql/types';
import { yieldIfDue } from '../../scheduling/time-slice.js';
import { WorkerModule } from '../../scheduling/worker-module.js';
import { ListSampler } from './list-sample.js';
import type * as Parser from './parse-in-parts.js';
import { LIST_KEY } from './parse-in-parts.js';
import type { ParsedStatement } from './parse.js';
import { kindOf, nodeAs } from './syntax.js';

/** A longer text would hold the main thread for more than some milliseconds. */
export const LONG_TEXT = 64 * 1024;

const parser = new WorkerModule<typeof Parser>('./parse-in-parts.js', import.meta.url);

/** An INSERT ... VALUES of many rows. */
export interface LongInsert {
  /** The same statement with a few of the rows, which give every column that any row gives. */
  readonly sample: Node;
  /** All the rows, some hundreds of values at a time. */
  parts(): Iterable<Node[]>;
}

const longInserts = new WeakMap<Node, LongInsert>();

export function longInsertOf(node: Node): LongInsert | undefined {
  return longInserts.get(node);
}

/** A shorter list takes only some milliseconds to bind. */
const LONG_LIST = 4096;
const samples = new WeakMap<readonly Node[], readonly Node[]>();
const withSamples = new WeakSet<Node>();

/** For a long list of literals, or of rows of them: a few items that resolve to the same types. */
export function sampleOf(items: readonly Node[]): readonly Node[] | undefined {
  return samples.get(items);
}

/** Whether a statement is a query or a write that may have such a list. */
export function mayHaveLongLists(node: Node): boolean {
  return withSamples.has(node);
}

/** Parses in a worker thread. */
export async function parseLongText(text: string, signal: AbortSignal): Promise<ParsedStatement[]> {
  const lists = new Map<number, unknown[]>();
  const rowsOfStatement = new Map<number, string[]>();
  const samplers = new Map<number, ListSampler>();
  const withLists = (_key: string, value: unknown): unknown =>
    typeof value === 'object' && value !== null && LIST_KEY in value ? lists.get(value[LIST_KEY] as number) : value;
  for await (const part of parser.stream('parseInParts', [text], { signal })) {
    await yieldIfDue(signal);
    if (part.kind === 'rows') {
      listIn(rowsOfStatement, part.statement).push(part.json);
      continue;
    }
    const items = JSON.parse(part.json, part.hasLists ? withLists : undefined) as Node[];
    listIn(lists, part.list).push(...items);
    if (!samplers.has(part.list)) samplers.set(part.list, new ListSampler());
    samplers.get(part.list)!.add(items);
  }
  for (const [list, { sample }] of samplers) {
    const items = lists.get(list) as Node[];
    if (sample && items.length >= LONG_LIST) samples.set(items, sample);
  }
  const received = (lists.get(0) ?? []) as ParsedStatement[];
  const statements = received.length === 1 ? [{ ...received[0], text }] : received;
  for (const [index, parts] of rowsOfStatement) restoreRows(statements[index].node, parts);
  for (const { node, text: own } of statements)
    if (samplers.size > 1 && own.length > LONG_LIST && /^(Select|Insert|Update|Delete|Merge)Stmt$/.test(kindOf(node)))
      withSamples.add(node);
  return statements;
}

/** The rows stay as JSON, which takes a fraction of the heap, unless something reads them all from the tree. */
function restoreRows(node: Node, jsonParts: readonly string[]): void {
  function* parts(): Generator<Node[]> {
    for (const json of jsonParts) yield JSON.parse(json) as Node[];
  }
  longInserts.set(node, { sample: structuredClone(node), parts });
  const values = nodeAs(nodeAs(node, 'InsertStmt')!.selectStmt, 'SelectStmt')!;
  let rows: Node[] | undefined;
  Object.defineProperty(values, 'valuesLists', { get: () => (rows ??= [...parts()].flat()), enumerable: true });
}

function listIn<Item>(lists: Map<number, Item[]>, key: number): Item[] {
  if (!lists.has(key)) lists.set(key, []);
  return lists.get(key)!;
}
