import type { CreatedbStmt, DefElem, DropdbStmt } from '@pgsql/types';
import type { Activity, Environment } from '../../catalog/environment.js';
import { databaseRecords } from '../../didgets/build-records.js';
import { hasRole, requireOwner } from '../../didgets/privileges.js';
import type { Didget } from '../../didgets/records.js';
import { isCodePointLocale, languageTag } from '../../types/collation.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { definition, refuseInTransaction, skipOrThrow } from './definition.js';
import { missingObject, requireRole } from './objects/lookup.js';
import { optionsByName, optionText } from './options.js';
import { requireMember } from './schemas.js';

/** The values that each option may have, since databases differ only in how they order text. */
const FIXED_OPTIONS = new Map([
  ['template', /^template[01]$/],
  ['encoding', /^(utf-?8|unicode|6)$/i],
  ['lc_ctype', /^(C|POSIX|.*\.UTF-?8)$/i],
  ['tablespace', /^pg_default$/],
  ['strategy', /^(wal_log|file_copy)$/i],
  ['connection_limit', /^-1$/],
  ['allow_connections', /^(true|on|1)$/i],
  ['is_template', /^(false|off|0)$/i],
]);

export function checkDatabaseOption(option: DefElem): void {
  const { defname, location } = option;
  const allowed = FIXED_OPTIONS.get(defname!);
  if (!allowed) throw new PgError('syntax_error', `option "${defname}" not recognized`, { location });
  const value = optionText(option);
  if (value !== undefined && !allowed.test(value))
    throw unsupported(`a database with ${defname} "${value}"`, { location });
}

const ORDER_OPTIONS = ['locale_provider', 'icu_locale', 'locale', 'lc_collate'];

/** Undefined for code point order. With ICU, the C library's locales order nothing. */
function icuLocaleOf(options: ReadonlyMap<string, DefElem>): string | undefined {
  const [provider = 'libc', icuLocale, locale, order] = ORDER_OPTIONS.map((name) =>
    options.has(name) ? optionText(options.get(name)!) : undefined,
  );
  const invalid = (message: string): PgError => new PgError('invalid_object_definition', message);
  if (provider.toLowerCase() === 'icu') {
    const given = icuLocale ?? locale;
    if (given === undefined) throw new PgError('invalid_parameter_value', 'ICU locale must be specified');
    languageTag(given);
    return given;
  }
  if (provider.toLowerCase() !== 'libc') throw invalid(`unrecognized locale provider: ${provider}`);
  if (icuLocale !== undefined) throw invalid('ICU locale cannot be specified unless locale provider is ICU');
  const libcLocale = order ?? locale ?? 'C';
  if (isCodePointLocale(libcLocale)) return undefined;
  throw unsupported(`a database with the C library's locale "${libcLocale}"`, {
    hint: `For dictionary order, use LOCALE_PROVIDER icu ICU_LOCALE 'en-US'.`,
  });
}

export function requireCreateDatabase(action: string, { user }: Environment): void {
  if (!user.superuser && !user.createDatabase)
    throw new PgError('insufficient_privilege', `permission denied to ${action}`);
}

export function requireFreeDatabaseName(name: string, { catalog }: Environment): void {
  if (catalog.find(0, name, 'set')) throw new PgError('duplicate_database', `database "${name}" already exists`);
}

function sessionsOf(database: Didget, { server, pid }: Environment): Activity[] {
  return server.activity().filter((each) => each.database === database.id && each.pid !== pid);
}

const PATIENCE_MS = 5000;
const POLL_MS = 20;

/** A client that has just said goodbye may not be gone yet, so this waits a little. */
export async function requireUnused(database: Didget, env: Environment): Promise<void> {
  for (let waited = 0; waited < PATIENCE_MS && sessionsOf(database, env).length > 0; waited += POLL_MS) {
    env.signal.throwIfAborted();
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  const { length } = sessionsOf(database, env);
  if (length === 0) return;
  throw new PgError('object_in_use', `database "${database.name}" is being accessed by other users`, {
    detail:
      length === 1
        ? 'There is 1 other session using the database.'
        : `There are ${length} other sessions using the database.`,
  });
}

export const createDatabaseHandler = definition<CreatedbStmt>(
  'CREATE DATABASE',
  async ({ dbname, options: nodes }, context) => {
    const { env } = context;
    refuseInTransaction('CREATE DATABASE', context);
    const options = optionsByName(nodes);
    for (const [name, option] of options)
      if (name !== 'owner' && !ORDER_OPTIONS.includes(name)) checkDatabaseOption(option);
    const icuLocale = icuLocaleOf(options);
    const rolename = options.has('owner') ? optionText(options.get('owner')!) : undefined;
    const owner = rolename === undefined ? env.user : requireRole({ roletype: 'ROLESPEC_CSTRING', rolename }, env);
    requireCreateDatabase('create database', env);
    requireMember(owner, env);
    requireFreeDatabaseName(dbname!, env);
    const [database, schema] = databaseRecords(() => env.transaction.newId(), dbname!, owner.id);
    await env.transaction.put({ ...database, icuLocale }, schema);
  },
);

function terminateSessions(database: Didget, env: Environment): void {
  const sessions = sessionsOf(database, env);
  if (!sessions.every(({ role }) => hasRole(env.catalog, env.user.id, role)))
    throw new PgError('insufficient_privilege', 'must be a member of the role whose process is being terminated');
  for (const { pid } of sessions) env.server.terminate(pid);
}

export const dropDatabaseHandler = definition<DropdbStmt>(
  'DROP DATABASE',
  async ({ dbname, missing_ok: ifExists, options }, context) => {
    const { env } = context;
    refuseInTransaction('DROP DATABASE', context);
    const database = env.catalog.find(0, dbname!, 'set');
    if (!database) return skipOrThrow(ifExists, missingObject('OBJECT_DATABASE', { name: dbname! }, env), env);
    requireOwner(env.catalog, env.user.id, database);
    if (database.id === env.database.id) throw new PgError('object_in_use', 'cannot drop the currently open database');
    if (optionsByName(options).has('force')) terminateSessions(database, env);
    await requireUnused(database, env);
    await env.transaction.remove(database.id);
  },
);
