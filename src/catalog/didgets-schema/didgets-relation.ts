import type { Field } from '../../types/pg-type.js';
import type { RowSource } from '../row-source.js';
import type { SystemRelation } from '../system-relation.js';

export interface DidgetsRelation {
  /** Decides its OID, so it never changes and no two relations share one. */
  readonly number: number;
  readonly name: string;
  readonly alias?: string;
  readonly columns: readonly Field[];
  /** The rows come from the records, from the engine, or from both. */
  readonly source?: RowSource;
  readonly scan?: SystemRelation['scan'];
}
