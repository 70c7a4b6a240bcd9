import type { RefreshMatViewStmt, TruncateStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Table } from '../../../didgets/catalog.js';
import { descendantsOf } from '../../../didgets/partitions.js';
import { requireOwner, requirePrivilege } from '../../../didgets/privileges.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { insertRows, constraintCompiler, stageQuery } from '../../../executor/index.js';
import type { StatementContext, StatementHandler } from '../../../executor/statement.js';
import { fireForStatement } from '../../../executor/triggers/fire-triggers.js';
import { bindStoredQuery } from '../../../planner/bind/index.js';
import { nodesAs } from '../../../planner/parse/syntax.js';
import { PgError } from '../../../types/pg-error.js';
import { definition } from '../definition.js';
import { isTemporaryRelation, relationToAlter, requireRelationRecord, wrongKind } from '../objects/lookup.js';
import { dependentsOf } from '../objects/target.js';
import { alterSequence } from '../sequences.js';
import { currentTable } from './edit.js';

function empty(tables: readonly Table[], context: StatementContext): Promise<void> {
  return context.env.transaction.write(
    tables.map((table) => ({ table, op: 'truncate' })),
    constraintCompiler(context),
  );
}

/** The named tables, and under CASCADE all that refer to them. */
function tablesToTruncate({ relations, behavior }: TruncateStmt, env: Environment): Table[] {
  const tables = new Map<number, Table>();
  for (const range of nodesAs(relations, 'RangeVar')) {
    const record = requireRelationRecord(range, env);
    if (record.type !== 'table' || record.subtype === 'materialized') throw wrongKind(record, 'table');
    const table = currentTable(record.id, env);
    if (record.partitionBy && !range.inh)
      throw new PgError('wrong_object_type', 'cannot truncate only a partitioned table');
    for (const each of [table, ...descendantsOf(table, env.catalog)]) tables.set(each.id, each);
  }
  for (const { id, name, record } of tables.values()) {
    if (!tables.has(record.partitionOf?.table ?? 0)) requirePrivilege(env.catalog, env.user.id, record, 'TRUNCATE');
    for (const { table } of env.catalog.referencesTo(id)) {
      if (tables.has(table.id)) continue;
      if (behavior !== 'DROP_CASCADE') {
        throw new PgError('feature_not_supported', 'cannot truncate a table referenced in a foreign key constraint', {
          detail: `Table "${table.name}" references "${name}".`,
          hint: `Truncate table "${table.name}" at the same time, or use TRUNCATE ... CASCADE.`,
        });
      }
      env.notice({ severity: 'NOTICE', message: `truncate cascades to table "${table.name}"` });
      tables.set(table.id, table);
    }
  }
  return [...tables.values()];
}

export const truncateHandler = definition<TruncateStmt>(
  'TRUNCATE TABLE',
  async (statement, context) => {
    const { env } = context;
    const tables = tablesToTruncate(statement, env);
    const { catalog } = env;
    for (const { record } of tables.toSorted((a, b) => a.id - b.id))
      await env.transaction.lockRelation(record, 'AccessExclusive', context.lockTimeout);
    if (env.catalog !== catalog) throw new StaleCatalog();
    const events = tables.map((relation) => ({ relation, op: 'truncate' as const, columns: [] }));
    for (const event of events) await fireForStatement('before', event, undefined, context);
    await empty(tables, context);
    for (const event of events) await fireForStatement('after', event, undefined, context);
    for (const follower of statement.restart_seqs
      ? tables.flatMap(({ record }) => dependentsOf(record, env.catalog))
      : []) {
      if (follower.type !== 'sequence') continue;
      requireOwner(env.catalog, env.user.id, follower);
      await alterSequence(follower, new Map([['restart', {}]]), env);
    }
  },
  ({ relations }, env) => nodesAs(relations, 'RangeVar').every((range) => isTemporaryRelation(range, env)),
);

function requireConcurrentRefresh({ name, schema, record, indexes }: Table, skipData: boolean | undefined): void {
  if (record.unpopulated)
    throw new PgError(
      'feature_not_supported',
      'CONCURRENTLY cannot be used when the materialized view is not populated',
    );
  if (skipData) throw new PgError('syntax_error', 'CONCURRENTLY and WITH NO DATA options cannot be used together');
  if (indexes.some(({ unique, predicate, keys }) => unique && !predicate && keys.every(({ column }) => column))) return;
  throw new PgError(
    'object_not_in_prerequisite_state',
    `cannot refresh materialized view "${schema.name}.${name}" concurrently`,
    {
      hint: 'Create a unique index with no WHERE clause on one or more columns of the materialized view.',
    },
  );
}

/** Readers never wait, so every refresh is a concurrent one. */
export const refreshViewHandler: StatementHandler<RefreshMatViewStmt> = definition(
  'REFRESH MATERIALIZED VIEW',
  async (statement, context) => {
    const { env } = context;
    const record = relationToAlter(statement.relation!, env)!;
    if (record.type !== 'table' || !record.query)
      throw new PgError('feature_not_supported', `"${record.name}" is not a materialized view`);
    if (statement.concurrent) requireConcurrentRefresh(currentTable(record.id, env), statement.skipData);
    // The lock comes before the query, so that of two refreshes the later one has the newer rows.
    const { catalog } = env;
    await env.transaction.lockForWriting([{ table: currentTable(record.id, env), op: 'truncate' }]);
    if (env.catalog !== catalog) throw new StaleCatalog();
    const rows = statement.skipData
      ? undefined
      : await context.runAs(record.owner, (owner) =>
          stageQuery(bindStoredQuery(record.query!, owner.env, record.owner).query, owner),
        );
    if (record.unpopulated !== statement.skipData)
      await env.transaction.put({ ...record, unpopulated: statement.skipData });
    const view = currentTable(record.id, env);
    await empty([view], context);
    if (rows) await insertRows(view, view.columns, rows, context, false);
  },
);
