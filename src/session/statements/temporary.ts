import { TEMPORARY_SCHEMA } from '../../catalog/name-resolver.js';
import type { Catalog, Table } from '../../didgets/catalog.js';
import type { Didget, TableDidget } from '../../didgets/records.js';
import { parseOwn } from '../../planner/parse/parse.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { constraintCompiler } from '../../executor/index.js';
import type { StatementContext } from '../../executor/statement.js';

function temporaryObjects(catalog: Catalog): Didget[] {
  return catalog.children(0).flatMap(({ id, subtype }) => {
    const schema = subtype === 'database' ? catalog.find(id, TEMPORARY_SCHEMA, 'set') : undefined;
    return schema ? catalog.children(schema.id) : [];
  });
}

function tablesWithActions(catalog: Catalog): TableDidget[] {
  return temporaryObjects(catalog)
    .filter((record) => record.type === 'table')
    .filter(({ onCommit }) => onCommit);
}

export async function runOnCommitActions(context: StatementContext): Promise<void> {
  const { transaction } = context.env;
  const tables = tablesWithActions(transaction.catalog);
  if (tables.length > 0) await transaction.deferConstraints('all', false);
  for (const { id, name, onCommit } of tables) {
    if (onCommit === 'drop')
      await context.run(parseOwn(`DROP TABLE ${TEMPORARY_SCHEMA}.${quoteIdentifier(name)} CASCADE`));
    else
      await transaction.write(
        [{ op: 'truncate', table: transaction.catalog.relation(id) as Table }],
        constraintCompiler(context),
      );
  }
}

export async function dropTemporaryObjects({ env }: StatementContext): Promise<void> {
  const ids = temporaryObjects(env.catalog).map(({ id }) => id);
  if (ids.length > 0) await env.transaction.remove(...ids);
}
