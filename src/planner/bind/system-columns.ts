import type { Relation, Table } from '../../didgets/catalog.js';
import { isPartitioned } from '../../didgets/partitions.js';
import { routineWithSignature } from '../../functions/registry/registry.js';
import { T } from '../../types/builtin-types.js';
import { unsupported } from '../../types/pg-error.js';
import { constant, reference } from '../tree/build.js';
import type { Expression, Slot } from '../tree/expression.js';
import { leafFor } from './partitions.js';
import type { Scope, ScopeColumn } from './scope.js';

function refused(name: string): ScopeColumn {
  return {
    name,
    expression: constant(null, T.xid),
    onUse: () => {
      throw unsupported(`system column "${name}" in this place`);
    },
  };
}

function partitionOid(table: Table, row: readonly Expression[], scope: Scope): ScopeColumn {
  if (!scope.binding.willRun) return refused('tableoid');
  return {
    name: 'tableoid',
    get expression(): Expression {
      return leafFor(table, row, scope);
    },
  };
}

/** A table's system columns. Rows have no versions, and have a `ctid` only once they are stored under a `rowKey`. */
export function systemColumns(
  table: Relation,
  rowKey: Slot | undefined,
  row: readonly Expression[],
  scope: Scope,
): ScopeColumn[] {
  const routine = routineWithSignature('tid_of_row(int8)');
  return [
    isPartitioned(table)
      ? partitionOid(table, row, scope)
      : { name: 'tableoid', expression: constant(table.id, T.oid) },
    rowKey
      ? { name: 'ctid', expression: { kind: 'call', type: T.tid, routine, args: [reference(rowKey)] } }
      : refused('ctid'),
    ...['xmin', 'xmax', 'cmin', 'cmax'].map(refused),
  ];
}
