import { columnType } from '../../didgets/record-types.js';
import { T } from '../../types/builtin-types.js';
import { arrayOf } from '../../types/pg-type.js';
import { contentsOf, roleName } from '../contents.js';
import { ObjectNamer } from '../object-namer.js';
import { fromRecords } from '../row-source.js';
import type { DidgetsRelation } from './didgets-relation.js';

/** The saved definitions of the current database. */
export const DEFINITIONS: DidgetsRelation = {
  number: 4,
  name: 'definitions',
  columns: [
    { name: 'id', type: T.int8 },
    { name: 'schema', type: T.text },
    { name: 'name', type: T.text },
    { name: 'owner', type: T.text },
    { name: 'columns', type: arrayOf(T.text) },
    { name: 'types', type: arrayOf(T.text) },
  ],
  source: fromRecords((env) => {
    const { catalog } = env;
    const namer = new ObjectNamer(env, 'always');
    return contentsOf(env).schemas.flatMap((schema) =>
      catalog
        .children(schema.id)
        .filter((record) => record.type === 'schema')
        .map(({ id, name, owner, columns }) => ({
          id,
          schema: schema.name,
          name,
          owner: roleName(catalog, owner),
          columns: columns.map((column) => column.name),
          types: columns.map((column) => namer.type(columnType(catalog, column.type))),
        })),
    );
  }),
};
