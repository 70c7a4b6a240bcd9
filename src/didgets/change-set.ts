import type { EngineSql } from '../engine/engine-sql.js';
import type { Operand } from '../engine/operand.js';
import type { FormatContext } from '../types/format-context.js';
import type { Field, PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import type { Column, Table } from './catalog.js';
import type { StoredSql } from './records.js';

/** Rows that are computed once and then read many times. Column names are plain engine identifiers. */
export interface Stage {
  /** Goes after FROM, and may be followed by an alias. A plain scan gives the rows in the order they were staged. */
  readonly sql: EngineSql;
  readonly columns: readonly Field[];
  readonly rowCount: number;
  /** The rows themselves, when they are few. */
  readonly rows?: readonly Row[];
  /** The same, also when they are some hundreds: too many to name in SQL, but quick to look through. */
  readonly held?: readonly Row[];
}

/** Column number to the stage column that holds its new value, in the column's own physical type. */
export type NewValues = ReadonlyMap<number, string>;

/** One kind of change to one table. `rowKey` is the stage column that names each old row, at most once. */
export type ChangeSet = {
  readonly table: Table;
  /** Old values: those that help a foreign server to find each row, or all those of a published table. */
  readonly located?: NewValues;
} & (
  | {
      readonly op: 'insert';
      readonly rows: Stage;
      /** Every column. */ readonly values: NewValues;
      /** For tables whose row keys are Didget ids: each new row's key, which no live row has. */ readonly rowKey?: string;
      /** On a standby: the first of the row keys that the primary drew. */ readonly firstKey?: number;
    }
  | {
      readonly op: 'update';
      readonly rows: Stage;
      readonly rowKey: string;
      /** The columns that are set, generated ones included. */ readonly values: NewValues;
    }
  | { readonly op: 'delete'; readonly rows: Stage; readonly rowKey: string; readonly byKey?: KeyMatch }
  | { readonly op: 'truncate' }
);

/** Names rows by the values of some of their columns, which are the first columns of `keys`. See `delete-by-key.ts`. */
export interface KeyMatch {
  readonly columns: readonly Column[];
  readonly keys: Stage;
}

/** An update of at most one row, as SQL over the table's physical columns. See `direct-update.ts`. */
export interface DirectUpdate {
  readonly table: Table;
  readonly where: EngineSql;
  /** By column number, in the column's own physical type. */
  readonly values: ReadonlyMap<number, EngineSql>;
}

export type RowChange = Extract<ChangeSet, { op: 'update' | 'delete' }>;

/** What the write path needs from the planner, which lies above it. */
export interface ConstraintCompiler {
  readonly format: FormatContext;
  /** Set under session_replication_role = replica, when foreign keys are neither checked nor followed. */
  readonly skipsKeys?: boolean;
  /** Applies the changes to tables on foreign servers, and gives those that are left for the pod. */
  readonly applyRemotely?: (changes: readonly ChangeSet[]) => Promise<readonly ChangeSet[]> | undefined;
  /** Sees what a foreign key's action is about to do, and gives the change to apply: triggers may have altered it. */
  beforeAction?(change: RowChange): Promise<RowChange>;
  /** Whether the user may see a column's values in an error's detail. Absent, all may be shown. */
  mayRead?(table: Table, column: Column): boolean;
  /** A check, index key, index predicate or generated column, over a row whose columns are `columnSql`. */
  expression(table: Table, stored: StoredSql, columnSql: (column: Column) => EngineSql | string): Operand;
  /**
   * For a check that calls a routine which the engine cannot run, and undefined for any other. It finds a row that
   * breaks the check among those of a query of all the table's columns.
   */
  readonly routineCheck?: (
    table: Table,
    stored: StoredSql,
  ) => ((rows: EngineSql) => Promise<Row | undefined>) | undefined;
  /** The column's default, or NULL, in the column's physical type. */
  defaultOf(table: Table, column: Column): Operand;
  /** An assignment cast, with the target's length and domain checks. */
  assign(value: Operand, to: PgType): Operand;
  /** An operator's test of two values of one type. */
  pairTest(operator: string, left: Operand, right: Operand): EngineSql;
  /** SQL for two values that the engine's `=` compares as Postgres compares the values, across types too. */
  equalityKeys(left: Operand, right: Operand): readonly [EngineSql, EngineSql];
}
