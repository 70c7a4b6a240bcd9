import type { Catalog, Column, Table } from '../didgets/catalog.js';
import type { ChangeSet } from '../didgets/change-set.js';
import type { Problem } from '../didgets/check/check-records.js';
import type { StoredSql } from '../didgets/records.js';
import type { RowStream } from '../engine/rows.js';
import type { PlannedRead } from '../planner/rewrite/pushdown/plan-reads.js';
import type { Plan } from '../planner/tree/plan.js';
import type { Query } from '../planner/tree/query.js';
import type { PgType } from '../types/pg-type.js';
import type { PassContext } from './passes.js';
import type { StatementContext } from './statement.js';

/** The rows of a COPY FROM, as the client sends them, in UTF-8. */
export interface RawCopy {
  readonly table: Table;
  readonly columns: readonly Column[];
  /** The options of the statement, as SQL that names columns by `nameOf`. */
  options(nameOf: (column: Column) => string): string;
  receive(): AsyncIterable<Buffer>;
}

/** How the core reaches the tables whose records have `storedOn`. A feature implements it. */
export interface RemoteTables {
  /** Takes the place of the pass for foreign tables. Undefined when the query reads no such table. */
  read(query: Query, pass: PassContext, mayStream: boolean): Promise<Query | RowStream> | undefined;
  /** The same for EXPLAIN. */
  planReads(query: Query, context: StatementContext): Promise<{ query: Query; reads: PlannedRead[] }> | undefined;
  /** Runs a write as one statement on the server. Undefined when it must be run step by step. */
  writeWhole(plan: Plan, context: StatementContext): Promise<{ changed: number; stream?: RowStream } | undefined>;
  /** What EXPLAIN says of a write. `isWhole` means that no step runs here. */
  planWrite(
    plan: Plan,
    context: StatementContext,
  ): Promise<{ isWhole: boolean; details: Record<string, string> } | undefined>;
  /** Applies the changes to such tables, and gives those that are left for the pod. */
  applyChanges(changes: readonly ChangeSet[], context: StatementContext): Promise<readonly ChangeSet[]>;
  /** Passes a COPY on unread, and gives the number of rows. Undefined when the rows must be read here. */
  copyIn(copy: RawCopy, context: StatementContext): Promise<number | undefined>;
  /** Brings the servers in line with the records, which were `before` when the statement began. */
  afterDefinition(before: Catalog, context: StatementContext): Promise<void>;
  /** Gives a new column the value that a new row would get. */
  fillColumn(table: Table, column: Column, context: StatementContext): Promise<void>;
  /** Works out a column's values in a new type. The function that it gives puts them in place of the old. */
  convertColumn(
    table: Table,
    change: { readonly column: Column; readonly type: PgType; readonly conversion: StoredSql },
    context: StatementContext,
  ): Promise<() => Promise<void>>;
  /** SET CONSTRAINTS, for the constraints that the servers enforce. */
  deferConstraints(constraints: readonly number[] | 'all', deferred: boolean, context: StatementContext): Promise<void>;
  /** For the check of a pod. */
  findProblems(context: StatementContext): Promise<Problem[]>;
}

export function remoteTablesOf({ session }: Pick<StatementContext, 'session'>): RemoteTables | undefined {
  return session.sessions.hooks.find((hooks) => hooks.remoteTables)?.remoteTables;
}
