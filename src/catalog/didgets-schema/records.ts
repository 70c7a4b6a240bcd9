import type { Catalog } from '../../didgets/catalog.js';
import type { Didget } from '../../didgets/records.js';
import { T } from '../../types/builtin-types.js';
import { roleName, timestampOf } from '../contents.js';
import { fromRecords } from '../row-source.js';
import type { DidgetsRelation } from './index.js';

function descendants(catalog: Catalog, parent: number): Didget[] {
  return catalog.children(parent).flatMap((child) => [child, ...descendants(catalog, child.id)]);
}

/** The databases and roles of the pod, and every Didget in the current database. */
export const RECORDS: DidgetsRelation = {
  name: 'records',
  columns: [
    { name: 'id', type: T.int8 },
    { name: 'type', type: T.text },
    { name: 'subtype', type: T.text },
    { name: 'name', type: T.text },
    { name: 'parent', type: T.int8 },
    { name: 'owner', type: T.text },
    { name: 'created', type: T.timestamptz },
    { name: 'modified', type: T.timestamptz },
  ],
  source: fromRecords(({ catalog, database }) =>
    [...catalog.children(0), ...descendants(catalog, database.id)]
      .sort((a, b) => a.id - b.id)
      .map((record) => ({
        id: record.id,
        type: record.type,
        subtype: record.subtype,
        name: record.name,
        parent: record.parent || null,
        owner: roleName(catalog, record.owner),
        created: timestampOf(record.created),
        modified: timestampOf(record.modified),
      })),
  ),
};
