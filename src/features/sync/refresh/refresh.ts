import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../../catalog/name-resolver.js';
import { isTemporary } from '../../../commands/ddl/definition.js';
import { currentTable } from '../../../commands/ddl/tables/edit.js';
import { shownName } from '../../../commands/foreign/own-sql.js';
import { isTable, type Table } from '../../../didgets/catalog.js';
import { followsLog } from '../../../didgets/following.js';
import { addMarker } from '../../../didgets/markers.js';
import { requireOwner } from '../../../didgets/privileges.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { procedure } from '../../../executor/define-routine.js';
import type { StatementContext } from '../../../executor/statement.js';
import { parseQualifiedName } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { addFailureMarkers } from '../../workflows/failure-markers.js';
import { publishNewTables } from '../import/new-tables.js';
import { progressReporter, summarize, type Progress } from '../progress.js';
import { addColumns } from './adapt-table.js';
import { refuseMassDeletion } from './deletion-limit.js';
import { withoutCopiedReferences } from './lift-references.js';
import { dropLostRules } from './lost-rules.js';
import { lastPull, pullMarker } from './markers.js';
import { readCopies, type CopiesRead } from './read-copies.js';
import { replaceRows } from './replace-rows.js';

export interface RefreshOptions {
  readonly complete?: boolean;
  readonly progress?: boolean;
  /** Allows it to delete most of a table. */
  readonly force?: boolean;
  /** The id of the schema, when all of it is refreshed. It then gains the tables that its sources have gained. */
  readonly schema?: number;
}

export const refreshRoutine = procedure(
  'didgets.refresh(name text, complete bool = false, progress bool = false, force bool = false)',
  {},
  async (context, name, complete, progress, force) => {
    if (name === null) throw new PgError('null_value_not_allowed', 'the name to refresh must not be null');
    const { tables, schema } = tablesNamed(name, context.env);
    await refreshTables(tables, context, {
      complete: complete === true,
      progress: progress === true,
      force: force === true,
      schema,
    });
  },
);

function tablesNamed(text: string, env: Environment): { tables: Table[]; schema?: number } {
  const resolver = new NameResolver(env);
  const name = qualifiedName(parseQualifiedName(text));
  const found = resolver.findRelation(name);
  const schema = name.schema === undefined ? resolver.findSchema(name.name) : undefined;
  if (!found && !schema) throw new PgError('undefined_table', `there is no table or schema "${text}"`);
  const tables = (found ? [found.oid] : env.catalog.children(schema!.oid).map(({ id }) => id))
    .flatMap((id) => env.catalog.relation(id) ?? [])
    .filter((relation): relation is Table => isTable(relation) && relation.record.pulledFrom !== undefined);
  if (tables.length > 0) return { tables, schema: found ? undefined : schema!.oid };
  const message = found
    ? `"${name.name}" is not a table that was pulled from a source`
    : `schema "${name.name}" has no table that was pulled from a source`;
  throw new PgError('wrong_object_type', message, {
    hint: 'Make one with didgets import, or with CREATE TABLE AS from a foreign table.',
  });
}

/** Reads every table from one snapshot of each source, and only then waits for its locks and publishes all. */
export async function refreshTables(
  given: readonly Table[],
  context: StatementContext,
  options: RefreshOptions = {},
): Promise<void> {
  const { env } = context;
  const { complete = false, progress = false } = options;
  for (const { record } of given) requireOwner(env.catalog, env.user.id, record);
  if (env.readOnly) await context.beginWrite('didgets.refresh()');
  const tables = given.filter(({ name, record }) => {
    if (followsLog(record))
      env.notice({ severity: 'NOTICE', message: `"${name}" follows its source, and needs no refresh` });
    return !followsLog(record);
  });
  if (tables.length === 0) return;
  const [started, report] = [Date.now(), progressReporter(env, progress)];
  const tell = (phase: Progress['phase'], table: Table, rows: number): void => {
    const estimate = lastPull(env.catalog, table.record, true)?.rows;
    report({
      phase,
      table: shownName(table.schema.name, table.name),
      rows,
      estimate,
      position: tables.indexOf(table) + 1 || tables.length,
      of: tables.length,
    });
  };
  const schema = options.schema === undefined ? undefined : env.catalog.require(options.schema, 'set');
  try {
    // The log brings the new tables of a schema that follows it.
    const reading = { complete, schema: schema && tables.length < given.length ? { ...schema, imports: [] } : schema };
    const read = await readCopies(
      tables,
      { ...reading, onRows: (table, count) => tell('read', table, count) },
      context,
    );
    await publish(read, started, options.force ?? false, (table, rows) => tell('publish', table, rows), context);
    const done = read.pulls.map(({ table, rows }) => ({ table, rows: rows.rowCount }));
    for (const gained of read.gained) {
      for (const { id, rows, warnings } of await publishNewTables(schema!, gained, context)) {
        const [table, outcome] = [
          currentTable(id, env),
          { rows: rows.rowCount, detail: warnings.join('\n') || undefined },
        ];
        await addMarker(env.transaction, pullMarker(table.record, 'import', started, outcome));
        done.push({ table, rows: rows.rowCount });
      }
    }
    for (const { table, rows } of done) tell('done', table, rows);
    const leftOut = [
      ...read.stale.map(({ table, cause }) => ({ name: table.name, cause })),
      ...read.gained.flatMap((gained) => gained.leftOut),
    ];
    summarize(env, { verb: 'refreshed', rowCounts: done.map(({ rows }) => rows), leftOut }, progress);
  } catch (error) {
    if (error instanceof StaleCatalog) throw error;
    const outcome = { error: (error as Error).message };
    addFailureMarkers(
      context,
      tables.map(({ record }) => pullMarker(record, 'refresh', started, outcome)),
    );
    throw withConstraintHint(error);
  }
}

async function publish(
  { pulls, stale, gained, draft }: CopiesRead,
  started: number,
  force: boolean,
  onTable: (table: Table, rows: number) => void,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const tables = [...pulls, ...stale].map(({ table }) => table);
  const temporary = tables.every(({ record }) => isTemporary(env, record)) && draft.isEmpty && gained.length === 0;
  await context.beginWrite('didgets.refresh()', { temporary });
  await env.transaction.lockForWriting(pulls.map(({ table }) => ({ table, op: 'update' })));
  if (tables.some((table) => hasChanged(table, env))) throw new StaleCatalog();
  await draft.publish();
  // Of two refreshes at once, the one that started later has the newer rows, whichever ends first.
  const newest = pulls.filter(({ table }) => (lastPull(env.catalog, table.record)?.started ?? 0) <= started);
  const warnOf =
    (affected: typeof newest) =>
    (message: string): void => {
      env.notice({ severity: 'WARNING', message });
      for (const { warnings } of affected) warnings.push(message);
    };
  for (const pulled of newest) {
    await addColumns(pulled, env);
    await dropLostRules(pulled.table, pulled.lost, warnOf([pulled]), context);
  }
  await withoutCopiedReferences(
    newest.map(({ table }) => currentTable(table.id, env)),
    context,
    warnOf(newest),
    async () => {
      for (const pulled of newest) {
        const table = currentTable(pulled.table.id, env);
        onTable(pulled.table, pulled.rows.rowCount);
        await replaceRows(
          table,
          pulled,
          context,
          force ? undefined : (deleted, before) => refuseMassDeletion(table, deleted, before),
        );
      }
    },
  );
  for (const { table, rows, partial, warnings } of newest) {
    const outcome = { rows: rows.rowCount, detail: warnings.join('\n') || undefined };
    await addMarker(env.transaction, pullMarker(table.record, partial ? 'increment' : 'refresh', started, outcome));
  }
  for (const { table, cause } of stale) {
    env.notice({ severity: 'WARNING', message: `"${table.name}" keeps its old rows: ${cause}` });
    await addMarker(env.transaction, pullMarker(table.record, 'refresh', started, { error: cause }));
  }
}

function withConstraintHint(error: unknown): unknown {
  if (!(error instanceof PgError) || !error.code.startsWith('23') || error.fields.hint) return error;
  const hint = "The source's rows break a constraint here. Mend them there, or drop the constraint with ALTER TABLE.";
  return new PgError({ code: error.code }, error.message, { ...error.fields, hint });
}

/** Whether rows that were read for the table as it was would no longer fit it. */
function hasChanged(table: Table, env: Environment): boolean {
  const shape = ({ record, columns, indexes }: Table): string => JSON.stringify([record.version, columns, indexes]);
  return !env.catalog.get(table.id) || shape(table) !== shape(currentTable(table.id, env));
}
