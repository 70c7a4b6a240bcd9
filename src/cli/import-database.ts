import { parseSourceUrl } from '../connectors/source-address.js';
import type { ImportFlags } from './commands/import.js';
import { connected } from './connected.js';
import { runPull } from './run-pull.js';

interface DatabaseFlags extends ImportFlags {
  readonly tables?: string[];
  readonly sourceSchema?: string;
  readonly fold?: string[];
  readonly tinyintAsBoolean?: boolean;
  readonly exclude?: string[];
  readonly where?: Record<string, string>;
  readonly columns?: Record<string, string>;
  readonly including?: string[];
  readonly matchKeys?: boolean;
  readonly strict?: boolean;
  readonly dryRun?: boolean;
  readonly jobs?: number;
  readonly refreshEvery?: string;
  readonly follow?: boolean;
}

export async function importDatabase(source: string, flags: DatabaseFlags): Promise<void> {
  const { table, where, columns } = flags;
  // On its own, --table picks the source's table. Beside --tables, it names the copy.
  const [tables, name] = flags.tables ? [flags.tables, table] : [table === undefined ? undefined : [table]];
  const lists = Object.entries(columns ?? {}).map(([owner, names]) => [
    owner,
    names.split(',').map((each) => each.trim()),
  ]);
  const given = Object.entries({
    url: withPassword(source),
    schema: flags.schema,
    tables,
    name,
    source_schema: flags.sourceSchema,
    fold: flags.fold,
    replace: flags.replace,
    keep_case: flags.keepCase,
    tinyint_as_boolean: flags.tinyintAsBoolean,
    exclude: flags.exclude,
    filters: where && JSON.stringify(where),
    columns: columns && JSON.stringify(Object.fromEntries(lists)),
    including: flags.including,
    match_keys: flags.matchKeys,
    strict: flags.strict,
    dry_run: flags.dryRun,
    jobs: flags.jobs,
    refresh_every: flags.refreshEvery,
    follow: flags.follow,
    progress: true,
  }).filter(([, value]) => value !== undefined);
  const call = `CALL didgets.import(${given.map(([argument], at) => `${argument} => $${at + 1}`).join(', ')})`;
  const values = given.map(([, value]) => value);
  await connected(flags, (client) => runPull(client, flags.dryRun ? 'Would import' : 'Imported', call, values));
  if (flags.follow && !flags.dryRun)
    console.log('The copies follow their source while didgets serve runs. See: didgets status');
}

/** The environment can give the password, which other users of the machine could read from a command line. */
function withPassword(source: string): string {
  const password = process.env.DIDGETS_SOURCE_PASSWORD;
  if (parseSourceUrl(source).login.password !== undefined || !password) return source;
  return Object.assign(new URL(source), { password: encodeURIComponent(password) }).href;
}
