import { T } from '../../types/builtin-types.js';
import { constant, select } from '../tree/build.js';
import type { Query, Source } from '../tree/query.js';
import { transformer } from '../tree/traverse.js';

function isEmpty(source: Source): boolean {
  if (source.kind !== 'join') return source.kind === 'stage' && source.stage.rowCount === 0;
  const [left, right] = [isEmpty(source.left), isEmpty(source.right)];
  return { inner: left || right, left, right, full: left && right }[source.type];
}

/** Many catalogs that tools read are empty here, and planning joins over them costs the engine as much as real ones. */
export function withoutEmptySelects(query: Query): Query {
  return transformer({
    query(node) {
      if (node.kind !== 'select' || node.grouping || node.limit || node.offset || !node.from.some(isEmpty))
        return undefined;
      return select(
        node.columns.map((slot) => ({ slot, expression: constant(null, slot.type) })),
        { where: constant(false, T.bool) },
      );
    },
  }).query(query);
}
