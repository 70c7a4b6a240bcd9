/** UNLOGGED and REPLICA IDENTITY. Every table here is logged, so they bear only on dumps and publications. */

import type { AlterTableCmd, ReplicaIdentityStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Table } from '../../../didgets/catalog.js';
import type { TableDidget } from '../../../didgets/records.js';
import { nodeAs } from '../../../planner/parse/syntax.js';
import { PgError } from '../../../types/pg-error.js';

function replicaIdentity(
  table: Table,
  { identity_type: kind, name }: ReplicaIdentityStmt,
): TableDidget['replicaIdentity'] {
  if (kind === 'd') return undefined;
  if (kind !== 'i') return kind === 'f' ? 'full' : 'nothing';
  const index = table.indexes.find((each) => each.name === name);
  if (!index) throw new PgError('undefined_object', `index "${name}" for table "${table.name}" does not exist`);
  const isRequired = (number?: number): boolean =>
    table.columns.some((column) => column.number === number && column.notNull);
  if (index.unique && !index.predicate && index.keys.every(({ column }) => isRequired(column))) return index.id;
  throw new PgError('wrong_object_type', `index "${name}" cannot be used as replica identity`, {
    detail: 'It must be unique, not partial, and on columns that are NOT NULL.',
  });
}

/** SET LOGGED, SET UNLOGGED or REPLICA IDENTITY. */
export async function changeDurability(table: Table, { subtype, def }: AlterTableCmd, env: Environment): Promise<void> {
  const identity = nodeAs(def, 'ReplicaIdentityStmt');
  const change = identity
    ? { replicaIdentity: replicaIdentity(table, identity) }
    : { unlogged: subtype === 'AT_SetUnLogged' || undefined };
  await env.transaction.put({ ...table.record, ...change });
}
