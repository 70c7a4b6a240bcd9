import type { CreateTableAsStmt, Node, SelectStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, relationName } from '../../../catalog/name-resolver.js';
import type { Table } from '../../../didgets/catalog.js';
import type { TableDidget } from '../../../didgets/records.js';
import { hooksOf } from '../../../executor/command-hooks.js';
import { loadForeignSources } from '../../../executor/foreign/load-foreign.js';
import { insertRows } from '../../../executor/index.js';
import { remoteTablesOf } from '../../../executor/remote-tables.js';
import type { StatementContext, StatementHandler, StatementResult } from '../../../executor/statement.js';
import { bindQuery, bindStatement } from '../../../planner/bind/index.js';
import { names, nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { storeQuery } from '../../../planner/stored-sql.js';
import type { Query, Source } from '../../../planner/tree/query.js';
import { transformer } from '../../../planner/tree/traverse.js';
import { PgError } from '../../../types/pg-error.js';
import type { Field } from '../../../types/pg-type.js';
import type { Row } from '../../../types/value.js';
import { isTemporary } from '../definition.js';
import { hasRelation } from '../objects/names.js';
import { namesTemporary, placeRelation } from '../objects/placement.js';
import { relationOptions } from '../options.js';
import { createTable, onCommitAction } from './create-relation.js';
import { currentTable } from './edit.js';
import { checkFeatureOptions } from './relation-options.js';

const TOO_MANY_NAMES = 'too many column names were specified';

export function readsSource(query: Query, kind: Source['kind']): boolean {
  let found = false;
  transformer({ source: (node) => void (found ||= node.kind === kind) }).query(query);
  return found;
}

/** The query's columns under the names that the statement lists. */
export function namedColumns(columns: readonly Field[], list: readonly Node[] | undefined, tooMany: string): Field[] {
  const given = names(list);
  if (given.length > columns.length) throw new PgError('syntax_error', tooMany);
  return columns.map(({ name, type }, i) => ({ name: given[i] ?? name, type }));
}

function selectsEverything({ targetList }: SelectStmt): boolean {
  const targets = nodesAs(targetList, 'ResTarget');
  return targets.length === 1 && nodesAs(nodeAs(targets[0].val, 'ColumnRef')?.fields, 'A_Star').length > 0;
}

/** What the table keeps of its query. */
function origin(
  { objtype, query: node, into }: CreateTableAsStmt,
  query: Query,
  context: StatementContext,
): Partial<TableDidget> {
  const { env, parameterTypes } = context;
  if (objtype === 'OBJECT_MATVIEW') {
    const refused = (what: string): PgError => new PgError('feature_not_supported', `materialized views ${what}`);
    if (parameterTypes.length > 0) throw refused('may not be defined using bound parameters');
    const stored = storeQuery(query, env);
    if (stored.dependencies.some(({ id }) => isTemporary(env, env.catalog.get(id))))
      throw refused('must not use temporary tables or views');
    return { subtype: 'materialized', query: stored, unpopulated: into!.skipData };
  }
  if (parameterTypes.length > 0) return {};
  const selectsAll = selectsEverything(nodeAs(node, 'SelectStmt')!);
  const origins = hooksOf(context, 'tableFromQuery').map((hook) => hook.origin(query, selectsAll, env));
  return origins.find((kept) => kept !== undefined) ?? {};
}

/** Whether the statement is sure to make nothing, so that no rows need be fetched for it. */
function isTaken({ into }: CreateTableAsStmt, env: Environment): boolean {
  if (namesTemporary(into!.rel!, env)) return false;
  const name = relationName(into!.rel!);
  return hasRelation(env.catalog, new NameResolver(env).creationSchema(name).id, name.name);
}

/** Undefined when IF NOT EXISTS finds the name taken. */
async function createTarget(
  { into, if_not_exists: ifNotExists }: CreateTableAsStmt,
  kept: Partial<TableDidget>,
  columns: readonly Field[],
  context: StatementContext,
): Promise<Table | undefined> {
  const { env } = context;
  const place = await placeRelation(into!.rel!, env, { ifNotExists });
  if (!place) return undefined;
  const extras = {
    unlogged: into!.rel!.relpersistence === 'u' || undefined,
    options: relationOptions(into!.options),
    onCommit: onCommitAction(into!.onCommit, place, env),
  };
  const before = env.catalog;
  const table = await createTable({ ...place, ...kept, ...extras }, columns, context);
  checkFeatureOptions(table, context);
  await remoteTablesOf(context)?.afterDefinition(before, context);
  return currentTable(table.id, env);
}

/** Whether the rows come from EXECUTE, or from a query that also writes. */
function isStatement({ query, objtype, into }: CreateTableAsStmt): boolean {
  const ctes = nodesAs(nodeAs(query, 'SelectStmt')?.withClause?.ctes, 'CommonTableExpr');
  const writes = ctes.some(({ ctequery }) => !('SelectStmt' in ctequery!));
  return 'ExecuteStmt' in query! || (writes && objtype === 'OBJECT_TABLE' && !into!.skipData);
}

async function fromStatement(statement: CreateTableAsStmt, context: StatementContext): Promise<StatementResult> {
  const { env } = context;
  const { rel, colNames, skipData } = statement.into!;
  const command = 'CREATE TABLE AS';
  await context.beginWrite(command, { temporary: namesTemporary(rel!, env) });
  if (!(await placeRelation(rel!, env, { ifNotExists: statement.if_not_exists }))) return { tag: command };
  const { rows } = await context.run(statement.query!);
  if (!rows) throw new PgError('wrong_object_type', 'prepared statement is not a SELECT');
  context.onEnd(() => rows.stream.close());
  const columns = namedColumns(rows.columns, colNames, TOO_MANY_NAMES);
  const batches: Row[][] = [];
  for (let batch; !skipData && (batch = await rows.stream.next());) batches.push(batch.rows());
  const table = (await createTarget(statement, {}, columns, context))!;
  if (skipData) return { tag: command };
  const stage = await env.transaction.load(
    table.columns.map(({ type }, i) => ({ name: `s${i}`, type })),
    () => batches,
  );
  return { tag: `SELECT ${await insertRows(table, columns, stage, context, false)}` };
}

async function run(statement: CreateTableAsStmt, context: StatementContext): Promise<StatementResult> {
  const { env } = context;
  const { rel, colNames, skipData } = statement.into!;
  const command = statement.objtype === 'OBJECT_MATVIEW' ? 'CREATE MATERIALIZED VIEW' : 'CREATE TABLE AS';
  const { query } = bindQuery(statement.query!, env, context.parameterTypes);
  const kept = origin(statement, query, context);
  const columns = namedColumns(query.columns, colNames, TOO_MANY_NAMES);

  const [{ version }, started] = [env.catalog, Date.now()];
  const local = skipData || env.readOnly || isTaken(statement, env) ? query : await loadForeignSources(query, context);
  await context.beginWrite(statement.is_select_into ? 'SELECT INTO' : command, {
    temporary: namesTemporary(rel!, env),
  });
  const isStale = env.catalog.version !== version && (readsSource(local, 'table') || !kept.pulledFrom);
  if (isStale) return run(statement, context);

  const table = await createTarget(statement, kept, columns, context);
  if (!table) return { tag: command };
  if (skipData) return { tag: command };
  const rows = await insertRows(table, columns, local, context, false);
  for (const hook of hooksOf(context, 'tableFromQuery')) await hook.filled(table, started, rows, env);
  return { tag: `SELECT ${rows}` };
}

export const createTableAsHandler: StatementHandler<CreateTableAsStmt> = {
  describe: ({ query }, env, declared) => ({
    parameterTypes: 'ExecuteStmt' in query! ? [] : bindStatement(query!, env, declared).parameterTypes,
  }),
  run: (statement, context) => (isStatement(statement) ? fromStatement : run)(statement, context),
};
