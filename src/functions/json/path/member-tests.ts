/** The paths that only compare members with literals, as `$.order ? (@.price > 10 && @.state == "paid")` does. */

import { parseJsonb } from '../../../types/json/json-reader.js';
import { isContainer, type Json, type JsonObject } from '../../../types/json/json-value.js';
import { parseJsonPath } from '../../../types/json/path/parse-path.js';
import type { Comparison, PathNode } from '../../../types/json/path/path-tree.js';

/** It gives the path's answer for a document in which each member that it needs has the kind of its literal. */
export type MemberTest =
  | { readonly kind: 'and' | 'or'; readonly sides: readonly MemberTest[] }
  /** `operator` is SQL's. */
  | {
      readonly kind: 'comparison';
      readonly keys: readonly string[];
      readonly operator: string;
      readonly literal: Json;
    };

const LONGEST_PATH = 2000;
const OPERATORS: Partial<Record<Comparison, string>> = {
  '==': '=',
  '!=': '<>',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
  'starts with': '^@',
};

/** The keys of `$.a.b`, or of `@.a.b` after those of the `current` item. Undefined for any other node. */
export function keysOf(node: PathNode, current?: readonly string[]): readonly string[] | undefined {
  if (node.kind === 'root') return [];
  if (node.kind === 'current') return current;
  if (node.kind !== 'access' || node.accessor.kind !== 'key') return undefined;
  const before = keysOf(node.operand, current);
  return before && [...before, node.accessor.key];
}

/** Whether a path that ends in a filter finds anything. */
export function testOfFilter(body: PathNode, variables?: JsonObject): MemberTest | undefined {
  if (body.kind !== 'access' || body.accessor.kind !== 'filter') return undefined;
  const current = keysOf(body.operand);
  return current && testOfPredicate(body.accessor.test, variables, current);
}

export function testOfPredicate(
  node: PathNode,
  variables?: JsonObject,
  current?: readonly string[],
): MemberTest | undefined {
  if (node.kind === 'logic') {
    const [left, right] = [node.left, node.right].map((side) => testOfPredicate(side, variables, current));
    return left && right && { kind: node.operator === '&&' ? 'and' : 'or', sides: [left, right] };
  }
  if (node.kind !== 'comparison') return undefined;
  const literal = scalarOf(node.right, variables);
  if (literal === undefined) return undefined;
  const keys = keysOf(node.left, current);
  // A test that does not read the filtered item would not show that it is there.
  if (!keys?.length || (current && keysOf(node.left))) return undefined;
  const operator = OPERATORS[node.operator];
  return operator ? { kind: 'comparison', keys, operator, literal } : undefined;
}

export function scalarOf(node: PathNode, variables: JsonObject | undefined): Json | undefined {
  if (node.kind === 'literal') return node.value;
  const value = node.kind === 'variable' ? variables?.get(node.name) : undefined;
  return value === undefined || isContainer(value) ? undefined : value;
}

/** The test for a call's constant path, and its `vars` and `silent` if it has them. */
export function testOfCall(
  testOf: typeof testOfFilter,
  path: unknown,
  [given = '{}', ...rest]: readonly unknown[],
): MemberTest | undefined {
  if (typeof path !== 'string' || typeof given !== 'string' || path.length + given.length > LONGEST_PATH)
    return undefined;
  const variables = parseJsonb(given);
  const isPlain = variables instanceof Map && rest.every((silent) => typeof silent === 'boolean');
  return isPlain ? testOf(parseJsonPath(path).body, variables) : undefined;
}
