/**
 * Comparisons of members with literals, as in `$.order ? (@.price > 10 && @.state == "paid")`, in the engine.
 * The SQL is NULL for a document in which a member is missing or is of another kind, and the path must be walked.
 */

import { EngineSql, esql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import { JsonNumber, printJsonb, type Json } from '../../../types/json/json-value.js';
import type { Comparison, PathNode } from '../../../types/json/path/path-tree.js';
import { enginePath } from '../extraction-sql.js';

const OPERATORS: Partial<Record<Comparison, string>> = {
  '==': '=',
  '!=': '<>',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
};
/** A double holds every whole number of this many digits. */
const SHORT_INTEGER = 15;

/** The keys of `$.a.b`, or of `@.a.b` after those of the `current` item. Undefined for any other node. */
export function keysOf(node: PathNode, current?: readonly string[]): readonly string[] | undefined {
  if (node.kind === 'root') return [];
  if (node.kind === 'current') return current;
  if (node.kind !== 'access' || node.accessor.kind !== 'key') return undefined;
  const before = keysOf(node.operand, current);
  return before && [...before, node.accessor.key];
}

/** Whether a path that ends in a filter finds anything. */
export function filterSql(document: EngineSql, body: PathNode): EngineSql | undefined {
  if (body.kind !== 'access' || body.accessor.kind !== 'filter') return undefined;
  const current = keysOf(body.operand);
  return current && predicateSql(document, body.accessor.test, current);
}

export function predicateSql(document: EngineSql, node: PathNode, current?: readonly string[]): EngineSql | undefined {
  if (node.kind === 'logic') {
    const [left, right] = [node.left, node.right].map((side) => predicateSql(document, side, current));
    return left && right && esql`(${left} ${node.operator === '&&' ? 'AND' : 'OR'} ${right})`;
  }
  if (node.kind !== 'comparison' || node.right.kind !== 'literal') return undefined;
  const keys = keysOf(node.left, current);
  // A test that does not read the filtered item would not show that it is there.
  if (!keys?.length || (current && keysOf(node.left))) return undefined;
  const path = enginePath(keys.map((key) => ({ key })));
  const operator = OPERATORS[node.operator];
  const test = path && operator && comparisonSql(operator, node.right.value);
  if (!test) return undefined;
  const found = esql`CAST(json_extract(${document}, ${quoteString(path)}) AS VARCHAR)`;
  return esql`list_transform([${found}], lambda member: ${test})[1]`;
}

/** Over `member`, as the engine prints it. */
function comparisonSql(operator: string, literal: Json): EngineSql | undefined {
  const text = printJsonb(literal);
  if (literal instanceof JsonNumber) {
    const [value, bound] = [esql`TRY_CAST(member AS DOUBLE)`, esql`CAST('${text}' AS DOUBLE)`];
    const isInteger = /^-?\d+$/.test(text) && text.length <= SHORT_INTEGER;
    // Numbers whose doubles differ are in the order of their doubles.
    const isSettled = isInteger ? esql`${value} <> ${bound} OR member = '${text}'` : esql`${value} <> ${bound}`;
    return text.length > 100 ? undefined : esql`CASE WHEN ${isSettled} THEN ${value} ${operator} ${bound} END`;
  }
  if (literal === null || text.includes('\\') || !['=', '<>'].includes(operator)) return undefined;
  const isSameKind = typeof literal === 'string' ? esql`starts_with(member, '"')` : esql`member IN ('true', 'false')`;
  return esql`CASE WHEN ${isSameKind} THEN member ${operator} ${quoteString(text)} END`;
}
