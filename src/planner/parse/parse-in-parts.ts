/** Runs in a worker thread: parses a long text, and gives its tree in parts that are each quick to take in. */
import type { Node, SelectStmt } from '@pgsql/types';
import { loadParser, parse } from './parse.js';
import { listItems, nodeAs } from './syntax.js';

/** About a millisecond of `JSON.parse`. */
const PART_LENGTH = 128 * 1024;
/** A shorter list stays in the node that holds it. */
const LONG_LIST = 256;
/** The key of the object that stands for a list whose items came before. */
export const LIST_KEY = '$list';

/** Each `json` is an array. The parts of a list come before the part that refers to it. */
export type TreePart =
  /** Items of a long list. List 0 holds the statements. */
  | { readonly kind: 'items'; readonly list: number; readonly json: string; readonly hasLists: boolean }
  /** Rows of a statement's INSERT ... VALUES, which is left with only its `sampleRows`. */
  | { readonly kind: 'rows'; readonly statement: number; readonly json: string };

export async function* parseInParts(text: string): AsyncGenerator<TreePart> {
  await loadParser();
  const statements = parse(text);
  for (const [statement, { node }] of statements.entries()) {
    const values = plainValuesOf(node);
    if (!values || values.valuesLists!.length < LONG_LIST) continue;
    const parts = [...joined(values.valuesLists!.map((row) => JSON.stringify(row)))];
    // The types of parameters are inferred from all the rows at once.
    if (parts.length < 2 || parts.some((json) => json.includes('{"ParamRef":'))) continue;
    for (const json of parts) yield { kind: 'rows', statement, json };
    values.valuesLists = sampleRows(values.valuesLists!);
  }
  // The caller has the text of a lone statement already.
  yield* partsOfLists(statements.length === 1 ? [{ node: statements[0].node }] : statements);
}

function plainValuesOf(node: Node): SelectStmt | undefined {
  const insert = nodeAs(node, 'InsertStmt');
  const given = nodeAs(insert?.selectStmt, 'SelectStmt');
  if (!given?.valuesLists || insert!.withClause) return undefined;
  const { sortClause, limitCount, limitOffset, withClause, lockingClause } = given;
  return (sortClause ?? limitCount ?? limitOffset ?? withClause ?? lockingClause) ? undefined : given;
}

/** The first two rows, and for each column the first that does not leave it to its default. */
function sampleRows(rows: readonly Node[]): Node[] {
  const firstGiven = listItems(rows[0]).flatMap(
    (_, column) => rows.find((row) => !nodeAs(listItems(row)[column], 'SetToDefault')) ?? [],
  );
  return [...new Set([rows[0], rows[1], ...firstGiven])];
}

function partsOfLists(statements: readonly object[]): TreePart[] {
  const parts: TreePart[] = [];
  let lastList = 0;
  const addList = (items: readonly unknown[], list: number): void => {
    const texts = items.map((item) => JSON.stringify(item, withoutLongLists));
    for (const json of joined(texts)) parts.push({ kind: 'items', list, json, hasLists: json.includes(LIST_KEY) });
  };
  const withoutLongLists = (_key: string, value: unknown): unknown => {
    if (!Array.isArray(value) || value.length < LONG_LIST) return value;
    const list = ++lastList;
    addList(value, list);
    return { [LIST_KEY]: list };
  };
  addList(statements, 0);
  return parts;
}

function* joined(texts: readonly string[]): Generator<string> {
  for (let start = 0, end = 0; start < texts.length; start = end) {
    for (let length = 0; end < texts.length && length < PART_LENGTH; end++) length += texts[end].length;
    yield `[${texts.slice(start, end).join(',')}]`;
  }
}
