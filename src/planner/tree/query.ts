import type { SystemRelation } from '../../catalog/system-relation.js';
import type { Relation, Table } from '../../didgets/catalog.js';
import type { Stage } from '../../didgets/change-set.js';
import type {
  ConnectorViewDidget,
  LocalViewDidget,
  MemberColumn,
  PrecisionStatistics,
  SequenceDidget,
} from '../../didgets/records.js';
import { EngineSql } from '../../engine/engine-sql.js';
import type { Expression, Slot } from './expression.js';

interface SourceBase<Kind extends string> {
  readonly kind: Kind;
  /** The name that it goes by in the query. Two sources may share one. */
  readonly alias: string;
  /** One slot for each column of the relation or query, in order, whether it is used or not. */
  readonly columns: readonly Slot[];
}

/** How a table's rows are found through the value index of one column. */
export interface IndexLookUp {
  /**
   * - keys: the side gave the keys of a few rows, which are fetched;
   * - join: the table is joined to the side's keys;
   * - alone: no column is needed, so only the side is read;
   * - in order: the column is its own value index.
   */
  readonly way: 'keys' | 'join' | 'alone' | 'in order';
  readonly column: string;
  readonly conditions: readonly Expression[];
  readonly rows?: number;
  /** Engine SQL that stands for the physical table, and that filters it. */
  readonly from?: EngineSql;
  readonly where?: EngineSql;
}

export interface TableSource extends SourceBase<'table'> {
  readonly relation: Table;
  /** The hidden row key, an int8. */
  readonly rowKey: Slot;
  /** Set by ONLY, under which a partitioned table has no rows. */
  readonly only?: boolean;
  /** Set by the rewrite, and never together with `sample`. */
  readonly byValue?: IndexLookUp;
  /** Set by the last rewrite. Their slots follow the relation's own in `columns`. */
  readonly members?: readonly { readonly column: MemberColumn; readonly digits?: PrecisionStatistics }[];
  readonly sample?: {
    readonly method: 'system' | 'bernoulli';
    readonly percent: Expression;
    readonly seed?: Expression;
  };
}

export interface ViewSource extends SourceBase<'view'> {
  readonly relation: Relation<LocalViewDidget>;
  readonly query: Query;
}

export interface ForeignSource extends SourceBase<'foreign'> {
  readonly relation: Relation<ConnectorViewDidget>;
  /** The role whose user mapping applies: the owner of an enclosing view, else the current user. */
  readonly role: number;
}

/** `columns` has the hidden ones last. */
export interface SystemSource extends SourceBase<'system'> {
  readonly relation: SystemRelation;
}

/** One row of last_value, log_cnt and is_called. */
export interface SequenceSource extends SourceBase<'sequence'> {
  readonly sequence: SequenceDidget;
}

export interface SubquerySource extends SourceBase<'subquery'> {
  readonly query: Query;
  readonly lateral: boolean;
  /**
   * What was written, when the binder put this in its place: a table behind its policies, or a function that was
   * inlined. It has the same slots. Stored SQL is printed from it.
   */
  readonly written?: TableSource | FunctionSource;
}

export interface CteSource extends SourceBase<'cte'> {
  /** The id of a Cte in scope. */
  readonly cte: number;
}

/**
 * Functions in FROM, side by side and always lateral. A call that gives records has a column for each field.
 * A call need not return a set. With `ordinality`, the last column numbers the rows.
 */
export interface FunctionSource extends SourceBase<'function'> {
  readonly calls: readonly Expression[];
  readonly ordinality: boolean;
}

/** Rows already staged, by position. */
export interface StageSource extends SourceBase<'stage'> {
  readonly stage: Stage;
}

/** With no condition, a cross join. USING and NATURAL have been turned into the condition. */
export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: Source;
  readonly right: Source;
  readonly condition?: Expression;
}

export type LeafSource =
  | TableSource
  | ViewSource
  | ForeignSource
  | SystemSource
  | SequenceSource
  | SubquerySource
  | CteSource
  | FunctionSource
  | StageSource;
export type Source = LeafSource | Join;

/** A recursive one is a UNION whose right side reads it. One with volatile calls runs once, however often it is read. */
export interface Cte {
  readonly id: number;
  readonly name: string;
  readonly columnNames: readonly string[];
  readonly query: Query;
  readonly recursive: boolean;
  readonly materialized?: boolean;
}

export interface Target {
  readonly slot: Slot;
  readonly expression: Expression;
}

export interface SortKey {
  /** One of the query's columns or, in a Select, any of its targets. */
  readonly slot: Slot;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

interface QueryBase<Kind extends string> {
  readonly kind: Kind;
  readonly ctes: readonly Cte[];
  /** The result's columns. There may be none. */
  readonly columns: readonly Slot[];
  readonly orderBy: readonly SortKey[];
  /** Each an int8. */
  readonly limit?: Expression;
  readonly offset?: Expression;
  readonly withTies?: boolean;
}

/** Outside aggregate calls, the targets and HAVING of a grouped query read only the keys' slots and outer slots. */
export interface Grouping {
  /** `implied` marks a column that was not written in GROUP BY but depends on a primary key that was. */
  readonly keys: readonly (Target & { readonly implied?: boolean })[];
  /** Grouping sets, as positions in `keys`, with ROLLUP and CUBE spelt out. */
  readonly sets?: readonly (readonly number[])[];
}

export interface Select extends QueryBase<'select'> {
  /** A comma list; later items may read earlier ones when they are lateral. */
  readonly from: readonly Source[];
  readonly where?: Expression;
  /** Present whenever the query aggregates, also with no keys. */
  readonly grouping?: Grouping;
  readonly having?: Expression;
  /** One for each of `columns`, then any that only ORDER BY or DISTINCT ON need. They may call set-returning functions. */
  readonly targets: readonly Target[];
  /** True for DISTINCT; the targets' slots for DISTINCT ON. */
  readonly distinct: boolean | readonly Slot[];
  /** Set by `behindBarrier`: no expression from outside may be evaluated on the rows of its one source. */
  readonly barrier?: boolean;
}

/** Both sides have the types of `columns`. */
export interface SetOperation extends QueryBase<'setOperation'> {
  readonly operation: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: Query;
  readonly right: Query;
}

export interface Values extends QueryBase<'values'> {
  readonly rows: readonly (readonly Expression[])[];
}

export type Query = Select | SetOperation | Values;
