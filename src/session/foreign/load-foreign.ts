import type { Query } from '../../planner/tree/query.js';
import { transformer } from '../../planner/tree/traverse.js';
import { unsupported } from '../../types/pg-error.js';
import type { StatementContext } from '../statement.js';

export async function loadForeignSources(query: Query, _context: StatementContext): Promise<Query> {
  transformer({
    source: (source) => {
      if (source.kind === 'foreign') throw unsupported('reading a foreign table');
    },
  }).query(query);
  return query;
}
