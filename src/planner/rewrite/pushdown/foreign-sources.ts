import type { ForeignSource, Query } from '../../tree/query.js';
import { transformer } from '../../tree/traverse.js';

/** Every foreign source in a query, those inside views too. */
/** Each statement asks, and a bound tree is used again. */
const known = new WeakMap<Query, readonly ForeignSource[]>();

export function foreignSources(query: Query): readonly ForeignSource[] {
  if (known.has(query)) return known.get(query)!;
  const found: ForeignSource[] = [];
  transformer({ source: (source) => void (source.kind === 'foreign' && found.push(source)) }).query(query);
  known.set(query, found);
  return found;
}
