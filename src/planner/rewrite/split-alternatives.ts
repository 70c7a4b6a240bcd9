import { allOf, anyOf, conjuncts } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { LeafSource, Query, Select } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { leafSources, mapQuery, transformer, type Mapper } from '../tree/traverse.js';
import { testedSlot } from './barriers.js';

/**
 * `(a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)` can be tested only after the join. It implies `a.x = 1 OR a.x = 3`,
 * which narrows `a` before it. The engine does not find that for itself.
 */
export function withAlternativesSplit(query: Query): Query {
  const additions = new Map<Query, Expression[]>();
  transformer({
    query(node) {
      const implied = node.kind === 'select' ? impliedFilters(node) : [];
      if (implied.length > 0) additions.set(node, implied);
      return undefined;
    },
  }).query(query);
  if (additions.size === 0) return query;
  const mapper: Mapper = transformer({
    query(node) {
      const implied = additions.get(node);
      if (!implied || node.kind !== 'select') return undefined;
      return mapQuery({ ...node, where: allOf([...implied, ...conjuncts(node.where)]) }, mapper);
    },
  });
  return mapper.query(query);
}

/** Each alternative is compared with every other. */
const MOST_ALTERNATIVES = 20;

function impliedFilters({ from, where }: Select): Expression[] {
  const choices = conjuncts(where).flatMap((node) =>
    node.kind === 'or' && node.args.length <= MOST_ALTERNATIVES ? [node.args.map(conjuncts)] : [],
  );
  const sources = choices.length > 0 ? from.flatMap(leafSources) : [];
  if (sources.length < 2) return [];
  return choices.flatMap((alternatives) => sources.flatMap((source) => filterOf(source, alternatives) ?? []));
}

/** Undefined unless each alternative pins a column of the source, and the condition also reads another. */
function filterOf(source: LeafSource, alternatives: readonly Expression[][]): Expression | undefined {
  const isOwn = (test: Expression): boolean => source.columns.some(({ id }) => id === testedSlot(test)?.id);
  // The engine takes out what all alternatives share.
  const isShared = (test: Expression): boolean =>
    alternatives.every((tests) => tests.some((other) => sameExpression(test, other)));
  if (alternatives.flat().every(isOwn)) return undefined;
  const own = alternatives.map((tests) => tests.filter((test) => isOwn(test) && !isShared(test)));
  return own.every((tests) => tests.some(isEquality)) ? anyOf(own.map(allOf)) : undefined;
}

function isEquality(test: Expression): boolean {
  if (test.kind === 'quantified') return test.operator.name === '=';
  return test.kind === 'call' && test.routine.name === '=';
}
