import type { Field } from '../../types/pg-type.js';
import type { RowSource } from '../row-source.js';
import { DEFINITIONS } from './definitions.js';
import { IMPORTS } from './imports.js';
import { MARKERS } from './markers.js';
import { RECORDS } from './records.js';
import { VALUES } from './values.js';

export interface DidgetsRelation {
  readonly name: string;
  readonly columns: readonly Field[];
  readonly source: RowSource;
}

/** The relations of the `didgets` schema. A relation's place decides its OID, so add new ones at the end. */
export const DIDGETS_RELATIONS: readonly DidgetsRelation[] = [RECORDS, MARKERS, IMPORTS, VALUES, DEFINITIONS];
