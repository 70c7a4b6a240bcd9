/** Partition bounds as expressions. A `row` has an expression for each of its table's columns. */

import type { Table } from '../../didgets/catalog.js';
import { partitionsOf } from '../../didgets/partitions.js';
import { boundValue, inColumnOrder, isPartitioned, keyTypes, parentOf } from '../../didgets/partitions.js';
import type { PartitionBound, RangeDatum } from '../../didgets/records.js';
import { routineWithSignature } from '../../functions/registry/registry.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { allOf, anyOf, constant, is } from '../tree/build.js';
import type { Case, Expression } from '../tree/expression.js';
import { coerce } from './coercion.js';
import { applyOperator } from './operators.js';
import type { Scope } from './scope.js';
import { bindStoredExpression, tableItem } from './stored.js';
import type { RowCheck } from './writes/check-option.js';

type RowOf = readonly Expression[];

export function partitionKey(table: Table, row: RowOf, scope: Scope): Expression[] {
  const types = keyTypes(table, scope.binding.env.catalog);
  return table.record.partitionBy!.keys.map(({ column, expression }, at) => {
    const value = expression
      ? bindStoredExpression(expression, scope, [tableItem(table, row)])
      : row[table.columns.findIndex(({ number }) => number === column)];
    return value.type.base ? coerce(value, types[at], scope) : value;
  });
}

/** The id of the leaf that holds a row, or NULL when there is none. */
export function leafFor(table: Table, row: RowOf, scope: Scope): Expression {
  if (!isPartitioned(table)) return constant(table.id, T.oid);
  const key = partitionKey(table, row, scope);
  const branches: Case['branches'][number][] = [];
  let otherwise: Expression = constant(null, T.oid);
  for (const child of partitionsOf(table, scope.binding.env.catalog)) {
    const { bound } = child.record.partitionOf!;
    const result = leafFor(child, inColumnOrder(row, table, child), scope);
    if (bound.kind === 'default') otherwise = result;
    else branches.push({ condition: withinBound(table, bound, key, scope), result });
  }
  return branches.length > 0 ? { kind: 'case', type: T.oid, branches, otherwise } : otherwise;
}

/** Whether a row belongs in a partition. NULL means that it does not. */
export function partitionConstraint(table: Table, row: RowOf, scope: Scope): Expression {
  const parent = parentOf(table, scope.binding.env.catalog);
  if (!parent) return constant(true, T.bool);
  const parentRow = inColumnOrder(row, table, parent);
  const own = withinBound(parent, table.record.partitionOf!.bound, partitionKey(parent, parentRow, scope), scope);
  return parent.record.partitionOf ? allOf([partitionConstraint(parent, parentRow, scope), own]) : own;
}

export function partitionChecks(table: Table, row: RowOf, scope: Scope): RowCheck[] {
  if (!table.record.partitionOf) return [];
  const violation = (): PgError =>
    new PgError('check_violation', `new row for relation "${table.name}" violates partition constraint`);
  return [{ test: partitionConstraint(table, row, scope), violation }];
}

function withinBound(parent: Table, bound: PartitionBound, key: readonly Expression[], scope: Scope): Expression {
  const { catalog } = scope.binding.env;
  const types = keyTypes(parent, catalog);
  const compare = (operator: string, at: number, text: string): Expression =>
    applyOperator(operator, [key[at], constant(boundValue(types[at], text), types[at])], scope);

  function beyond(end: readonly RangeDatum[], side: 'from' | 'to', at = 0): Expression {
    const datum = end[at];
    if (typeof datum === 'string') return constant((datum === 'minvalue') === (side === 'from'), T.bool);
    if (at === end.length - 1) return compare(side === 'from' ? '>=' : '<', at, datum.value);
    const tie = allOf([compare('=', at, datum.value), beyond(end, side, at + 1)]);
    return anyOf([compare(side === 'from' ? '>' : '<', at, datum.value), tie]);
  }

  switch (bound.kind) {
    case 'list':
      return anyOf(bound.values.map((text) => (text === null ? is(key[0], 'null') : compare('=', 0, text))));
    case 'range':
      return allOf([...key.map((part) => is(part, 'null', true)), beyond(bound.from, 'from'), beyond(bound.to, 'to')]);
    case 'hash': {
      const fixed = [constant(parent.id, T.oid), constant(bound.modulus, T.int4), constant(bound.remainder, T.int4)];
      const routine = routineWithSignature('satisfies_hash_partition(oid, int4, int4, variadic any)');
      return { kind: 'call', type: T.bool, routine, args: [...fixed, ...key] };
    }
    case 'default': {
      const others = partitionsOf(parent, catalog)
        .map(({ record }) => record.partitionOf!.bound)
        .filter(({ kind }) => kind !== 'default');
      return is(anyOf(others.map((other) => withinBound(parent, other, key, scope))), 'true', true);
    }
  }
}
