import type { Value } from '../../types/value.js';
import { hasRole } from '../../didgets/privileges.js';
import { roleName } from '../contents.js';
import type { Activity, Environment } from '../environment.js';
import { live, type NamedRow, type RowSources } from '../row-source.js';

/** A role sees the details of its own sessions only, unless it may read all statistics. */
function mayInspect({ catalog, user }: Environment, session: Activity): boolean {
  const reader = catalog.find(0, 'pg_read_all_stats', 'role');
  return hasRole(catalog, user.id, session.role) || (reader !== undefined && hasRole(catalog, user.id, reader.id));
}

/** By process id, the type of lock that each waiting session waits for. */
function lockWaits({ server, pid }: Environment): Map<unknown, Value | undefined> {
  const waiting = server.rowsOf('pg_locks', pid).filter(({ granted }) => !granted);
  return new Map(waiting.map((lock) => [lock.pid, lock.locktype]));
}

function activityRow(env: Environment, session: Activity, lockType: Value | undefined): NamedRow {
  const identity = {
    datid: session.database,
    datname: env.catalog.get(session.database)?.name,
    pid: session.pid,
    usesysid: session.role,
    usename: roleName(env.catalog, session.role),
    application_name: session.applicationName,
  };
  if (!mayInspect(env, session)) return { ...identity, query: '<insufficient privilege>' };
  const active = session.state === 'active';
  const [waitType, waitEvent] = active ? [lockType && 'Lock', lockType] : ['Client', 'ClientRead'];
  return {
    ...identity,
    client_addr: session.clientAddress,
    client_port: session.clientPort,
    backend_start: session.backendStart,
    xact_start: session.transactionStart,
    query_start: session.queryStart,
    state_change: active ? session.queryStart : null,
    wait_event_type: waitType,
    wait_event: waitEvent,
    state: session.state,
    query: session.query,
    backend_type: 'client backend',
  };
}

export const ACTIVITY_SOURCES: RowSources = {
  pg_stat_activity: live((env) => {
    const waits = lockWaits(env);
    return env.server.activity().map((session) => activityRow(env, session, waits.get(session.pid)));
  }),

  pg_stat_ssl: live((env) =>
    env.server.activity().map((session) => ({ pid: session.pid, ssl: mayInspect(env, session) ? session.tls : null })),
  ),

  pg_stat_gssapi: live(({ server }) =>
    server.activity().map(({ pid }) => ({ pid, gss_authenticated: false, encrypted: false })),
  ),

  pg_prepared_statements: live(({ server, pid }) => server.rowsOf('pg_prepared_statements', pid)),
  pg_cursors: live(({ server, pid }) => server.rowsOf('pg_cursors', pid)),
  pg_locks: live(({ server, pid }) => server.rowsOf('pg_locks', pid)),

  pg_settings: live(({ settings }) =>
    settings.list().map((setting) => ({
      name: setting.name,
      setting: setting.value,
      unit: setting.unit,
      category: setting.context === 'internal' ? 'Preset Options' : 'Client Connection Defaults',
      short_desc: setting.description,
      context: setting.context,
      vartype: setting.type,
      source: setting.value === setting.defaultValue ? 'default' : 'session',
      enumvals: setting.choices,
      boot_val: setting.defaultValue,
      reset_val: setting.defaultValue,
      pending_restart: false,
    })),
  ),
};
