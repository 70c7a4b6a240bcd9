import { shownName } from '../../../commands/foreign/own-sql.js';
import { requireWrapperUsage } from '../../../commands/foreign/servers.js';
import { parseSourceUrl, type SourceUrl } from '../../../connectors/source-address.js';
import { addMarker } from '../../../didgets/markers.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { procedure } from '../../../executor/define-routine.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { CallSite } from '../../../functions/registry/routine.js';
import { PgError } from '../../../types/pg-error.js';
import { addFailureMarkers } from '../../workflows/failure-markers.js';
import { progressReporter, summarize, type Progress } from '../progress.js';
import { pullMarker } from '../refresh/markers.js';
import { defaultServerName, withUrl } from '../source-tables.js';
import { copyTable, type CopiedTable } from './copy.js';
import { addKeys } from './keys.js';
import { planImport, type ImportOptions, type PlannedTable } from './plan.js';
import { publishTables, replacedTable } from './publish.js';

type Text = string | null;
type Flag = boolean | null;

/** didgets.import. */
export const importRoutine = procedure(
  'didgets.import(url text, schema text = null, tables text[] = null, name text = null, source_schema text = null, fold text[] = null, replace bool = false, keep_case bool = false, tinyint_as_boolean bool = false, progress bool = false)',
  {},
  importProcedure,
);

async function importProcedure(
  context: StatementContext,
  ...args: [Text, Text, readonly Text[] | null, Text, Text, readonly Text[] | null, Flag, Flag, Flag, Flag, CallSite]
): Promise<void> {
  const [text, schema, tables, name, sourceSchema, fold, replace, keepCase, tinyintAsBoolean, progress] = args;
  if ([text, schema, name].includes('') || text === null || tables?.includes(null) || fold?.includes(null)) {
    throw new PgError('invalid_parameter_value', 'the URL and the names for an import must not be null or empty');
  }
  const given = Object.entries({ schema, tables, name, sourceSchema, fold, replace, keepCase, tinyintAsBoolean });
  const options: ImportOptions = Object.fromEntries(given.filter(([, value]) => value !== null));
  const { env } = context;
  const [url, started] = [parseSourceUrl(text), Date.now()];
  requireWrapperUsage(env, url.kind);
  if (env.readOnly) await context.beginWrite('didgets.import()');
  try {
    await importSource(url, options, progress === true, context);
  } catch (error) {
    const marker = {
      subtype: 'import',
      name: defaultServerName(url),
      parent: env.database.id,
      owner: env.user.id,
      started,
    };
    if (!(error instanceof StaleCatalog))
      addFailureMarkers(context, [{ ...marker, finished: Date.now(), error: (error as Error).message }]);
    throw error;
  }
}

/** Stages every table from one snapshot, and only then waits for the write lock and makes all in one transaction. */
async function importSource(
  url: SourceUrl,
  options: ImportOptions,
  progress: boolean,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const { replace = false, keepCase = false } = options;
  const [started, report] = [Date.now(), progressReporter(env, progress)];
  let plan: PlannedTable[] = [];
  const tell = (phase: Progress['phase'], { schema, name, source }: PlannedTable, rows: number): void => {
    const position = plan.findIndex((table) => table.source === source) + 1;
    report({ phase, table: shownName(schema, name), rows, estimate: source.estimatedRows, position, of: plan.length });
  };

  const copied: CopiedTable[] = [];
  await withUrl(url, context, async (connection) => {
    plan = await planImport(connection, options, env);
    for (const table of plan) if (!table.foldedBy) replacedTable(table, replace, env);
    for (const table of plan) {
      tell('read', table, 0);
      copied.push(await copyTable(table, connection, env, (count) => tell('read', table, count)));
    }
  });

  await context.beginWrite('didgets.import()');
  const made = await publishTables(url, copied, replace, context, (table) =>
    tell('publish', table, table.rows.rowCount),
  );
  await addKeys(made, keepCase, context);
  for (const table of made) {
    const outcome = { rows: table.rows.rowCount, detail: table.warnings.join('\n') || undefined };
    await addMarker(env.transaction, pullMarker(env.catalog.require(table.id, 'table'), 'import', started, outcome));
    tell('done', table, table.rows.rowCount);
  }
  if (!progress)
    summarize(
      env,
      'imported',
      made.map(({ rows }) => rows.rowCount),
    );
}
