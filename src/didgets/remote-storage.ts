/** What the records hold about a table whose rows are stored on a foreign server. The pod has no storage for one. */
import { PgError } from '../types/pg-error.js';
import type { RecordBase, TableDidget } from './records.js';
import type { Catalog, Table } from './catalog.js';
import { describeRecord } from './check/check-records.js';

/** A column as the server has it. Its name there never changes, and is never used again. */
export interface RemoteColumn {
  readonly number: number;
  readonly name: string;
  /** As SQL. */
  readonly type: string;
  readonly notNull?: boolean;
}

/** A constraint or an index as the server has it. */
export interface RemoteRule {
  readonly kind: 'check' | 'key' | 'index' | 'foreign key';
  readonly name: string;
  /** The SQL that makes it. */
  readonly sql: string;
}

/** Part of a table's record: where its rows are, and the shape that they have there. */
export interface RemoteStorage {
  readonly server: number;
  /** Whose user mapping logs in, whoever runs the statement. */
  readonly role: number;
  readonly schema: string;
  readonly name: string;
  /** Whether the server spreads tables over workers. */
  readonly isCluster: boolean;
  /** The number of the column that chooses a row's shard. Absent, every worker has all the rows. */
  readonly distributedBy?: number;
  readonly columnar?: boolean;
  readonly columns: readonly RemoteColumn[];
  readonly rules: readonly RemoteRule[];
}

/** The parent of every intent. No Didget has this id, so intents are in no database and no listing. */
export const INTENTS = -100;

/** Work on another server that goes with a commit here, kept until it is known to be done or undone. */
export interface IntentDidget extends RecordBase {
  readonly type: 'intent';
  /** `prepared` is stored before the other server commits, and `committed` by the pod's own commit. */
  readonly subtype: 'prepared' | 'committed';
  /** As JSON. */
  readonly detail: string;
}

/** The columns by which a server finds a row without a scan: those of the primary key, and the one that names its shard. */
export function locatingColumns({ record: { storedOn }, constraints }: Table): number[] {
  if (!storedOn) return [];
  const key = constraints.flatMap((rule) => (rule.kind === 'primary' ? rule.columns : []));
  const shard = storedOn.isCluster ? storedOn.distributedBy : undefined;
  return shard === undefined || key.includes(shard) ? key : [shard, ...key];
}

/** For work that needs a table's rows to be in the pod. */
export function refuseIfRemote(
  table: Partial<Pick<TableDidget, 'name' | 'storedOn'>>,
  action = 'run this statement on',
): void {
  if (!table.storedOn) return;
  throw new PgError(
    'feature_not_supported',
    `cannot ${action} table "${table.name}", whose rows are on a foreign server`,
    {
      hint: 'ALTER TABLE ... RESET (server) brings its rows back into the pod.',
    },
  );
}

/** The tables of which a backup holds only the records. */
export function tablesWithoutRows(catalog: Catalog): { table: string; server: string }[] {
  return catalog.all('table').flatMap((record) => {
    const server = record.storedOn && catalog.get(record.storedOn.server);
    return server ? { table: describeRecord(catalog, record), server: server.name } : [];
  });
}
