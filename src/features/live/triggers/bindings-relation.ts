import { hasRole } from '../../../didgets/privileges.js';
import { T } from '../../../types/builtin-types.js';
import { arrayOf } from '../../../types/pg-type.js';
import { roleName } from '../../../catalog/contents.js';
import { ObjectNamer } from '../../../catalog/object-namer.js';
import { forRole } from '../../../catalog/row-source.js';
import type { DidgetsRelation } from '../../../catalog/didgets-schema/didgets-relation.js';

/** The owners of a trigger and of a table both see what binds the two. */
export const TRIGGER_BINDINGS: DidgetsRelation = {
  number: 15,
  name: 'trigger_bindings',
  columns: [
    { name: 'name', type: T.text },
    { name: 'table_name', type: T.text },
    { name: 'events', type: arrayOf(T.text) },
    { name: 'column_name', type: T.text },
    { name: 'owner', type: T.text },
  ],
  source: forRole((env) => {
    const { catalog, database, user } = env;
    return catalog.all('trigger').flatMap(({ name, parent, owner, bindings = [] }) =>
      bindings.flatMap(({ table, events, column }) => {
        const relation = parent === database.id ? catalog.relation(table) : undefined;
        if (!relation || ![owner, relation.record.owner].some((role) => hasRole(catalog, user.id, role))) return [];
        return {
          name,
          table_name: new ObjectNamer(env).relation(table),
          events,
          column_name: relation.columns.find(({ number }) => number === column)?.name,
          owner: roleName(catalog, owner),
        };
      }),
    );
  }),
};
