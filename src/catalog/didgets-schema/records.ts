import type { Catalog } from '../../didgets/catalog.js';
import { STORE_ID } from '../../didgets/file-store/layout.js';
import { isHidden, shownType } from '../../didgets/file-store/links.js';
import { ownerNameSql } from '../../didgets/file-store/listings.js';
import { hasRole } from '../../didgets/privileges.js';
import type { Didget } from '../../didgets/records.js';
import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { roleName, timestampOf } from '../contents.js';
import { forRole } from '../row-source.js';
import type { DidgetsRelation } from './didgets-relation.js';
import { storeOf } from './file-records.js';

function descendants(catalog: Catalog, parent: number): Didget[] {
  return catalog.children(parent).flatMap((child) => [child, ...descendants(catalog, child.id)]);
}

/** The databases, roles, files, tags and sets of the pod, and every Didget in the current database. */
export const RECORDS: DidgetsRelation = {
  number: 0,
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
  source: forRole((env) => {
    const { catalog, database } = env;
    const store = storeOf(env);
    const stored = descendants(store.records, STORE_ID).filter(
      (record) => record.type !== 'set' || store.allows(record, 'SELECT'),
    );
    const own = descendants(catalog, database.id).filter(
      ({ type, owner }) => type !== 'marker' || hasRole(catalog, env.user.id, owner),
    );
    return [...catalog.children(0), ...own, ...(store.exists ? stored : [])]
      .filter((record) => !isHidden(catalog, record))
      .sort((a, b) => a.id - b.id)
      .map((record) => {
        const parent = catalog.get(record.parent);
        const inStore = parent && isHidden(catalog, parent);
        return {
          id: record.id,
          type: shownType(record),
          subtype: inStore && record.type === 'tag' ? 'file' : record.subtype,
          name: record.name,
          parent: inStore ? null : record.parent || null,
          owner: roleName(catalog, record.owner),
          created: timestampOf(record.created),
          modified: timestampOf(record.modified),
        };
      });
  }),
  scan: (env) =>
    esql`SELECT id, 'file' AS type, kind AS subtype, name, NULL::BIGINT AS parent, ${ownerNameSql(env)} AS owner,
       added AS created, modified FROM ${storeOf(env).files()}`,
};
