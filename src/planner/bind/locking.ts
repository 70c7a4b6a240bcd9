import type { Node } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { nodesAs } from '../parse/syntax.js';
import type { Query } from '../tree/query.js';
import { findExpression, transformer } from '../tree/traverse.js';
import type { Scope } from './scope.js';

const CLAUSES: Readonly<Record<string, string>> = {
  LCS_FORKEYSHARE: 'FOR KEY SHARE',
  LCS_FORSHARE: 'FOR SHARE',
  LCS_FORNOKEYUPDATE: 'FOR NO KEY UPDATE',
  LCS_FORUPDATE: 'FOR UPDATE',
};

function obstacle(query: Query): string | undefined {
  if (query.kind !== 'select') return query.kind === 'values' ? 'VALUES' : 'UNION/INTERSECT/EXCEPT';
  if (query.distinct) return 'DISTINCT clause';
  if (query.grouping) return query.grouping.keys.length > 0 ? 'GROUP BY clause' : 'aggregate functions';
  return query.targets.some(({ expression }) => findExpression(expression, ({ kind }) => kind === 'window'))
    ? 'window functions'
    : undefined;
}

/** To lock some of a table's rows is to lock all of them, so SKIP LOCKED waits as well. */
export function bindLocking(nodes: readonly Node[] | undefined, query: Query, { binding, author, items }: Scope): void {
  for (const { strength, lockedRels, waitPolicy } of nodesAs(nodes, 'LockingClause')) {
    const clause = CLAUSES[strength!];
    const fault = obstacle(query);
    if (fault) throw new PgError('feature_not_supported', `${clause} is not allowed with ${fault}`);
    const named = nodesAs(lockedRels, 'RangeVar');
    const missing = named.find(({ relname }) => !items.some(({ alias }) => alias === relname));
    if (missing) {
      throw new PgError(
        'undefined_table',
        `relation "${missing.relname}" in ${clause} clause not found in FROM clause`,
        { location: missing.location },
      );
    }
    transformer({
      expression: (node) => node,
      source: (source) => {
        if (source.kind === 'join') return undefined;
        if (named.length > 0 && !named.some(({ relname }) => relname === source.alias) && source.kind !== 'subquery')
          return source;
        if (source.kind !== 'table' && source.kind !== 'view') return undefined;
        binding.access(author.role, source.relation.record, 'UPDATE');
        if (source.relation.schema.subtype === 'temporary') return source;
        binding.needsWriter ??= `SELECT ${clause}`;
        const exclusive = clause.endsWith('UPDATE');
        binding.rowLocks.push({ table: source.relation.id, exclusive, nowait: waitPolicy === 'LockWaitError' });
        return source;
      },
    }).query(query);
  }
}
