import { parseSourceUrl } from '../connectors/source-address.js';
import * as pulls from '../library/transfer/pulls.js';
import type { ImportFlags } from './commands/import.js';
import { runPull } from './run-pull.js';

interface DatabaseFlags extends ImportFlags, Omit<pulls.DatabaseOptions, 'columns'> {
  readonly where?: Record<string, string>;
  readonly columns?: Record<string, string>;
}

export async function importDatabase(source: string, flags: DatabaseFlags): Promise<void> {
  const { table, schema, sourceSchema, fold, replace, keepCase, tinyintAsBoolean, exclude } = flags;
  const { including, matchKeys, strict, dryRun, jobs, refreshEvery, follow } = flags;
  // On its own, --table picks the source's table. Beside --tables, it names the copy.
  const [tables, name] = flags.tables ? [flags.tables, table] : [table === undefined ? undefined : [table]];
  const lists = Object.entries(flags.columns ?? {}).map(
    ([owner, names]) => [owner, names.split(',').map((each) => each.trim())] as const,
  );
  const options: pulls.DatabaseOptions = {
    ...{ schema, tables, name, sourceSchema, fold, replace, keepCase, tinyintAsBoolean, exclude },
    ...{ including, matchKeys, strict, dryRun, jobs, refreshEvery, follow },
    filters: flags.where,
    columns: flags.columns && Object.fromEntries(lists),
  };
  const url = withPassword(source);
  await runPull(flags, dryRun ? 'Would import' : 'Imported', (connection, reporting) =>
    pulls.importDatabase(connection, url, { ...options, ...reporting }),
  );
  if (follow && !dryRun) console.log('The copies follow their source while didgets serve runs. See: didgets status');
}

/** The environment can give the password, which other users of the machine could read from a command line. */
function withPassword(source: string): string {
  const password = process.env.DIDGETS_SOURCE_PASSWORD;
  if (parseSourceUrl(source).login.password !== undefined || !password) return source;
  return Object.assign(new URL(source), { password: encodeURIComponent(password) }).href;
}
