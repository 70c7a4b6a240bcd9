import type { Expression } from './expression.js';
import type { Query } from './query.js';
import { transformer, type Mapper } from './traverse.js';

function collector(ids: Set<number>): Mapper {
  return transformer({
    expression: (node) => {
      if (node.kind === 'column') ids.add(node.slot.id);
    },
  });
}

/** The ids of the slots that the expressions read, in subqueries too. */
export function slotsRead(expressions: readonly Expression[]): Set<number> {
  const ids = new Set<number>();
  const mapper = collector(ids);
  for (const expression of expressions) mapper.expression(expression);
  return ids;
}

export function slotsReadByQuery(query: Query): Set<number> {
  const ids = new Set<number>();
  collector(ids).query(query);
  return ids;
}

/** Puts other expressions in the place of slots, by id. */
export function substitute(expression: Expression, replacements: ReadonlyMap<number, Expression>): Expression {
  return transformer({
    expression: (node) => (node.kind === 'column' ? replacements.get(node.slot.id) : undefined),
  }).expression(expression);
}
