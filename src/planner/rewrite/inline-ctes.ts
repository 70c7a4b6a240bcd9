import type { Cte, Query } from '../tree/query.js';
import { isVolatileCall, mapQuery, transformer, type Mapper } from '../tree/traverse.js';

/** Makes a subquery of each CTE that is read once and `gains` by it, as Postgres does, so that a pass can reach its tables. */
export function inlineCtes(query: Query, gains: (body: Query) => boolean): Query {
  const reads = new Map<number, number>();
  const ctes: Cte[] = [];
  transformer({
    source: (node) => void (node.kind === 'cte' && reads.set(node.cte, (reads.get(node.cte) ?? 0) + 1)),
    query: (node) => void ctes.push(...node.ctes),
  }).query(query);
  const inlined = new Map(
    ctes
      .filter((cte) => reads.get(cte.id) === 1 && mayInline(cte) && gains(cte.query))
      .map((cte) => [cte.id, cte.query]),
  );
  if (inlined.size === 0) return query;
  const mapper: Mapper = transformer({
    query: (node) => mapQuery({ ...node, ctes: node.ctes.filter(({ id }) => !inlined.has(id)) }, mapper),
    source: (node) => {
      const body = node.kind === 'cte' && inlined.get(node.cte);
      return body
        ? { kind: 'subquery', alias: node.alias, columns: node.columns, query: mapper.query(body), lateral: false }
        : undefined;
    },
  });
  // A CTE over the one that is gone now has those tables of its own.
  return inlineCtes(mapper.query(query), gains);
}

function mayInline({ query, recursive, materialized }: Cte): boolean {
  let isVolatile = false;
  transformer({ expression: (node) => void (isVolatile ||= isVolatileCall(node)) }).query(query);
  return !recursive && !materialized && !isVolatile;
}
