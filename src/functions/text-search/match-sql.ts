/** `@@` and the ranks with a constant query, as searches of the tsvector's text in the engine. */
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Kernel } from '../../engine/kernel.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { parseTsquery } from '../../types/text-search/parse-tsquery.js';
import { nodesOf, termsOf, type QueryNode, type Term } from '../../types/text-search/tsquery.js';
import { readTsvector } from '../../types/text-search/tsvector.js';
import { unlessRare } from '../lowering/rare-values.js';
import { type Lowering } from '../registry/routine.js';
import { needsSize, sizeOfVector, type DocumentSize } from './ranking.js';
import { countingKernel } from './vector-kernels.js';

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

/** The constant query, if the engine can search for all its lexemes. */
function plainQueryOf({ constant }: Operand): QueryNode | undefined {
  if (typeof constant !== 'string' || constant.length > LONGEST_LOWERED_QUERY) return undefined;
  const query = parseTsquery(constant);
  return query && termsOf(query).every(({ lexeme }) => PLAIN_LEXEME.test(lexeme)) ? query : undefined;
}

/** A rank of some `entries` of a document, which has this size. */
export type RankOfEntries = (entries: string, size: DocumentSize) => number;

/** A rank depends only on a document's size and the entries that the query names. Few rows differ in those. */
export function rankSql(
  vector: Operand,
  source: Operand,
  normalization: number,
  rank: RankOfEntries,
  lowering: Lowering,
): EngineSql | undefined {
  const query = plainQueryOf(source);
  if (!query) return undefined;
  const starts = termsOf(query).map(
    ({ lexeme, isPrefix }) => lexeme.replaceAll('.', '\\.') + (isPrefix ? "[^']*" : ''),
  );
  const entries = esql`regexp_extract_all(${vector.sql}, ${quoteString(`(?:^| )'(?:${starts.join('|')})'[^ ]*`)})`;
  // A vector with no entries has a rank of its own, so one that no query names comes first.
  const named = { sql: esql`concat('''!'' ', list_aggregate(${entries}, 'string_agg', ''))`, type: vector.type };
  const count = (part: keyof DocumentSize, kernel: Kernel): Operand =>
    lowering.udf((text: string) => sizeOfVector(readTsvector(text))[part], [vector], T.int4, { kernel });
  const sizes = needsSize(normalization)
    ? [
        count(
          'lexemes',
          countingKernel(() => 1),
        ),
        count(
          'words',
          countingKernel((positions) => positions || 1),
        ),
      ]
    : [];
  const evaluate = (text: string, lexemes = 1, words = 1): number => rank(text, { lexemes, words });
  const ranked = lowering.udf(evaluate, [named, ...sizes], T.float4).sql;
  const isRare = esql`${vector.sql} = '' OR contains(${vector.sql}, '''''')`;
  return unlessRare(isRare, esql`CASE WHEN ${vector.sql} IS NOT NULL THEN ${ranked} END`, lowering);
}

export function matchSql(vector: Operand, source: Operand, lowering: Lowering): EngineSql | undefined {
  const query = plainQueryOf(source);
  if (!query) return undefined;
  if (!nodesOf(query).some(needsPositions)) return filterSql(vector.sql, query, true);
  return unlessRare(
    filterSql(vector.sql, query, false),
    esql`CASE WHEN ${vector.sql} IS NOT NULL THEN false END`,
    lowering,
  );
}
