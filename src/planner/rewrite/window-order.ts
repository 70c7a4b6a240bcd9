import type { Expression, Ordering, WindowCall } from '../tree/expression.js';
import type { Select } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { transformer } from '../tree/traverse.js';

export const ascending = (expression: Expression): Ordering => ({ expression, descending: false, nullsFirst: false });

/**
 * The order in which Postgres's sorts for a query's windows leave its rows. It numbers the sort keys as it meets them,
 * and sorts first for the window with the highest numbers, so that of the lowest numbers decides.
 */
export function windowOrder({ targets, grouping }: Select): Ordering[] {
  const calls: WindowCall[] = [];
  const search = transformer({
    expression: (node) => void (node.kind === 'window' && calls.push(node)),
    query: (node) => node,
  });
  for (const { expression } of targets) search.expression(expression);

  const met: Expression[] = (grouping?.keys ?? []).map(({ slot }) => ({ kind: 'column', type: slot.type, slot }));
  const numberOf = ({ expression }: Ordering): number => {
    const known = met.findIndex((other) => sameExpression(other, expression));
    return known >= 0 ? known : met.push(expression) - 1;
  };
  const sorts = calls.map(({ partitionBy, orderBy }) => {
    orderBy.forEach(numberOf);
    const partition = partitionBy.map(
      (key) => orderBy.find(({ expression }) => sameExpression(expression, key)) ?? ascending(key),
    );
    const keys = [...new Set([...partition, ...orderBy])];
    return { keys, ranks: keys.map((key) => numberOf(key) * 4 + Number(key.descending) * 2 + Number(key.nullsFirst)) };
  });
  sorts.sort(({ ranks: a }, { ranks: b }) => {
    const at = a.findIndex((rank, position) => position < b.length && rank !== b[position]);
    return at >= 0 ? a[at] - b[at] : a.length - b.length;
  });
  return sorts.flatMap(({ keys }) => keys);
}
