import type { Relation } from '../../didgets/catalog.js';
import { T } from '../../types/builtin-types.js';
import { unsupported } from '../../types/pg-error.js';
import { routineWithSignature } from '../../functions/registry/registry.js';
import { constant, reference } from '../tree/build.js';
import type { Slot } from '../tree/expression.js';
import type { ScopeColumn } from './scope.js';

function refused(name: string): ScopeColumn {
  return {
    name,
    expression: constant(null, T.xid),
    onUse: () => {
      throw unsupported(`system column "${name}" in this place`);
    },
  };
}

/** A table's system columns. Rows have no versions, and have a `ctid` only once they are stored under a `rowKey`. */
export function systemColumns(table: Relation, rowKey: Slot | undefined): ScopeColumn[] {
  const routine = routineWithSignature('tid_of_row(int8)');
  return [
    { name: 'tableoid', expression: constant(table.id, T.oid) },
    rowKey
      ? { name: 'ctid', expression: { kind: 'call', type: T.tid, routine, args: [reference(rowKey)] } }
      : refused('ctid'),
    ...['xmin', 'xmax', 'cmin', 'cmax'].map(refused),
  ];
}
