/** A schema remembers the imports that filled it, so that a refresh can bring the tables that their sources gain. */

import type { Environment } from '../../../catalog/environment.js';
import { hasPrivilege, hasRole } from '../../../didgets/privileges.js';
import type { ConnectorDidget, SetDidget } from '../../../didgets/records.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { SourceSet } from '../../../planner/rewrite/pushdown/source-set.js';
import { isPattern } from './choose-tables.js';
import { addExtras } from './extras.js';
import { addKeys, type MadeTable } from './keys.js';
import type { ImportOptions } from './options.js';
import { planTables, type PlannedTable } from './plan.js';
import { publishTables } from './publish.js';
import { SourceReader, type SourceRead } from './read-source.js';

type Remembered = NonNullable<SetDidget['imports']>[number];

/** The tables that one remembered import has gained, staged. */
export interface NewTables extends SourceRead {
  readonly server: ConnectorDidget;
  readonly remembered: Remembered;
  /** The tables that were imported before, to which the new ones may have foreign keys. */
  readonly earlier: readonly PlannedTable[];
}

/** The options that say which tables are wanted in future, and how. Undefined when the import named each of its tables. */
function lastingOptions(options: ImportOptions, schema: string, isMysql: boolean): ImportOptions | undefined {
  const { exclude, sourceSchema, keepCase, tinyintAsBoolean, including, matchKeys } = options;
  const tables = options.tables?.filter(isPattern);
  if (tables?.length === 0 || options.name !== undefined) return undefined;
  const target = isMysql ? schema : options.schema;
  return { schema: target, tables, exclude, sourceSchema, keepCase, tinyintAsBoolean, including, matchKeys };
}

async function remember(id: number, entry: Remembered, env: Environment): Promise<void> {
  const schema = env.catalog.require(id, 'set');
  const isSame = ({ server, options }: Remembered): boolean => server === entry.server && options === entry.options;
  const others = (schema.imports ?? []).filter((other) => !isSame(other) && env.catalog.get(other.server));
  const seen = [...(schema.imports?.find(isSame)?.seen ?? []), ...entry.seen];
  const distinct = [...new Map(seen.map((name) => [JSON.stringify(name), name])).values()];
  await env.transaction.put({ ...schema, imports: [...others, { ...entry, seen: distinct }] });
}

function namesOf(tables: readonly PlannedTable[]): [string, string][] {
  return tables.map(({ source }) => [source.schema, source.name]);
}

/** `copied` has the folded tables too, which must not come back as tables of their own. */
export async function rememberImport(
  server: ConnectorDidget,
  options: ImportOptions,
  copied: readonly PlannedTable[],
  env: Environment,
): Promise<void> {
  for (const name of new Set(copied.map(({ schema }) => schema))) {
    const lasting = lastingOptions(options, name, server.subtype === 'mysql');
    const seen = namesOf(copied.filter(({ schema }) => schema === name));
    const { id } = env.catalog.find(env.database.id, name, 'set')!;
    if (lasting) await remember(id, { server: server.id, options: JSON.stringify(lasting), seen }, env);
  }
}

/** Reads from the refresh's own snapshot. A table whose copy was dropped here has been seen, and stays away. */
export async function readNewTables(
  schema: SetDidget,
  sources: SourceSet,
  { env }: StatementContext,
): Promise<NewTables[]> {
  const found: NewTables[] = [];
  for (const remembered of schema.imports ?? []) {
    const server = env.catalog.get(remembered.server);
    const mayImport = server?.type === 'connector' && hasRole(env.catalog, env.user.id, server.owner);
    if (!mayImport || !hasPrivilege(env.catalog, env.user.id, schema, 'CREATE')) continue;
    const options = JSON.parse(remembered.options) as ImportOptions;
    const seen = new Set(
      schema
        .imports!.filter((other) => other.server === server.id)
        .flatMap((other) => other.seen.map((name) => JSON.stringify(name))),
    );
    const isSeen = ({ source }: PlannedTable): boolean => seen.has(JSON.stringify([source.schema, source.name]));
    const isTaken = ({ name }: PlannedTable): boolean =>
      env.catalog.find(schema.id, name, 'table', 'view', 'sequence', 'index', 'type') !== undefined ||
      found.some(({ copied }) => copied.some((table) => table.name === name));
    const quiet = Object.create(env, { notice: { value: () => {} } }) as Environment;
    let here: PlannedTable[] = [];
    const reader = new SourceReader(
      {
        options,
        ownsSnapshot: false,
        withConnection: async (work) => work(await sources.connection(server, env.user.id)),
        async plan(connection) {
          const all = await planTables(connection, options, quiet, () => {}, true);
          // Postgres's tables go to schemas of their own names, unless the import named one.
          here = all
            .filter((table) => options.schema !== undefined || table.schema === schema.name)
            .map((table) => ({ ...table, schema: schema.name }));
          const fresh = here.filter((table) => !isSeen(table));
          for (const { name } of fresh.filter(isTaken))
            sources.warn(`"${name}" is new on the source, and is left out: its name is taken here`);
          return fresh.filter((table) => !isTaken(table));
        },
        onRows: () => {},
      },
      env,
    );
    const read = await reader.read();
    if (read.copied.length > 0) found.push({ ...read, server, remembered, earlier: here.filter(isSeen) });
  }
  return found;
}

export async function publishNewTables(
  schema: SetDidget,
  gained: NewTables,
  context: StatementContext,
): Promise<MadeTable[]> {
  const { env } = context;
  const { server, remembered, copied, earlier } = gained;
  const options = JSON.parse(remembered.options) as ImportOptions;
  const made = await publishTables(server, copied, false, context, () => {});
  const parents = earlier.flatMap((table) => {
    const record = env.catalog.find(schema.id, table.name, 'table');
    return record?.pulledFrom ? [{ ...table, id: record.id }] : [];
  });
  await addKeys(made, options.keepCase ?? false, context, parents);
  await addExtras(made, options, context);
  await remember(schema.id, { ...remembered, seen: namesOf(copied) }, env);
  for (const { name } of made)
    env.notice({ severity: 'WARNING', message: `"${name}" is new on the source, and is imported` });
  return made;
}
