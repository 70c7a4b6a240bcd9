import { readableValues, typedValue, valueText } from '../../didgets/keyed-values.js';
import { T } from '../../types/builtin-types.js';
import { roleName, timestampOf } from '../../catalog/contents.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import { forRole } from '../../catalog/row-source.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';

/** The keyed values that the role may read. */
export const VALUES: DidgetsRelation = {
  number: 3,
  name: 'values',
  columns: [
    { name: 'name', type: T.text },
    { name: 'value', type: T.text },
    { name: 'type', type: T.text },
    { name: 'default_value', type: T.text },
    { name: 'shared', type: T.bool },
    { name: 'owner', type: T.text },
    { name: 'modified', type: T.timestamptz },
  ],
  source: forRole((env) =>
    readableValues(env.catalog, env.database.id, env.user.id).map((record) => {
      const shown = (text: string | undefined): string | null => valueText(typedValue(record, text), env.format);
      return {
        name: record.name,
        value: shown(record.value ?? record.default),
        type: new ObjectNamer(env).type(typedValue(record, undefined).type),
        default_value: shown(record.default),
        shared: record.shared ?? false,
        owner: roleName(env.catalog, record.owner),
        modified: timestampOf(record.modified),
      };
    }),
  ),
};
