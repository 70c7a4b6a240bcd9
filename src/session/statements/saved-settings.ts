import type { AlterDatabaseSetStmt, AlterDatabaseStmt, AlterRoleSetStmt, VariableSetStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { refuseReserved, requireManageRole } from '../../commands/access/roles.js';
import { checkDatabaseOption } from '../../commands/ddl/databases.js';
import { definition } from '../../commands/ddl/definition.js';
import { requireObject, requireRole } from '../../commands/ddl/objects/lookup.js';
import { optionsByName } from '../../commands/ddl/options.js';
import { settingText } from '../../commands/setting-text.js';
import { requireOwner } from '../../didgets/privileges.js';
import type { Options, SetDidget } from '../../didgets/records.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { requireSetting } from '../settings/session-settings.js';

function changedSettings(old: Options | undefined, statement: VariableSetStmt, env: Environment): Options {
  const { kind, name: given = '' } = statement;
  const isAllowed = (name: string): boolean => !!env.user.superuser || requireSetting(name).context !== 'superuser';
  if (kind === 'VAR_RESET_ALL')
    return Object.fromEntries(Object.entries(old ?? {}).filter(([name]) => !isAllowed(name)));
  const setting = requireSetting(given);
  if (setting.context === 'internal')
    throw new PgError('cant_change_runtime_param', `parameter "${setting.name}" cannot be changed`);
  if (!isAllowed(given)) throw new PgError('insufficient_privilege', `permission denied to set parameter "${given}"`);
  const value =
    kind === 'VAR_SET_VALUE'
      ? settingText(statement)
      : kind === 'VAR_SET_CURRENT'
        ? env.settings.get(given)
        : undefined;
  if (value === undefined)
    return Object.fromEntries(Object.entries(old ?? {}).filter(([name]) => name !== setting.name));
  setting.read(value, setting.initial);
  return { ...old, [setting.name]: value };
}

function ownDatabase(name: string | undefined, env: Environment): SetDidget {
  const database = requireObject('OBJECT_DATABASE', { name: name! }, env) as SetDidget;
  requireOwner(env.catalog, env.user.id, database);
  return database;
}

export const roleSettingsHandler = definition<AlterRoleSetStmt>(
  'ALTER ROLE',
  async ({ role: spec, database, setstmt }, { env }) => {
    if (!spec || database !== undefined) throw unsupported(spec ? 'ALTER ROLE ... IN DATABASE' : 'ALTER ROLE ALL');
    refuseReserved(spec.rolename ?? '', 'Cannot alter reserved roles.');
    const role = requireRole(spec, env);
    if (role.id !== env.user.id) requireManageRole(role, env);
    await env.transaction.put({ ...role, settings: changedSettings(role.settings, setstmt!, env) });
  },
);

export const databaseSettingsHandler = definition<AlterDatabaseSetStmt>(
  'ALTER DATABASE',
  async ({ dbname, setstmt }, { env }) => {
    const database = ownDatabase(dbname, env);
    await env.transaction.put({ ...database, settings: changedSettings(database.settings, setstmt!, env) });
  },
);

export const alterDatabaseHandler = definition<AlterDatabaseStmt>('ALTER DATABASE', ({ dbname, options }, { env }) => {
  ownDatabase(dbname, env);
  for (const option of optionsByName(options).values()) checkDatabaseOption(option);
  return Promise.resolve();
});
