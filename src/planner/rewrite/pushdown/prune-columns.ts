import { constant } from '../../tree/build.js';
import type { Query } from '../../tree/query.js';
import { slotsReadByQuery } from '../../tree/slots.js';
import { transformer } from '../../tree/traverse.js';
import { keepsRows } from './filters.js';
import { foreignSources } from './foreign-sources.js';

/** Puts NULL for the columns of views and subqueries that nothing reads, so that no source is asked for them. */
export function pruneColumns(query: Query): Query {
  const used = slotsReadByQuery(query);
  let changed = false;
  const pruned = transformer({
    source: (source) => {
      if (!('query' in source) || !keepsRows(source.query) || foreignSources(source.query).length === 0)
        return undefined;
      const inner = source.query;
      const targets = inner.targets.map((target, index) => {
        const { slot, expression } = target;
        const isSorted = inner.orderBy.some((key) => key.slot.id === slot.id);
        if (isSorted || expression.kind === 'constant' || used.has(source.columns[index]?.id)) return target;
        return { slot, expression: constant(null, expression.type) };
      });
      if (targets.every((target, index) => target === inner.targets[index])) return undefined;
      changed = true;
      return { ...source, query: { ...inner, targets } };
    },
  }).query(query);
  return changed ? pruneColumns(pruned) : query;
}
