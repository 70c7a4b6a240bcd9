import { parseSourceUrl } from '../connectors/source-address.js';
import type { ImportFlags } from './commands/import.js';
import { connected } from './connected.js';
import { runPull } from './run-pull.js';

interface DatabaseFlags extends ImportFlags {
  readonly tables?: string[];
  readonly sourceSchema?: string;
  readonly fold?: string[];
  readonly tinyintAsBoolean?: boolean;
}

const IMPORT = `CALL didgets.import($1, schema => $2, tables => $3, name => $4, source_schema => $5, fold => $6,
  replace => $7, keep_case => $8, tinyint_as_boolean => $9, progress => true)`;

export async function importDatabase(source: string, flags: DatabaseFlags): Promise<void> {
  const { schema, table, sourceSchema, fold, replace, keepCase, tinyintAsBoolean } = flags;
  // On its own, --table picks the source's table. Beside --tables, it names the copy.
  const [tables, name] = flags.tables ? [flags.tables, table] : [table === undefined ? undefined : [table]];
  const values = [withPassword(source), schema, tables, name, sourceSchema, fold, replace, keepCase, tinyintAsBoolean];
  await connected(flags, (client) => runPull(client, 'Imported', IMPORT, values));
}

/** The environment can give the password, which other users of the machine could read from a command line. */
function withPassword(source: string): string {
  const password = process.env.DIDGETS_SOURCE_PASSWORD;
  if (parseSourceUrl(source).login.password !== undefined || !password) return source;
  return Object.assign(new URL(source), { password: encodeURIComponent(password) }).href;
}
