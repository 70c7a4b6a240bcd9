/** Changes the type of a column that views read, which ALTER TABLE refuses. The views take the new type too. */
import type { Environment } from '../../../../catalog/environment.js';
import { changeDefinition, typeReference } from '../../../../commands/ddl/tables/edit.js';
import { relationSql, typeSql } from '../../../../commands/foreign/own-sql.js';
import type { Column, Table } from '../../../../didgets/catalog.js';
import type { LocalViewDidget } from '../../../../didgets/records.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { bindStoredQuery } from '../../../../planner/bind/index.js';
import { quoteIdentifier } from '../../../../types/identifiers.js';
import { PgError } from '../../../../types/pg-error.js';
import type { PgType } from '../../../../types/pg-type.js';

function viewsOn(id: number, { catalog }: Environment): LocalViewDidget[] {
  const views = catalog.all('view').filter((view) => view.subtype === 'local');
  return views.filter(({ query }) => query.dependencies.some((dependency) => dependency.id === id));
}

/** Unless `keepsValues`, the column is left NULL, and must allow that. */
export async function retype(
  table: Table,
  column: Column,
  type: PgType,
  keepsValues: boolean,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const views = viewsOn(table.id, env);
  const [name, target] = [quoteIdentifier(column.name), typeSql(type, env.catalog)];
  await env.transaction.put(...views.map((view) => ({ ...view, query: { ...view.query, dependencies: [] } })));
  const using = keepsValues ? `${name}::text::${target}` : 'NULL';
  await context.query(`ALTER TABLE ${relationSql(table)} ALTER COLUMN ${name} TYPE ${target} USING ${using}`);
  await env.transaction.put(...views);
  await retypeViews(table.id, env);
}

/** Gives the views on a relation, and those on them, the types that their queries now have. */
export async function retypeViews(relation: number, env: Environment): Promise<void> {
  for (const view of viewsOn(relation, env)) {
    const types = outputTypes(view, env);
    await changeDefinition(view.id, env, ({ columns }) => ({
      columns: columns.map((column, at) => ({ ...column, type: typeReference(types[at]) })),
    }));
    await retypeViews(view.id, env);
  }
}

function outputTypes({ name, query, owner }: LocalViewDidget, env: Environment): PgType[] {
  try {
    return bindStoredQuery(query, env, owner).query.columns.map(({ type }) => type);
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    const message = `view "${name}" cannot take the type that a column now has on the source: ${error.message}`;
    throw new PgError({ code: error.code }, message, {
      hint: 'Drop the view, and make it again once the copy has caught up.',
    });
  }
}
