import type { Relation, Table } from '../../didgets/catalog.js';
import type { PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Query, TableSource } from './query.js';
import type { Expression, Slot } from './expression.js';

/** A query whose rows are staged. Later steps and the result read them as the CTE with the step's id. */
export interface Step {
  readonly id: number;
  readonly query: Query;
  /** For each column that goes into a table, the type that it is stored as. */
  readonly stored?: readonly (PgType | undefined)[];
  /** Decides what SQL cannot, on the few rows that the query gives: it stages others in their place, or throws. */
  readonly refine?: (rows: readonly Row[]) => Row[];
  /** Set when each row passes BEFORE or INSTEAD OF triggers, which may change or drop it. It starts with its images. */
  readonly fires?: TriggeringEvent;
}

/**
 * A change as its triggers see it. A row's images are all of its old columns, unless it is inserted, and then all of
 * its new columns, unless it is deleted.
 */
export interface TriggeringEvent {
  readonly relation: Relation;
  readonly op: 'insert' | 'update' | 'delete';
  /** For an update: the columns that the statement sets. */
  readonly columns: readonly number[];
}

/** An ON CONFLICT clause in one piece, for a server that can run it. The plan's steps do the same here. */
export interface ConflictAction {
  /** The change that would insert every proposed row. */
  readonly proposed: Pick<PlannedChange, 'step' | 'values'>;
  /** The ids of the indexes that it watches. Absent for all. */
  readonly arbiters?: readonly number[];
  /** For DO UPDATE. Its expressions read the table's row by `existing`, and the proposed one by `excluded`. */
  readonly update?: {
    readonly existing: TableSource;
    readonly excluded: readonly Slot[];
    readonly values: ReadonlyMap<number, Expression>;
    readonly where: Expression;
  };
}

/** A change set to be, with positions among the columns of its step. */
export interface PlannedChange {
  readonly table: Table;
  readonly op: 'insert' | 'update' | 'delete';
  readonly step: number;
  readonly rowKey?: number;
  readonly values: ReadonlyMap<number, number>;
  /** By column number, the positions of old values: those that find a row on a foreign server, or all of a published one. */
  readonly located?: ReadonlyMap<number, number>;
  /** On the insert of an upsert that needs nothing but the table and the proposed rows. */
  readonly onConflict?: ConflictAction;
  /** Whether its rows count in the command tag. Those of a WITH query do not. */
  readonly counted: boolean;
  /** For a partitioned table: the positions of the ids of the leaves that each row is in, and belongs in. */
  readonly routing?: { readonly from?: number; readonly to?: number };
  /** Set when the relation has triggers. `images` is the step that has the rows for those that fire afterwards. */
  readonly triggers?: TriggeringEvent & { readonly images?: number };
}

/** A whole statement. Every step and the result see the pod as it was before; the changes are then applied as one. */
export interface Plan {
  readonly command: 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE' | 'MERGE';
  readonly steps: readonly Step[];
  readonly changes: readonly PlannedChange[];
  readonly result?: Query;
}
