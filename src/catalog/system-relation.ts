import type { Cast } from '../didgets/store/store-writer.js';
import type { Field } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import type { Environment } from './environment.js';

/** A relation of pg_catalog, information_schema or didgets. */
export interface SystemRelation {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: 'table' | 'view';
  readonly columns: readonly Field[];
  /** Columns that a query may name but `*` leaves out: tableoid, xmin. Rows hold them after the others. */
  readonly hiddenColumns: readonly Field[];
  /** Only what the session's role may see. Each row holds the columns at the given positions, in that order. */
  rows(env: Environment, columns: readonly number[]): Promise<readonly Row[]> | readonly Row[];
  /** Further rows, too many for memory: an engine query that has each column under its name. */
  readonly scan?: (env: Environment, cast: Cast) => string;
  /** False when `rows` never gives any. */
  readonly hasRows: boolean;
  /** Equal versions promise equal rows. Undefined means that the rows are made again for each statement. */
  version(env: Environment, columns: readonly number[]): string | undefined;
}
