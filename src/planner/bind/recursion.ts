import type { CommonTableExpr } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { formatType } from '../../types/typmod.js';
import type { Slot } from '../tree/expression.js';
import type { Query } from '../tree/query.js';
import { leafSources, mapExpression, mapQuery, mapSource, type Mapper } from '../tree/traverse.js';

/** Refuses a recursive WITH query whose meaning SQL does not define. `initial` is what its first term gives. */
export function checkRecursion(
  { ctename, location }: CommonTableExpr,
  id: number,
  query: Query,
  initial: readonly Slot[],
): void {
  const refuse = (message: string): never => {
    throw new PgError('invalid_recursion', message, { location });
  };
  let references = 0;

  const within = (place?: string): Mapper => ({
    expression: (node) => mapExpression(node, within('within a subquery')),
    query: (node) => {
      const reads =
        node.kind === 'select' &&
        node.from.flatMap(leafSources).some((source) => source.kind === 'cte' && source.cte === id);
      if (reads && node.grouping?.keys.length === 0)
        refuse("aggregate functions are not allowed in a recursive query's recursive term");
      if (node.kind !== 'setOperation' || node.operation === 'union') return mapQuery(node, within(place));
      const inside = within(`within ${node.operation.toUpperCase()}`);
      (node.all ? inside : within(place)).query(node.left);
      (node.all || node.operation === 'except' ? inside : within(place)).query(node.right);
      return node;
    },
    source: (node) => {
      if (node.kind === 'cte' && node.cte === id && (place ?? references++)) {
        refuse(`recursive reference to query "${ctename}" must not appear ${place ?? 'more than once'}`);
      }
      if (node.kind !== 'join' || node.type === 'inner') return mapSource(node, within(place));
      within(node.type === 'left' ? place : 'within an outer join').source(node.left);
      within(node.type === 'right' ? place : 'within an outer join').source(node.right);
      return node;
    },
  });
  within().query(query);

  if (references === 0)
    throw new PgError('feature_not_supported', 'mutual recursion between WITH items is not implemented', { location });
  if (query.orderBy.length > 0 || query.limit || query.offset) {
    throw new PgError('feature_not_supported', 'ORDER BY, LIMIT and OFFSET in a recursive query are not implemented', {
      location,
    });
  }
  for (const [i, { type }] of query.columns.entries()) {
    const first = initial[i].type;
    if (type.oid === first.oid && type.typmod === first.typmod) continue;
    const message = `recursive query "${ctename}" column ${i + 1} has type ${formatType(first)} in non-recursive term but type ${formatType(type)} overall`;
    throw new PgError('datatype_mismatch', message, {
      hint: 'Cast the output of the non-recursive term to the correct type.',
      location,
    });
  }
}
