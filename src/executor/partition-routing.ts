/** Finds the partition of a row that is held in memory. */

import { partitionsOf } from '../didgets/partitions.js';
import { partitionKeyText } from '../catalog/pg-catalog/partitions.js';
import type { Relation, Table } from '../didgets/catalog.js';
import { inColumnOrder, isPartitioned, keyTypes } from '../didgets/partitions.js';
import { hasPrivilege } from '../didgets/privileges.js';
import { bindOverRow } from '../planner/bind/index.js';
import { leafFor, partitionConstraint, partitionKey } from '../planner/bind/partitions.js';
import { compileExpression } from '../planner/evaluate.js';
import { constant } from '../planner/tree/build.js';
import { substitute } from '../planner/tree/slots.js';
import { PgError } from '../types/pg-error.js';
import { formatText } from '../types/text-form.js';
import type { Row, Value } from '../types/value.js';
import { evaluateExpressions } from './run-query.js';
import type { StatementContext } from './statement.js';

function evaluator(
  table: Table,
  make: Parameters<typeof bindOverRow>[2],
  context: StatementContext,
): (row: Row) => Promise<Value> {
  const { expression, source } = bindOverRow(table, context.env, make);
  const compiled = compileExpression(expression, context.env);
  const slots = source!.columns;
  return async (row) => {
    if (compiled) return compiled({ parameters: [], slots: new Map(slots.map(({ id }, at) => [id, row[at]])) });
    const known = new Map(slots.map(({ id, type }, at) => [id, constant(row[at], type)]));
    return (await evaluateExpressions([substitute(expression, known)], context))[0];
  };
}

export function rowRouter(table: Table, context: StatementContext): (row: Row) => Promise<Relation> {
  const leafOf = evaluator(table, (row, scope) => leafFor(table, row, scope), context);
  return async (row) => {
    const id = await leafOf(row);
    if (id === null) throw await missingPartition(table, row, context);
    return context.env.catalog.relation(id as number)!;
  };
}

/** Names the lowest table on the row's way down, which is the one that has no partition for it. */
export async function missingPartition(table: Table, row: Row, context: StatementContext): Promise<PgError> {
  const { catalog, format, user } = context.env;
  for (const child of partitionsOf(table, catalog).filter(isPartitioned)) {
    const own = inColumnOrder(row, table, child);
    const belongs = evaluator(child, (columns, scope) => partitionConstraint(child, columns, scope), context);
    if (await belongs(own)) return missingPartition(child, own, context);
  }
  const { keys } = table.record.partitionBy!;
  const shown: string[] = [];
  for (const [at, type] of keyTypes(table, catalog).entries()) {
    const value = await evaluator(table, (columns, scope) => partitionKey(table, columns, scope)[at], context)(row);
    shown.push(value === null ? 'null' : formatText(type, value, format));
  }
  const names = keys.map((key) => partitionKeyText(context.env, table, key));
  const detail = `Partition key of the failing row contains (${names.join(', ')}) = (${shown.join(', ')}).`;
  return new PgError('check_violation', `no partition of relation "${table.name}" found for row`, {
    detail: hasPrivilege(catalog, user.id, table.record, 'SELECT') ? detail : undefined,
  });
}
