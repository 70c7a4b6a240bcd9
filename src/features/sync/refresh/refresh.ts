import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../../catalog/name-resolver.js';
import { isTemporary } from '../../../commands/ddl/definition.js';
import { currentTable } from '../../../commands/ddl/tables/edit.js';
import { Draft } from '../../../commands/foreign/draft.js';
import { shownName } from '../../../commands/foreign/own-sql.js';
import { isTable, type Table } from '../../../didgets/catalog.js';
import { addMarker } from '../../../didgets/markers.js';
import { requireOwner } from '../../../didgets/privileges.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { procedure } from '../../../executor/define-routine.js';
import type { StatementContext } from '../../../executor/statement.js';
import { SourceSet } from '../../../planner/rewrite/pushdown/source-set.js';
import { parseQualifiedName } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { addFailureMarkers } from '../../workflows/failure-markers.js';
import { progressReporter, summarize } from '../progress.js';
import { addColumns, allowNulledDates } from './adapt-table.js';
import { withoutCopiedReferences } from './lift-references.js';
import { lastPull, pullMarker } from './markers.js';
import { pull, type Pull } from './pull.js';
import { replaceRows } from './replace-rows.js';

/** didgets.refresh. */
export const refreshRoutine = procedure(
  'didgets.refresh(name text, complete bool = false, progress bool = false)',
  {},
  refreshProcedure,
);

async function refreshProcedure(
  context: StatementContext,
  name: string | null,
  complete: boolean | null,
  progress: boolean | null,
): Promise<void> {
  if (name === null) throw new PgError('null_value_not_allowed', 'the name to refresh must not be null');
  await refreshTables(tablesNamed(name, context.env), context, {
    complete: complete === true,
    progress: progress === true,
  });
}

function tablesNamed(text: string, env: Environment): Table[] {
  const resolver = new NameResolver(env);
  const name = qualifiedName(parseQualifiedName(text));
  const found = resolver.findRelation(name);
  const schema = name.schema === undefined ? resolver.findSchema(name.name) : undefined;
  if (!found && !schema) throw new PgError('undefined_table', `there is no table or schema "${text}"`);
  const tables = (found ? [found.oid] : env.catalog.children(schema!.oid).map(({ id }) => id))
    .flatMap((id) => env.catalog.relation(id) ?? [])
    .filter((relation): relation is Table => isTable(relation) && relation.record.pulledFrom !== undefined);
  if (tables.length > 0) return tables;
  const message = found
    ? `"${name.name}" is not a table that was pulled from a source`
    : `schema "${name.name}" has no table that was pulled from a source`;
  throw new PgError('wrong_object_type', message, {
    hint: 'Make one with didgets import, or with CREATE TABLE AS from a foreign table.',
  });
}

/** Pulls every table from one snapshot of each source, and only then waits for the write lock and publishes all. */
export async function refreshTables(
  tables: readonly Table[],
  context: StatementContext,
  { complete = false, progress = false } = {},
): Promise<void> {
  const { env } = context;
  for (const { record } of tables) requireOwner(env.catalog, env.user.id, record);
  if (env.readOnly) await context.beginWrite('didgets.refresh()');
  const [started, draft, report] = [Date.now(), new Draft(env), progressReporter(env, progress)];
  const tell = (phase: 'read' | 'publish' | 'done', index: number, rows: number): void => {
    const { schema, name, record } = tables[index];
    const estimate = lastPull(env.catalog, record, true)?.rows;
    report({ phase, table: shownName(schema.name, name), rows, estimate, position: index + 1, of: tables.length });
  };
  try {
    const pulls: (Pull & { warnings: string[] })[] = [];
    await SourceSet.during(context, async (sources) => {
      for (const [index, table] of tables.entries()) {
        tell('read', index, 0);
        const pulled = await pull(table, complete, {
          context,
          sources,
          draft,
          onRows: (count) => tell('read', index, count),
        });
        pulls.push({ ...pulled, warnings: sources.takeWarnings() });
      }
    });

    await context.beginWrite('didgets.refresh()', {
      temporary: tables.every(({ record }) => isTemporary(env, record)) && draft.isEmpty,
    });
    if (pulls.some(({ table }) => hasChanged(table, env))) throw new StaleCatalog();
    await draft.publish();
    // Of two refreshes at once, the one that started later has the newer rows, whichever ends first.
    const newest = pulls.filter(({ table }) => (lastPull(env.catalog, table.record)?.started ?? 0) <= started);
    const warn = (message: string): void => {
      env.notice({ severity: 'WARNING', message });
      for (const { warnings } of newest) warnings.push(message);
    };
    await withoutCopiedReferences(
      newest.map(({ table }) => currentTable(table.id, env)),
      context,
      warn,
      async () => {
        for (const pulled of newest) {
          tell('publish', pulls.indexOf(pulled), pulled.rows.rowCount);
          await addColumns(pulled, env);
          if (pulled.warnings.length > 0) await allowNulledDates(pulled, context);
          await replaceRows(currentTable(pulled.table.id, env), pulled, context);
        }
      },
    );
    for (const { table, rows, partial, warnings } of newest) {
      const outcome = { rows: rows.rowCount, detail: warnings.join('\n') || undefined };
      await addMarker(env.transaction, pullMarker(table.record, partial ? 'increment' : 'refresh', started, outcome));
    }
    pulls.forEach(({ rows }, index) => tell('done', index, rows.rowCount));
    if (!progress)
      summarize(
        env,
        'refreshed',
        pulls.map(({ rows }) => rows.rowCount),
      );
  } catch (error) {
    if (error instanceof StaleCatalog) throw error;
    const outcome = { error: (error as Error).message };
    addFailureMarkers(
      context,
      tables.map(({ record }) => pullMarker(record, 'refresh', started, outcome)),
    );
    throw error;
  }
}

/** Whether rows that were read for the table as it was would no longer fit it. */
function hasChanged(table: Table, env: Environment): boolean {
  const shape = ({ record, columns, indexes }: Table): string => JSON.stringify([record.version, columns, indexes]);
  return !env.catalog.get(table.id) || shape(table) !== shape(currentTable(table.id, env));
}
