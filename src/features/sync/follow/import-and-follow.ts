/** An import from a snapshot whose place in the source's log is known, so that following goes on from just there. */
import type { Environment } from '../../../catalog/environment.js';
import { currentTable } from '../../../commands/ddl/tables/edit.js';
import { connectToSource } from '../../../connectors/connect.js';
import type { SourceConnection } from '../../../connectors/connector.js';
import { tableId, type LogSource, type Shapes, type TableShape } from '../../../connectors/replication/log-source.js';
import { openLog } from '../../../connectors/replication/open-log.js';
import type { SourceAddress, SourceUrl } from '../../../connectors/source-address.js';
import type { FollowScope } from '../../../didgets/following.js';
import type { ConnectorDidget } from '../../../didgets/records.js';
import type { StatementContext } from '../../../executor/statement.js';
import { unsupported } from '../../../types/pg-error.js';
import { isPattern } from '../import/choose-tables.js';
import type { CopiedTable } from '../import/copy.js';
import { existingServer } from '../import/foreign-tables.js';
import type { MadeTable } from '../import/keys.js';
import { planImport, type ImportOptions } from '../import/plan.js';
import { urlAddress } from '../source-tables.js';
import { writeBookmark } from './bookmark.js';
import { copyOf, followedCopies, type Copy } from './copies.js';
import { enrol, markCopied, newSubscriptionName, subscribe, tellIfScheduled } from './enrol.js';
import { holdFollower } from './followers.js';
import { fillCopy } from './recopy/fill-copy.js';
import { addSourceKeys } from './recopy/keys.js';
import { keepFoldedRows } from './recopy/make-copy.js';

interface Imported {
  readonly server: ConnectorDidget;
  readonly made: readonly MadeTable[];
  readonly copied: readonly CopiedTable[];
}

type WithConnection = <Result>(work: (connection: SourceConnection) => Promise<Result>) => Promise<Result>;
type RunImport = (withConnection?: WithConnection) => Promise<Imported>;

const CLEAN_UP_MS = 10_000;

export async function importAndFollow(
  url: SourceUrl,
  options: ImportOptions,
  context: StatementContext,
  runImport: RunImport,
): Promise<void> {
  const { env } = context;
  const partial = Object.entries({ filters: options.filters, columns: options.columns, match_keys: options.matchKeys });
  const [given] = partial.find(([, value]) => value) ?? [];
  if (given)
    throw unsupported(`following an import that has "${given}"`, {
      hint: 'Follow whole tables, and make views of them.',
    });
  const address = urlAddress(url);
  const server = existingServer(url, env);
  const subscription = server?.subscription;
  const name = subscription?.name ?? newSubscriptionName();
  const log = await openLog(address, name, env.signal);
  try {
    const { ids, schemas } = await chosenTables(address, options, env);
    const chosen = (shapes: Shapes): TableShape[] => ids.flatMap((id) => shapes.get(id) ?? []);
    const shapes = await log.shapes(schemas);
    await log.requireReady(chosen(shapes));
    const enrolAll = (imported: Imported): Promise<Copy[]> =>
      enrolImport(imported, name, scopesOf(address, options), shapes, context);
    if (subscription) {
      // The stream has a position of its own, so the follower lines these up with it by reading them once more.
      await holdFollower(server.id, context);
      env.transaction.replica = true;
      await enrolAll(await runImport());
      return;
    }
    const giveUp = (): Promise<void> => removeFromSource(address, name, context);
    try {
      const hasChanged = await log.publish(chosen(shapes).filter(({ unfollowable }) => unfollowable === undefined));
      await importSnapshot(log, hasChanged ? await log.shapes(schemas) : shapes, runImport, enrolAll, context);
    } catch (error) {
      await giveUp();
      throw error;
    }
    context.afterRollback(() => void giveUp());
  } finally {
    env.transaction.replica = false;
    log.close();
  }
}

/** The import itself plans again, and tells the user what it finds. */
async function chosenTables(
  address: SourceAddress,
  options: ImportOptions,
  env: Environment,
): Promise<{ ids: string[]; schemas: string[] }> {
  const quiet = Object.create(env, { notice: { value: () => {} } }) as Environment;
  const connection = await connectToSource(address, env.signal);
  const plan = await planImport(connection, options, quiet).finally(() => connection.close());
  return {
    ids: plan.map(({ source }) => tableId(source)),
    schemas: [...new Set(plan.map(({ source }) => source.schema))],
  };
}

/** New tables arrive unless the import named each of its tables. */
function scopesOf({ kind, database }: SourceAddress, options: ImportOptions): FollowScope[] {
  const {
    schema,
    exclude,
    keepCase,
    tinyintAsBoolean,
    sourceSchema = kind === 'mysql' ? database : undefined,
  } = options;
  const tables = options.tables?.filter(isPattern);
  return tables?.length === 0 ? [] : [{ sourceSchema, schema, tables, exclude, keepCase, tinyintAsBoolean }];
}

async function enrolImport(
  { server, made }: Imported,
  name: string,
  scopes: readonly FollowScope[],
  shapes: Shapes,
  context: StatementContext,
): Promise<Copy[]> {
  const { env } = context;
  const copies: Copy[] = [];
  for (const { id } of made) {
    const copy = copyOf(currentTable(id, env), env.catalog)!;
    copies.push(copy, ...(await keepFoldedRows(copy, context)));
  }
  for (const copy of copies) await enrol(copy, env);
  await subscribe(server.id, name, scopes, shapes, env);
  for (const copy of copies)
    if (shapes.has(copy.id) && !copy.table.record.following?.folded) tellIfScheduled(copy, shapes.get(copy.id)!, env);
  return copies;
}

async function importSnapshot(
  log: LogSource,
  shapes: Shapes,
  runImport: RunImport,
  enrolAll: (imported: Imported) => Promise<Copy[]>,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const asOf = Date.now();
  const snapshot = await log.snapshot();
  try {
    const imported = await runImport((work) => work(snapshot.connection));
    const server = imported.server.id;
    const fresh = new Map(imported.copied.map((table) => [tableId(table.source), table]));
    const overlap = await snapshot.overlap([...fresh.keys()].flatMap((id) => shapes.get(id) ?? []));
    const copies = await enrolAll(imported);

    env.transaction.replica = true;
    const folded = copies.filter(({ table }) => table.record.following?.folded);
    for (const copy of folded) await fillCopy(copy, fresh.get(copy.id)!, () => {}, context);
    const sources = new Map(folded.map(({ id }) => [id, fresh.get(id)!.source]));
    await addSourceKeys(server, fresh, sources, context);
    for (const copy of followedCopies(env.catalog, server)) {
      const shape = shapes.get(copy.id);
      if (shape && copy.table.record.following!.folded) tellIfScheduled(copy, shape, env);
      if (shape) await markCopied(copy.table.id, shape, env);
    }
    await writeBookmark(context, server, { ...snapshot.start, overlap, asOf });
    await snapshot.keepLog();
  } finally {
    await snapshot.close();
  }
}

/** With a connection of its own, since the statement's may have been cancelled. */
async function removeFromSource(address: SourceAddress, name: string, { session }: StatementContext): Promise<void> {
  const log = await openLog(address, name, AbortSignal.timeout(CLEAN_UP_MS));
  try {
    await log.remove();
  } catch (error) {
    const message = `publication and slot "${name}" may be left on the source: ${(error as Error).message}`;
    session.sessions.log('follow_warning', { server: address.name, message });
  } finally {
    log.close();
  }
}
