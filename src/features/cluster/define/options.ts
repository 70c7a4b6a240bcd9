import type { Environment } from '../../../catalog/environment.js';
import { requireColumn } from '../../../commands/ddl/tables/edit.js';
import { requireServer } from '../../../commands/foreign/servers.js';
import type { Catalog, Table } from '../../../didgets/catalog.js';
import { requirePrivilege } from '../../../didgets/privileges.js';
import type { ConnectorDidget, Options, TableDidget } from '../../../didgets/records.js';
import { T } from '../../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { parseText } from '../../../types/text-form.js';
import { isComputable } from '../remote-types.js';

/** The table options that say where its rows are to be. */
export const PLACEMENT_OPTIONS = ['server', 'distributed_by', 'columnar'];

/** What a table's options ask for. */
export interface WantedStorage {
  readonly server: ConnectorDidget;
  readonly distributedBy?: number;
  readonly columnar?: boolean;
}

/** Undefined when the table is to be in the pod. `previous` is its record before the statement. */
export function placementOf(
  table: Table,
  previous: TableDidget | undefined,
  env: Environment,
): WantedStorage | undefined {
  const { options = {}, storedOn } = table.record;
  const isAsBefore = (name: string): boolean => storedOn !== undefined && options[name] === previous?.options?.[name];
  if (options.server === undefined) {
    const stray = PLACEMENT_OPTIONS.find((name) => options[name] !== undefined && !isAsBefore(name));
    if (stray) throw new PgError('invalid_parameter_value', `option "${stray}" needs the option "server"`);
    return undefined;
  }
  // An option that the statement has left alone means what it did, though the server or the column may have been renamed.
  return {
    server: isAsBefore('server')
      ? env.catalog.require(storedOn!.server, 'connector')
      : usableServer(options.server, env),
    distributedBy: isAsBefore('distributed_by') ? storedOn!.distributedBy : shardColumn(table, options.distributed_by),
    columnar: isOn(options.columnar) || undefined,
  };
}

function usableServer(name: string, env: Environment): ConnectorDidget {
  const server = requireServer(env, name);
  requirePrivilege(env.catalog, env.user.id, server, 'USAGE');
  if (server.subtype === 'postgres') return server;
  throw new PgError('wrong_object_type', `server "${name}" cannot store tables`, {
    hint: 'Name a server of the wrapper postgres.',
  });
}

function shardColumn(table: Table, name: string | undefined): number | undefined {
  if (name === undefined) return undefined;
  const { number, type } = requireColumn(table, name);
  if (isComputable(type)) return number;
  throw unsupported(`distributing a table by a column of type ${type.displayName}`);
}

function isOn(value = 'off'): boolean {
  try {
    return parseText(T.bool, value, DEFAULT_FORMAT) === true;
  } catch {
    throw new PgError('invalid_parameter_value', `invalid value for boolean option "columnar": ${value}`);
  }
}

/** The table's options, with those of its placement under the names that the server and the column have now. */
export function currentOptions({ record, columns }: Table, catalog: Catalog): Options | undefined {
  const { options = {}, storedOn } = record;
  const named: Record<string, string | undefined> = {
    server: storedOn && catalog.require(storedOn.server, 'connector').name,
    distributed_by: columns.find(({ number }) => number === storedOn?.distributedBy)?.name,
    columnar: storedOn && options.columnar,
  };
  const entries = Object.entries(options).flatMap(([name, value]): [string, string][] => {
    const now = PLACEMENT_OPTIONS.includes(name) ? named[name] : value;
    return now === undefined ? [] : [[name, now]];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
