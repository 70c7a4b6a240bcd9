import { asSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { collationOf, withCollation } from '../../types/collation.js';
import type { Table } from '../catalog.js';
import { physicalColumn } from '../physical-names.js';
import { columnType } from '../record-types.js';
import type { IndexDidget } from '../records.js';
import { columnsOf, type WriteContext } from './write-context.js';

/** The values of an index's keys in a row of its table, under the keys' collations. */
export function indexKeyValues(table: Table, index: IndexDidget, { target, rules }: WriteContext): Operand[] {
  return index.keys.map(({ column, expression, type }) => {
    const stored = expression ? undefined : columnsOf(table, [column!])[0];
    const value = stored
      ? { sql: asSql(physicalColumn(stored)), type: stored.type }
      : rules.expression(table, expression!, physicalColumn);
    return { ...value, type: withCollation(value.type, collationOf(columnType(target.catalog, type))) };
  });
}
