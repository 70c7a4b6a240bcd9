/**
 * Comparisons of members with literals, as in `$.order ? (@.price > 10 && @.state == "paid")`, in the engine.
 * The SQL is NULL for a document in which a member is missing or is of another kind, and the path must be walked.
 */

import type { MemberTest } from './member-tests.js';
import { EngineSql, esql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import { JsonNumber, printJsonb, type Json } from '../../../types/json/json-value.js';
import { enginePath } from '../extraction-sql.js';

/** A double holds every whole number of this many digits. */
const SHORT_INTEGER = 15;

export function testSql(document: EngineSql, node: MemberTest): EngineSql | undefined {
  if (node.kind !== 'comparison') {
    const [left, right] = node.sides.map((side) => testSql(document, side));
    return left && right && esql`(${left} ${node.kind.toUpperCase()} ${right})`;
  }
  const path = enginePath(node.keys.map((key) => ({ key })));
  const test = path && comparisonSql(node.operator, node.literal);
  if (!test) return undefined;
  const found = esql`CAST(json_extract(${document}, ${quoteString(path)}) AS VARCHAR)`;
  return esql`list_transform([${found}], lambda member: ${test})[1]`;
}

/** Over `member`, as the engine prints it. */
function comparisonSql(operator: string, literal: Json): EngineSql | undefined {
  const text = printJsonb(literal);
  if (operator === '^@') {
    if (typeof literal !== 'string' || text.includes('\\')) return undefined;
    return esql`CASE WHEN starts_with(member, '"') THEN starts_with(member, ${quoteString(text.slice(0, -1))}) END`;
  }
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
