/** The reading half of a refresh. It needs no lock here. */

import { Draft } from '../../../commands/foreign/draft.js';
import type { SourceConnection, SourceTarget } from '../../../connectors/connector.js';
import { SourceIsFull } from '../../../connectors/dial.js';
import { isTransient } from '../../../connectors/watchdog.js';
import type { Table } from '../../../didgets/catalog.js';
import type { SetDidget } from '../../../didgets/records.js';
import type { StatementContext } from '../../../executor/statement.js';
import { SourceSet, sourceTarget } from '../../../planner/rewrite/pushdown/source-set.js';
import { PgError } from '../../../types/pg-error.js';
import { readNewTables, type NewTables } from '../import/new-tables.js';
import { isRefusal, pause } from '../import/read-source.js';
import { pull, type Pull } from './pull.js';

const ATTEMPTS = 3;

export interface CopiesRead {
  readonly pulls: readonly (Pull & { readonly warnings: string[] })[];
  /** The copies that keep their old rows, since their source refuses to be read. */
  readonly stale: readonly { readonly table: Table; readonly cause: string }[];
  readonly gained: readonly NewTables[];
  readonly draft: Draft;
}

export interface RefreshReading {
  readonly complete: boolean;
  /** Set when a whole schema is refreshed. One table that cannot be read then does not stop the others. */
  readonly schema?: SetDidget;
  onRows(table: Table, count: number): void;
}

/** After a transient failure it starts again, so that all the rows are still from one snapshot of each source. */
export async function readCopies(
  tables: readonly Table[],
  reading: RefreshReading,
  context: StatementContext,
): Promise<CopiesRead> {
  const failures: PgError[] = [];
  for (;;) {
    try {
      return await SourceSet.during(context, (sources) => readOnce(tables, reading, sources, context));
    } catch (error) {
      // A source that cannot be reached at all is not waited for.
      if (!isTransient(error) || (error.code === '08001' && failures.length === 0 && !(error instanceof SourceIsFull)))
        throw error;
      if (failures.push(error) === ATTEMPTS) throw failures[0];
      context.env.notice({ severity: 'NOTICE', message: `trying again: ${error.message}` });
      await pause(failures.length, context.env.signal);
    }
  }
}

async function readOnce(
  tables: readonly Table[],
  reading: RefreshReading,
  sources: SourceSet,
  context: StatementContext,
): Promise<CopiesRead> {
  const { complete, schema, onRows } = reading;
  const [draft, pulls, stale] = [
    new Draft(context.env),
    [] as CopiesRead['pulls'][number][],
    [] as CopiesRead['stale'][number][],
  ];
  const held = await holdSources(tables, sources, context);
  let firstRefusal: PgError | undefined;
  for (const table of tables) {
    onRows(table, 0);
    try {
      const pulled = await pull(table, complete, { context, sources, draft, onRows: (count) => onRows(table, count) });
      pulls.push({ ...pulled, warnings: sources.takeWarnings() });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      firstRefusal ??= withHint(error);
      if (!schema) throw firstRefusal;
      stale.push({ table, cause: error.message });
    }
  }
  // A view may have read further tables, through functions.
  for (const connection of held) await connection.hold([]);
  const gained = schema ? await readNewTables(schema, sources, context) : [];
  if (firstRefusal && pulls.length + gained.length === 0) throw firstRefusal;
  return { pulls, stale, gained, draft };
}

/** Holds all the tables before any is read, while the snapshot can still be renewed. */
async function holdSources(
  tables: readonly Table[],
  sources: SourceSet,
  { env }: StatementContext,
): Promise<SourceConnection[]> {
  const targets = new Map<SourceConnection, SourceTarget[]>();
  for (const { record } of tables) {
    for (const { id } of record.pulledFrom!.dependencies) {
      const view = env.catalog.get(id);
      if (view?.type !== 'view' || view.subtype !== 'connector') continue;
      const connection = await sources.connection(env.catalog.require(view.connector, 'connector'), record.owner);
      targets.set(connection, [
        ...(targets.get(connection) ?? []),
        sourceTarget(view.name, view.options ?? {}, connection),
      ]);
    }
  }
  for (const [connection, list] of targets)
    await connection.hold([...new Map(list.map((each) => [JSON.stringify(each), each])).values()]);
  return [...targets.keys()];
}

function withHint(error: PgError): PgError {
  if (error.code !== '42P01') return error;
  const hint =
    'The copy keeps its rows. Drop it, or give its foreign table the new name with ALTER FOREIGN TABLE ... OPTIONS (SET table_name ...).';
  return new PgError({ code: error.code }, error.message, { ...error.fields, hint });
}
