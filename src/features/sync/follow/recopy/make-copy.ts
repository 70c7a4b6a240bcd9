/** Empty copies, for a table that is new on the source and for the rows of a folded child. */
import { placeRelation } from '../../../../commands/ddl/objects/placement.js';
import { createTable } from '../../../../commands/ddl/tables/create-relation.js';
import { inferColumns } from '../../../../commands/foreign/infer-columns.js';
import { qualified, relationSql } from '../../../../commands/foreign/own-sql.js';
import type { Environment } from '../../../../catalog/environment.js';
import type { SourceTable } from '../../../../connectors/connector.js';
import type { Relation } from '../../../../didgets/catalog.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { bindQueryAs } from '../../../../planner/bind/index.js';
import { parseOwn } from '../../../../planner/parse/parse.js';
import { foldName, freeName } from '../../../../types/local-names.js';
import type { CopiedTable } from '../../import/copy.js';
import { defineLiveView } from '../../import/foreign-tables.js';
import type { PlannedTable } from '../../import/plan.js';
import { originOf } from '../../refresh/pulled-table.js';
import { copyOf, followedCopies, type Copy } from '../copies.js';
import type { NewTable } from '../survey.js';

function isTaken(schema: string, name: string, { catalog, database }: Environment): boolean {
  const home = catalog.find(database.id, schema, 'set');
  return home !== undefined && catalog.find(home.id, name, 'table', 'view', 'sequence', 'index', 'type') !== undefined;
}

/** `planned` are the other new tables, whose names are taken too. */
export function planNewTable(
  { schema, scope }: NewTable,
  source: SourceTable,
  server: string,
  planned: readonly PlannedTable[],
  env: Environment,
): PlannedTable {
  const places = [schema, `${schema === 'public' ? server : schema}_live`];
  const name = freeName(
    scope.keepCase ? source.name : foldName(source.name),
    (each) =>
      places.some((place) => isTaken(place, each, env)) ||
      planned.some((other) => other.schema === schema && other.name === each),
  );
  return { source, schema, name, columns: inferColumns(name, source.columns, scope, env) };
}

export async function makeNewCopy(fresh: CopiedTable, server: number, context: StatementContext): Promise<Copy> {
  const view = await defineLiveView(fresh, context.env.catalog.require(server, 'connector'), false, context);
  return makeCopy(view, fresh.schema, fresh.name, { server }, context);
}

/** Gives the copy of each child that is folded into `parent`. They lie beside their foreign tables, out of the way. */
export async function keepFoldedRows(parent: Copy, context: StatementContext): Promise<Copy[]> {
  const { env } = context;
  const server = parent.server.id;
  const children: Copy[] = [];
  for (const { view } of parent.folds) {
    const kept = followedCopies(env.catalog, server).find((copy) => copy.view.id === view.id);
    const name = freeName(`${view.name}_rows`, (each) => isTaken(view.schema.name, each, env));
    children.push(kept ?? (await makeCopy(view, view.schema.name, name, { server, folded: true }, context)));
  }
  return children;
}

async function makeCopy(
  view: Relation,
  schema: string,
  name: string,
  following: { server: number; folded?: boolean },
  context: StatementContext,
): Promise<Copy> {
  const { env } = context;
  const targets = view.columns.map((column) => qualified('t', column.name));
  const query = bindQueryAs(parseOwn(`SELECT ${targets.join(', ')} FROM ${relationSql(view)} AS t`), env, env.user.id);
  const place = (await placeRelation({ schemaname: schema, relname: name }, env))!;
  const fields = view.columns.map((column) => ({ name: column.name, type: column.type, comment: column.comment }));
  const record = { ...place, ...originOf(query, env, true), comment: view.record.comment, following };
  return copyOf(await createTable(record, fields, context), env.catalog)!;
}
