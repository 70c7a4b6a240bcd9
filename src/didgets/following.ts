/** What the records hold about copies that follow a source's log, and the rules that the write path has for them. */
import { PgError } from '../types/pg-error.js';
import type { Table } from './catalog.js';
import type { ChangeSet } from './change-set.js';
import type { IndexDidget, TableDidget } from './records.js';

/** Where tables that are new on the source go. */
export interface FollowScope {
  /** Absent for every schema of the source. */
  readonly sourceSchema?: string;
  /** Absent when they keep their source's schema. */
  readonly schema?: string;
  /** Patterns of names, as an import takes them. */
  readonly tables?: readonly string[];
  readonly exclude?: readonly string[];
  readonly keepCase?: boolean;
  readonly tinyintAsBoolean?: boolean;
}

/** Part of a foreign server's record. The position is in a hidden table, since it changes at every commit. */
export interface Subscription {
  /** The name of its slot and publication on the source. */
  readonly name: string;
  /** Whose user mapping logs in, and who writes the copies. */
  readonly role: number;
  readonly scopes: readonly FollowScope[];
  /** The source's tables that are not new, so that a copy which was dropped or never wanted stays away. */
  readonly known: readonly string[];
}

/** Part of a table's record. */
export interface Following {
  readonly server: number;
  /** A digest of the source's definition when the rows were last copied. Absent when they have yet to be. */
  readonly shape?: string;
  /** The columns by which the log names a row. */
  readonly key?: readonly number[];
  /** Why the log cannot keep it current, as the end of a sentence about it. It is then refreshed on a schedule. */
  readonly scheduled?: string;
  /** Set when the schedule is not the user's own, and so ends with the following. */
  readonly ownSchedule?: boolean;
  /** Set while the source has no such table. */
  readonly gone?: boolean;
  /** Set for the rows of a folded child, which are kept only to make its parent's arrays again. */
  readonly folded?: boolean;
}

/** Whether only its source's log may change the table's pulled columns. */
export function followsLog({ following }: TableDidget): boolean {
  return following !== undefined && following.scheduled === undefined;
}

/** Refuses a user's change to what the source's log keeps. Columns that were added here may be updated. */
export function refuseFollowedChange(change: ChangeSet): void {
  const { table, op } = change;
  if (!followsLog(table.record)) return;
  if (op === 'update') return refuseFollowedColumns(table, [...change.values.keys()]);
  const verb = { insert: 'insert into', delete: 'delete from', truncate: 'truncate' }[op];
  throw refusal(`cannot ${verb} table "${table.name}", which follows its source`, table);
}

export function refuseFollowedColumns(table: Table, numbers: readonly number[]): void {
  if (!followsLog(table.record)) return;
  const pulled = table.record.pulledColumns ?? [];
  const column = table.columns.find(({ number }) => numbers.includes(number) && pulled.includes(number));
  if (!column) return;
  throw refusal(`cannot change column "${column.name}" of table "${table.name}", which follows its source`, table);
}

function refusal(message: string, { schema, name }: Table): PgError {
  const target = `${schema.name}.${name}`.replaceAll("'", "''");
  return new PgError('object_not_in_prerequisite_state', message, {
    hint: `Make the change on the source, add a column of your own, or stop with CALL didgets.unfollow('${target}').`,
  });
}

/** In a replica's write: whether the source has already enforced this table's foreign keys and taken their actions. */
export function hasSourceReferences({ record }: Table): boolean {
  return record.pulledFrom !== undefined;
}

/** In a replica's write: whether rows were matched by this index's columns, which leaves no duplicate to look for. */
export function isReplicaKey({ record }: Table, { keys }: IndexDidget): boolean {
  const key = record.following?.key;
  return key !== undefined && key.every((number) => keys.some(({ column }) => column === number));
}
