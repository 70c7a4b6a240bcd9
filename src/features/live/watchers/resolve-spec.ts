import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../../catalog/name-resolver.js';
import { requireColumn } from '../../../commands/ddl/tables/edit.js';
import { isTable, type Table } from '../../../didgets/catalog.js';
import { isPartitioned } from '../../../didgets/partitions.js';
import { refuseUnderRowSecurity, requirePrivilege } from '../../../didgets/privileges.js';
import { parseQualifiedName } from '../../../types/identifiers.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { parseRowKey, primaryKeyOf, type WatchSpec } from './watch-scope.js';

export interface WatchRequest extends Pick<WatchSpec, 'rowKey' | 'existence' | 'rowLimit'> {
  readonly table?: string;
  readonly column?: string;
}

/** A stored table by its name in SQL. */
export function storedTable(name: string, env: Environment): Table {
  const found = new NameResolver(env).requireRelation(qualifiedName(parseQualifiedName(name)));
  if (found.kind !== 'relation' || !isTable(found.relation)) {
    throw new PgError('wrong_object_type', `"${name}" is not a table or materialized view`, {
      hint: 'didgets.watch_query follows any query.',
    });
  }
  if (found.relation.record.subtype === 'temporary') throw unsupported('watching a temporary table');
  return found.relation;
}

/** Looks up the names of a request, and refuses one that could never hear anything. */
export function resolveSpec(request: WatchRequest, env: Environment): WatchSpec {
  const { catalog, user, format } = env;
  const spec = { ...request, role: user.id, database: env.database.id, format, table: undefined };
  if (request.table === undefined) return spec;

  const table = storedTable(request.table, env);
  const column = request.column === undefined ? undefined : requireColumn(table, request.column).number;
  requirePrivilege(catalog, user.id, table.record, 'SELECT', column ?? 'any');
  refuseUnderRowSecurity(catalog, user.id, table.record, 'watch');
  if (request.existence && isPartitioned(table)) throw unsupported('watching a partitioned table for existence');
  if (request.rowKey !== undefined) {
    const identity = primaryKeyOf(table);
    if (identity.length === 0) {
      throw new PgError(
        'object_not_in_prerequisite_state',
        `table "${table.name}" has no primary key to name a row by`,
      );
    }
    for (const { number } of identity) requirePrivilege(catalog, user.id, table.record, 'SELECT', number);
    parseRowKey(request.rowKey, identity, format);
  }
  return { ...spec, table: table.id, column };
}
