import type { Cte, Query } from '../tree/query.js';
import { isVolatileCall, transformer, type Mapper } from '../tree/traverse.js';

/** Puts each plain CTE of the outermost query that is read once in the place of its reference, as Postgres does. */
export function withCtesInlined(query: Query): Query {
  if (query.ctes.length === 0 || query.ctes.some(({ recursive }) => recursive)) return query;
  const references: number[] = [];
  transformer({ source: (source) => void (source.kind === 'cte' && references.push(source.cte)) }).query(query);
  const isReadOnce = ({ id }: Cte): boolean => references.filter((read) => read === id).length === 1;
  const inlined = query.ctes.filter(
    (cte) => isReadOnce(cte) && cte.materialized !== true && !hasVolatileCall(cte.query),
  );
  const mapper: Mapper = transformer({
    source(source) {
      const cte = source.kind === 'cte' ? inlined.find(({ id }) => id === source.cte) : undefined;
      if (!cte || source.kind !== 'cte') return undefined;
      return {
        kind: 'subquery',
        alias: source.alias,
        columns: source.columns,
        query: mapper.query(cte.query),
        lateral: false,
      };
    },
  });
  return mapper.query({ ...query, ctes: query.ctes.filter((cte) => !inlined.includes(cte)) });
}

function hasVolatileCall(query: Query): boolean {
  let found = false;
  transformer({ expression: (node) => void (found ||= isVolatileCall(node)) }).query(query);
  return found;
}
