import type { Node } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { nodesAs } from '../parse/syntax.js';
import type { Query } from '../tree/query.js';
import { findExpression, transformer } from '../tree/traverse.js';
import { viewRole } from './relations.js';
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
    const isNamed = ({ alias }: { readonly alias: string }): boolean =>
      named.length === 0 || named.some(({ relname }) => relname === alias);
    const lock = { exclusive: clause.endsWith('UPDATE'), nowait: waitPolicy === 'LockWaitError' };
    const lockTables = (within: Query, role: number, isWanted: typeof isNamed): void => {
      transformer({
        expression: (node) => node,
        source: (source) => {
          if (source.kind === 'join' || source.kind === 'subquery') return undefined;
          if ((source.kind !== 'table' && source.kind !== 'view') || !isWanted(source)) return source;
          const { record, schema } = source.relation;
          binding.access(role, record, 'UPDATE');
          if (source.kind === 'view') {
            // A view lends the rights of its owner, who must be allowed to lock what it reads.
            lockTables(source.query, viewRole(source.relation, binding), () => true);
          } else if (schema.subtype !== 'temporary') {
            binding.needsWriter ??= `SELECT ${clause}`;
            binding.rowLocks.push({ table: record.id, ...lock });
          }
          return source;
        },
      }).query(within);
    };
    lockTables(query, author.role, isNamed);
  }
}
