import type { ForeignSource, Query } from '../../tree/query.js';
import { transformer } from '../../tree/traverse.js';

/** Every foreign source in a query, those inside views too. */
export function foreignSources(query: Query): ForeignSource[] {
  const found: ForeignSource[] = [];
  transformer({ source: (source) => void (source.kind === 'foreign' && found.push(source)) }).query(query);
  return found;
}
