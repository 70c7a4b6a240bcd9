import type { SourceColumn } from '../../../connectors/connector.js';
import type { Query } from '../../tree/query.js';

/** A query in a source's dialect. */
export interface RemoteQuery {
  /** Their rows, one statement's after another's, are the query's. */
  readonly statements: readonly string[];
  readonly columns: readonly SourceColumn[];
  /** Set when it must be computed in the session's zone. */
  readonly timeZone?: string;
  /** Further lines for EXPLAIN. */
  readonly details?: Readonly<Record<string, string>>;
}

/** Writes queries over the foreign tables of one connection as SQL that gives the answer that a pod gives. */
export interface Shipper {
  /** Whether it can be written, without asking the source. */
  accepts(query: Query): boolean;
  /**
   * Undefined when it cannot, or when the source would do it badly. With `sortedAgain`, the caller applies the
   * query's ORDER BY and LIMIT to the rows once more, so there may be further rows.
   */
  prepare(query: Query, sortedAgain?: boolean): Promise<RemoteQuery | undefined>;
}
