import { recordOf, roleName } from '../../catalog/contents.js';
import type { Activity, Environment } from '../../catalog/environment.js';
import { NameResolver, TEMPORARY_SCHEMA } from '../../catalog/name-resolver.js';
import { hasRole } from '../../didgets/privileges.js';
import { PgError } from '../../types/pg-error.js';
import type { RegistryEntry } from '../registry/routine.js';
import { sessionFunction, VOLATILE } from './session-function.js';

function currentSetting(env: Environment, name: string, missingOk = false): string | undefined {
  const value = env.settings.get(name);
  if (value !== undefined || missingOk) return value;
  throw new PgError('undefined_object', `unrecognized configuration parameter "${name}"`);
}

function setConfig(
  env: Environment,
  name: string | null,
  value: string | null,
  local: boolean | null,
): string | undefined {
  if (name === null) throw new PgError('null_value_not_allowed', 'SET requires parameter name');
  env.settings.set(name, value, local ?? false);
  return env.settings.get(name);
}

function schemaNames(env: Environment, implicit: boolean): string[] {
  return new NameResolver(env).visibleSchemas(implicit).map((schema) => schema.name);
}

function ownActivity(env: Environment): Activity | undefined {
  return env.server.activity().find(({ pid }) => pid === env.pid);
}

function signalBackend(env: Environment, pid: number, action: 'cancel' | 'terminate'): boolean {
  const target = env.server.activity().find((session) => session.pid === pid);
  if (!target) {
    env.notice({ severity: 'WARNING', message: `PID ${pid} is not a PostgreSQL backend process` });
    return false;
  }
  const { catalog, user } = env;
  const [verb, noun] = action === 'cancel' ? ['canceled', 'query'] : ['terminated', 'process'];
  if (recordOf(env, target.role, 'role')?.superuser && !user.superuser) {
    throw new PgError('insufficient_privilege', `must be a superuser to ${action} superuser ${noun}`);
  }
  const signaller = catalog.find(0, 'pg_signal_backend', 'role');
  if (![target.role, signaller?.id].some((role) => role !== undefined && hasRole(catalog, user.id, role))) {
    const message = `must be a member of the role whose ${noun} is being ${verb} or member of pg_signal_backend`;
    throw new PgError('insufficient_privilege', message);
  }
  return env.server[action](pid);
}

export function sessionEntries(): RegistryEntry[] {
  const nullable = { strict: false };
  return [
    sessionFunction('version() -> text', (env) => {
      const [release] = currentSetting(env, 'server_version')!.split(' ');
      return `PostgreSQL ${release} (didget-gateway) on ${process.arch}-${process.platform}, 64-bit`;
    }),
    sessionFunction('current_user() -> name', (env) => env.user.name),
    sessionFunction('getpgusername() -> name', (env) => env.user.name),
    sessionFunction('session_user() -> name', (env) => env.sessionUser.name),
    sessionFunction('current_database() -> name', (env) => env.database.name),
    sessionFunction('current_schema() -> name', (env) => schemaNames(env, false).at(0)),
    sessionFunction('current_schemas(bool) -> name[]', schemaNames),
    sessionFunction('current_query() -> text', (env) => ownActivity(env)?.query, { ...VOLATILE, ...nullable }),
    sessionFunction('current_setting(text) -> text', currentSetting),
    sessionFunction('current_setting(text, bool) -> text', currentSetting),
    sessionFunction('set_config(text, text, bool) -> text', setConfig, { ...VOLATILE, ...nullable }),
    sessionFunction('pg_get_userbyid(oid) -> name', (env, oid: number) => roleName(env.catalog, oid)),
    sessionFunction('pg_backend_pid() -> int4', (env) => env.pid),
    sessionFunction(
      'pg_my_temp_schema() -> oid',
      (env) => new NameResolver(env).findSchema(TEMPORARY_SCHEMA)?.oid ?? 0,
    ),
    // A session never sees the temporary objects of another.
    sessionFunction('pg_is_other_temp_schema(oid) -> bool', () => false),
    sessionFunction('inet_client_addr() -> inet', (env) => ownActivity(env)?.clientAddress, nullable),
    sessionFunction('inet_server_addr() -> inet', (env) => ownActivity(env)?.serverAddress, nullable),
    sessionFunction('inet_client_port() -> int4', (env) => ownActivity(env)?.clientPort, nullable),
    sessionFunction('pg_client_encoding() -> name', (env) => currentSetting(env, 'client_encoding')),
    sessionFunction('getdatabaseencoding() -> name', (env) => currentSetting(env, 'server_encoding')),
    sessionFunction(
      'pg_cancel_backend(int4) -> bool',
      (env, pid: number) => signalBackend(env, pid, 'cancel'),
      VOLATILE,
    ),
    sessionFunction(
      'pg_terminate_backend(pid int4, timeout int8 = 0) -> bool',
      (env, pid: number) => signalBackend(env, pid, 'terminate'),
      VOLATILE,
    ),
  ];
}
