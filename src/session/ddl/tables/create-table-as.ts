import type { CreateTableAsStmt, Node, SelectStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, relationName } from '../../../catalog/name-resolver.js';
import { addMarker } from '../../../didgets/markers.js';
import type { TableDidget } from '../../../didgets/records.js';
import { bindQuery } from '../../../planner/bind/index.js';
import { names, nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { storeQuery } from '../../../planner/stored-sql.js';
import type { Query, Source } from '../../../planner/tree/query.js';
import { transformer } from '../../../planner/tree/traverse.js';
import { PgError } from '../../../types/pg-error.js';
import type { Field } from '../../../types/pg-type.js';
import { loadForeignSources } from '../../foreign/load-foreign.js';
import { pullMarker } from '../../foreign/refresh/markers.js';
import { checkRefreshOptions } from '../../foreign/refresh/options.js';
import { isPlainCopy, originOf } from '../../foreign/refresh/pulled-table.js';
import { insertRows } from '../../queries/index.js';
import type { StatementContext, StatementHandler, StatementResult } from '../../statement.js';
import { isTemporary } from '../definition.js';
import { hasRelation } from '../objects/names.js';
import { namesTemporary, placeRelation } from '../objects/placement.js';
import { relationOptions } from '../options.js';
import { createTable, onCommitAction } from './create-relation.js';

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
  if (parameterTypes.length > 0 || !readsSource(query, 'foreign')) return {};
  return originOf(query, env, isPlainCopy(query) && selectsEverything(nodeAs(node, 'SelectStmt')!));
}

/** Whether the statement is sure to make nothing, so that no rows need be fetched for it. */
function isTaken({ into }: CreateTableAsStmt, env: Environment): boolean {
  if (namesTemporary(into!.rel!, env)) return false;
  const name = relationName(into!.rel!);
  return hasRelation(env.catalog, new NameResolver(env).creationSchema(name).id, name.name);
}

async function run(statement: CreateTableAsStmt, context: StatementContext): Promise<StatementResult> {
  const { env } = context;
  const { rel, colNames, skipData, options } = statement.into!;
  const command = statement.objtype === 'OBJECT_MATVIEW' ? 'CREATE MATERIALIZED VIEW' : 'CREATE TABLE AS';
  const { query } = bindQuery(statement.query!, env, context.parameterTypes);
  const kept = origin(statement, query, context);
  const columns = namedColumns(query.columns, colNames, 'too many column names were specified');

  const [{ version }, started] = [env.catalog, Date.now()];
  const local = skipData || env.readOnly || isTaken(statement, env) ? query : await loadForeignSources(query, context);
  await context.beginWrite(statement.is_select_into ? 'SELECT INTO' : command, {
    temporary: namesTemporary(rel!, env),
  });
  const isStale = env.catalog.version !== version && (readsSource(local, 'table') || !kept.pulledFrom);
  if (isStale) return run(statement, context);

  const place = await placeRelation(rel!, env, { ifNotExists: statement.if_not_exists });
  if (!place) return { tag: command };
  const table = await createTable(
    {
      ...place,
      ...kept,
      options: relationOptions(options),
      onCommit: onCommitAction(statement.into!.onCommit, place, env),
    },
    columns,
    env,
  );
  checkRefreshOptions(table);
  if (skipData) return { tag: command };
  const rows = await insertRows(table, columns, local, context, false);
  if (kept.pulledFrom) await addMarker(env.transaction, pullMarker(table.record, 'import', started, { rows }));
  return { tag: `SELECT ${rows}` };
}

export const createTableAsHandler: StatementHandler<CreateTableAsStmt> = {
  describe: ({ query }, env, parameterTypes) => ({
    parameterTypes: bindQuery(query!, env, parameterTypes).parameterTypes,
  }),
  run,
};
