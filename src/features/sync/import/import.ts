/** didgets.import: plans, reads every table without a lock here, and then makes all the copies in one transaction. */

import { shownName } from '../../../commands/foreign/own-sql.js';
import { requireWrapperUsage } from '../../../commands/foreign/servers.js';
import type { SourceUrl } from '../../../connectors/source-address.js';
import { addMarker } from '../../../didgets/markers.js';
import type { ConnectorDidget } from '../../../didgets/records.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { procedure } from '../../../executor/define-routine.js';
import type { StatementContext } from '../../../executor/statement.js';
import { PgError } from '../../../types/pg-error.js';
import { addFailureMarkers } from '../../workflows/failure-markers.js';
import { importAndFollow } from '../follow/import-and-follow.js';
import { progressReporter, summarize, type Progress } from '../progress.js';
import { pullMarker } from '../refresh/markers.js';
import { periodOf } from '../refresh/options.js';
import { setSchedule } from '../refresh/schema-schedule.js';
import { defaultServerName, importSourceOf, withUrl } from '../source-tables.js';
import type { CopiedTable } from './copy.js';
import { addExtras } from './extras.js';
import { defineServer } from './foreign-tables.js';
import { addKeys, type MadeTable } from './keys.js';
import { rememberImport } from './new-tables.js';
import { importOptions, type ImportOptions } from './options.js';
import { planImport, type PlannedTable } from './plan.js';
import { publishTables, replacedTable } from './publish.js';
import { SourceReader, type SourceRead, type WithConnection } from './read-source.js';

export interface Imported {
  readonly server: ConnectorDidget;
  readonly made: MadeTable[];
  /** With the folded tables. */
  readonly copied: CopiedTable[];
}

export const importRoutine = procedure(
  'didgets.import(url text, schema text = null, tables text[] = null, name text = null, source_schema text = null, fold text[] = null, replace bool = false, keep_case bool = false, tinyint_as_boolean bool = false, progress bool = false, exclude text[] = null, filters jsonb = null, columns jsonb = null, including text[] = null, match_keys bool = false, strict bool = false, dry_run bool = false, jobs int4 = 1, refresh_every text = null, follow bool = false)',
  {},
  async (
    context,
    text,
    schema,
    tables,
    name,
    sourceSchema,
    fold,
    replace,
    keepCase,
    tinyintAsBoolean,
    progress,
    ...later
  ) => {
    const [exclude, filters, columns, including, matchKeys, strict, dryRun, jobs, refreshEvery, follow] = later;
    const options = importOptions({
      ...{ schema, tables, name, sourceSchema, fold, replace, keepCase, tinyintAsBoolean },
      ...{ exclude, filters, columns, including, matchKeys, strict, dryRun, jobs, refreshEvery },
    });
    if (!text)
      throw new PgError('invalid_parameter_value', 'the URL and the names for an import must not be null or empty');
    periodOf('refresh_every', options.refreshEvery);
    const url = importSourceOf(text, context);
    requireWrapperUsage(context.env, url.kind);
    if (options.dryRun) return dryRunImport(url, options, progress === true, context);
    if (context.env.readOnly) await context.beginWrite('didgets.import()');
    const run = (withConnection?: WithConnection): Promise<Imported> =>
      importSource(url, options, progress === true, context, withConnection);
    await markingFailure(url, context, () => (follow ? importAndFollow(url, options, context, run) : run()));
  },
);

async function markingFailure(url: SourceUrl, context: StatementContext, work: () => Promise<unknown>): Promise<void> {
  const { database, user } = context.env;
  const marker = {
    subtype: 'import',
    name: defaultServerName(url),
    parent: database.id,
    owner: user.id,
    started: Date.now(),
  };
  try {
    await work();
  } catch (error) {
    if (!(error instanceof StaleCatalog))
      addFailureMarkers(context, [{ ...marker, finished: Date.now(), error: (error as Error).message }]);
    throw error;
  }
}

function progressOf(
  phase: Progress['phase'],
  table: PlannedTable,
  rows: number,
  plan: readonly PlannedTable[],
): Progress {
  const { schema, name, source } = table;
  const position = plan.findIndex((other) => other.schema === schema && other.name === name) + 1;
  return { phase, table: shownName(schema, name), rows, estimate: source.estimatedRows, position, of: plan.length };
}

function readSource(
  url: SourceUrl,
  options: ImportOptions,
  progress: boolean,
  context: StatementContext,
  given?: WithConnection,
): Promise<SourceRead> {
  const report = progressReporter(context.env, progress);
  const reader = new SourceReader(
    {
      options,
      ownsSnapshot: given === undefined,
      withConnection: given ?? ((work) => withUrl(url, context, work)),
      async plan(connection, env, leaveOut) {
        const plan = await planImport(connection, options, env, leaveOut);
        for (const table of plan) if (!table.foldedBy) replacedTable(table, options.replace ?? false, env);
        return plan;
      },
      onRows: (table, count, plan) => report(progressOf('read', table, count, plan)),
    },
    context.env,
  );
  return reader.read();
}

async function dryRunImport(
  url: SourceUrl,
  options: ImportOptions,
  progress: boolean,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const { plan, leftOut } = await readSource(url, options, progress, context);
  const report = progressReporter(env, progress);
  for (const table of plan) {
    const { source, columns, foldedBy } = table;
    const estimate = Math.round(source.estimatedRows ?? 0);
    const planned = progressOf('planned', table, estimate, plan);
    const note = `from ${source.schema}.${source.name}${foldedBy ? `, folded into ${foldedBy.references.name}` : ''}: ${columns.map(({ name }) => name).join(', ')}`;
    if (progress) report({ ...planned, note });
    else
      env.notice({
        severity: 'NOTICE',
        message: `would import "${planned.table}"${estimate > 0 ? `, about ${estimate} rows,` : ''} ${note}`,
      });
  }
  summarize(
    env,
    { verb: 'would import', rowCounts: plan.map(({ source }) => Math.round(source.estimatedRows ?? 0)), leftOut },
    progress,
  );
}

/** With `withConnection`, every row is read through the connection that it gives, and nothing is tried again. */
export async function importSource(
  url: SourceUrl,
  options: ImportOptions,
  progress: boolean,
  context: StatementContext,
  withConnection?: WithConnection,
): Promise<Imported> {
  const { env } = context;
  const [started, report] = [Date.now(), progressReporter(env, progress)];
  const { plan, copied, leftOut } = await readSource(url, options, progress, context, withConnection);
  if (copied.length === 0)
    throw new PgError('fdw_error', `"${leftOut.at(-1)!.name}" cannot be imported: ${leftOut.at(-1)!.cause}`);

  await context.beginWrite('didgets.import()');
  const server = await defineServer(url, context);
  const made = await publishTables(server, copied, options.replace ?? false, context, (table) =>
    report(progressOf('publish', table, table.rows.rowCount, plan)),
  );
  await addKeys(made, options.keepCase ?? false, context);
  await addExtras(made, options, context);
  await rememberImport(server, options, copied, env);
  if (options.refreshEvery !== undefined) {
    for (const name of new Set(made.map(({ schema }) => schema))) await setSchedule(name, options.refreshEvery, env);
  }
  for (const table of made) {
    const outcome = { rows: table.rows.rowCount, detail: table.warnings.join('\n') || undefined };
    await addMarker(env.transaction, pullMarker(env.catalog.require(table.id, 'table'), 'import', started, outcome));
    report(progressOf('done', table, table.rows.rowCount, plan));
  }
  summarize(env, { verb: 'imported', rowCounts: made.map(({ rows }) => rows.rowCount), leftOut }, progress);
  return { server, made, copied };
}
