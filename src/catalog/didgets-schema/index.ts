import type { Field } from '../../types/pg-type.js';
import type { RowSource } from '../row-source.js';
import type { SystemRelation } from '../system-relation.js';
import { DEFINITIONS } from './definitions.js';
import { IMPORTS } from '../../features/sync/imports-relation.js';
import { MARKERS } from '../../features/workflows/markers-relation.js';
import { RECORDS } from './records.js';
import { STORE_RELATIONS } from '../../features/files/relations.js';
import { TASK_RELATIONS } from '../../features/workflows/relations.js';
import { TRIGGER_BINDINGS } from '../../features/live/triggers/bindings-relation.js';
import { VALUES } from '../../features/live/values-relation.js';

export interface DidgetsRelation {
  readonly name: string;
  readonly columns: readonly Field[];
  /** The rows come from the records, from the engine, or from both. */
  readonly source?: RowSource;
  readonly scan?: SystemRelation['scan'];
}

/** The relations of the `didgets` schema. A relation's place decides its OID, so add new ones at the end. */
export const DIDGETS_RELATIONS: readonly DidgetsRelation[] = [
  RECORDS,
  MARKERS,
  IMPORTS,
  VALUES,
  DEFINITIONS,
  ...STORE_RELATIONS,
  ...TASK_RELATIONS,
  TRIGGER_BINDINGS,
];
