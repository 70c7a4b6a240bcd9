import type { Cast } from '../didgets/file-store/file-store-writer.js';
import { EngineSql } from '../engine/engine-sql.js';
import type { Field } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import type { Environment } from './environment.js';

/** A system relation's rows. A cell is worked out when it is read. */
export interface Listing {
  /** The same object for as long as the rows are the same, so it can key a cache. */
  readonly identity: object;
  readonly length: number;
  /** Equal versions promise equal rows. Undefined means that the rows are made again for each statement. */
  readonly version?: string;
  reader(column: number): (row: number) => Value;
}

/** A relation of pg_catalog, information_schema or didgets. */
export interface SystemRelation {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: 'table' | 'view';
  readonly columns: readonly Field[];
  /** A second name, which is found in any schema that has no relation of that name. */
  readonly alias?: string;
  /** Columns that a query may name but `*` leaves out: tableoid, xmin. Rows hold them after the others. */
  readonly hiddenColumns: readonly Field[];
  /** Only what the session's role may see. No column but those at the given positions will be read. */
  list(env: Environment, columns: readonly number[]): Promise<Listing>;
  /** Further rows, too many for memory: an engine query that has each column under its name. */
  readonly scan?: (env: Environment, cast: Cast) => EngineSql;
  /** False when `list` never gives any. */
  readonly hasRows: boolean;
}
