/**
 * A constant path mostly starts with keys, as in `$.order.items[*] ? (@.price > 10)`. The engine extracts that part,
 * so that JavaScript gets a small value, often one that it has seen before, or is not needed at all.
 */
import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { T } from '../../../types/builtin-types.js';
import { pathIndex } from '../../../types/json/json-slices.js';
import { parseJsonPath } from '../../../types/json/path/parse-path.js';
import type { JsonPath, PathNode } from '../../../types/json/path/path-tree.js';
import { printJsonPath } from '../../../types/json/path/print-path.js';
import { arrayOf } from '../../../types/pg-type.js';
import type { Lower } from '../../registry/routine.js';
import { byKernelIfShort, hasText, LONGEST_FOR_KERNEL } from '../extraction-sql.js';
import { keysOf, testOfCall, testOfFilter } from './member-tests.js';
import type { PathKernel } from './path-kernels.js';
import { testSql } from './tests-sql.js';

/** The result for a path that finds just this item, which may be NULL. */
export type OfItem = (item: EngineSql) => EngineSql;

/** A copy of a part of a path's tree, with `replace` applied to each longest chain of keys from the root. */
function withChains<Part>(part: Part, replace: (keys: readonly string[]) => PathNode): Part {
  if (typeof part !== 'object' || part === null) return part;
  if (Array.isArray(part)) return part.map((item: unknown) => withChains(item, replace)) as Part;
  const node = part as unknown as PathNode;
  if (node.kind === 'literal') return part;
  const keys = keysOf(node);
  if (keys) return replace(keys) as Part;
  return Object.fromEntries(Object.entries(part).map(([name, child]) => [name, withChains(child, replace)])) as Part;
}

function chainOf(keys: readonly string[]): PathNode {
  return keys.reduce<PathNode>((operand, key) => ({ kind: 'access', operand, accessor: { kind: 'key', key } }), {
    kind: 'root',
  });
}

/** The keys that follow every `$`, short of any that `#>` could take for an index, and the path from there on. */
function splitPath(path: JsonPath): { keys: readonly string[]; rest: JsonPath } {
  const chains: (readonly string[])[] = [];
  withChains(path.body, (keys) => chainOf(chains[chains.push(keys) - 1]));
  const [first = []] = chains;
  const stop = first.findIndex((key, at) => pathIndex(key) !== undefined || chains.some((chain) => chain[at] !== key));
  const keys = stop < 0 ? first : first.slice(0, stop);
  return { keys, rest: { ...path, body: withChains(path.body, (chain) => chainOf(chain.slice(keys.length))) } };
}

/** The same for a path's text. Undefined when it needs the whole document. */
export function keysAndRest(source: string): { keys: readonly string[]; rest: string } | undefined {
  // The numbers that `.keyvalue()` gives its objects depend on the whole document.
  if (source.includes('keyvalue')) return undefined;
  const { keys, rest } = splitPath(parseJsonPath(source));
  return keys.length > 0 ? { keys, rest: printJsonPath(rest) } : undefined;
}

/** For the routine of this `signature`, whose arguments are the document, the path, and perhaps `vars` and `silent`. */
export function lowerPath(signature: string, kernel: PathKernel, ofItem?: OfItem): Lower {
  return ([document, source, ...options], lowering) => {
    if (typeof source.constant !== 'string' || !keysAndRest(source.constant)) return undefined;
    if (options.some(({ constant }) => constant === undefined)) return undefined;
    const path = parseJsonPath(source.constant);
    const { keys, rest } = splitPath(path);
    const hasBadVariables = options.length > 0 && !(options[0].constant as string).startsWith('{');
    if (hasBadVariables) return undefined;

    const over = (part: Operand, text: string): EngineSql =>
      lowering.call(signature, part, lowering.literal(text, source.type), ...options).sql;
    const part = lowering.call('jsonb #> text[]', document, lowering.literal([...keys], arrayOf(T.text)));
    const fast = ofItem && rest.body.kind === 'root' ? ofItem(part.sql) : over(part, printJsonPath(rest));
    // With no such part, lax mode may still find the keys inside arrays, and strict mode has an error to give.
    const found = esql`coalesce(${fast}, ${lowering.fallback()})`;
    const isKeysAlone = ofItem && rest.body.kind === 'root' && !path.strict;
    const hasKernel = kernel(source.constant, options.at(0)?.constant as string | undefined) !== undefined;
    if (!isKeysAlone) return hasKernel ? byKernelIfShort(document, LONGEST_FOR_KERNEL.usual, found, lowering) : found;
    const nothing = over(lowering.literal('{}', T.jsonb), '$[1]');
    const mayHaveKey = hasText(document.sql, `${JSON.stringify(keys.at(-1))}: `);
    return esql`(CASE ${mayHaveKey} WHEN true THEN ${found} WHEN false THEN ${nothing} END)`;
  };
}

/** For a routine that gives a truth value: its test settles most rows, and `rest` lowers the call for the others. */
export function lowerTest(testOf: typeof testOfFilter, rest: Lower): Lower {
  return (args, lowering) => {
    const [document, { constant }, ...options] = args;
    const test = testOfCall(
      testOf,
      constant,
      options.map((option) => option.constant ?? null),
    );
    const quick = test && testSql(document.sql, test);
    const slow = rest(args, lowering) as EngineSql | undefined;
    return quick ? esql`coalesce(${quick}, ${slow ?? lowering.fallback()})` : slow;
  };
}
