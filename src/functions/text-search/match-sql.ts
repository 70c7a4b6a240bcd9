/** `@@` with a constant query, as searches of the tsvector's text in the engine. */
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { parseTsquery } from '../../types/text-search/parse-tsquery.js';
import { nodesOf, type QueryNode, type Term } from '../../types/text-search/tsquery.js';
import { unlessRare } from '../lowering/rare-values.js';
import type { Lowering } from '../registry/routine.js';

const LONGEST_LOWERED_QUERY = 1000;
/** Such a lexeme prints as it is, and after a space and a quote it can only be the start of an entry. */
const PLAIN_LEXEME = /^[\p{L}\p{N}][\p{L}\p{N}_.@/-]*$/u;

function termSql(vector: EngineSql, { lexeme, isPrefix }: Term): EngineSql {
  const pattern = `(?:^| )'${lexeme.replaceAll('.', '\\.')}${isPrefix ? '' : "'(?:[ :]|$)"}`;
  return esql`(contains(${vector}, ${quoteString(`'${lexeme}`)}) AND regexp_matches(${vector}, ${quoteString(pattern)}))`;
}

const needsPositions = (node: QueryNode): boolean =>
  node.kind === 'phrase' || (node.kind === 'term' && node.weights !== 0);

/** True wherever the query matches. Without phrases and weights it is true only there. */
function filterSql(vector: EngineSql, node: QueryNode, isExact: boolean): EngineSql {
  if (node.kind === 'term') return termSql(vector, node);
  if (node.kind === 'not') return isExact ? esql`(NOT ${filterSql(vector, node.operand, true)})` : esql`true`;
  const [left, right] = [node.left, node.right].map((side) => filterSql(vector, side, isExact));
  return esql`(${left} ${node.kind === 'or' ? 'OR' : 'AND'} ${right})`;
}

export function matchSql(vector: Operand, { constant }: Operand, lowering: Lowering): EngineSql | undefined {
  if (typeof constant !== 'string' || constant.length > LONGEST_LOWERED_QUERY) return undefined;
  const query = parseTsquery(constant);
  const nodes = nodesOf(query);
  if (!query || nodes.some((node) => node.kind === 'term' && !PLAIN_LEXEME.test(node.lexeme))) return undefined;
  if (!nodes.some(needsPositions)) return filterSql(vector.sql, query, true);
  return unlessRare(
    filterSql(vector.sql, query, false),
    esql`CASE WHEN ${vector.sql} IS NOT NULL THEN false END`,
    lowering,
  );
}
