import { T } from '../../types/builtin-types.js';
import { constant, select } from '../tree/build.js';
import type { Query, Source } from '../tree/query.js';
import { transformer } from '../tree/traverse.js';

function isEmpty(source: Source): boolean {
  if (source.kind === 'subquery' || source.kind === 'view') return givesNoRows(source.query);
  if (source.kind !== 'join') return source.kind === 'stage' && source.stage.rowCount === 0;
  const [left, right] = [isEmpty(source.left), isEmpty(source.right)];
  return { inner: left || right, left, right, full: left && right }[source.type];
}

function givesNoRows(query: Query): boolean {
  if (query.kind === 'values' || query.limit || query.offset) return false;
  if (query.kind === 'setOperation') return givesNoRows(query.left) && givesNoRows(query.right);
  return !query.grouping && query.from.some(isEmpty);
}

/** Many catalogs that tools read are empty here, and planning joins over them costs the engine as much as real ones. */
export function withoutEmptySelects(query: Query): Query {
  return transformer({
    query(node) {
      if (!givesNoRows(node)) return undefined;
      return select(
        node.columns.map((slot) => ({ slot, expression: constant(null, slot.type) })),
        { where: constant(false, T.bool) },
      );
    },
  }).query(query);
}
