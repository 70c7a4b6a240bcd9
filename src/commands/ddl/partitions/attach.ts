/** ATTACH PARTITION and DETACH PARTITION. */

import type { PartitionBoundSpec } from '@pgsql/types';
import { partitionsOf } from '../../../didgets/partitions.js';
import type { AlterTableCmd } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Table } from '../../../didgets/catalog.js';
import { ancestorsOf, descendantsOf } from '../../../didgets/partitions.js';
import type { Didget } from '../../../didgets/records.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { queryRows } from '../../../executor/run-query.js';
import type { StatementContext } from '../../../executor/statement.js';
import { bindOverRow } from '../../../planner/bind/index.js';
import { partitionConstraint } from '../../../planner/bind/partitions.js';
import { nodeAs } from '../../../planner/parse/syntax.js';
import { constant, is, select } from '../../../planner/tree/build.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { T } from '../../../types/builtin-types.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { relationToAlter, wrongKind } from '../objects/lookup.js';
import { changeDefinition, currentTable } from '../tables/edit.js';
import { attachIndex, inheritRules } from './inherit.js';
import { partitionBound, requireFreeBound } from './keys.js';

export function partitionedTable(record: Didget, env: Environment): Table {
  if (record.type === 'table' && record.partitionBy) return currentTable(record.id, env);
  throw new PgError('invalid_object_definition', `table "${record.name}" is not partitioned`);
}

function requireSameShape(table: Table, parent: Table): void {
  const mismatch = (message: string): PgError => new PgError('datatype_mismatch', message);
  const extra = table.columns.find(({ name }) => !parent.columns.some((column) => column.name === name));
  if (extra)
    throw mismatch(`table "${table.name}" contains column "${extra.name}" not found in parent "${parent.name}"`);
  for (const { name, type, notNull, generated } of parent.columns) {
    const own = table.columns.find((column) => column.name === name);
    if (!own) throw mismatch(`child table is missing column "${name}"`);
    if (own.type.oid !== type.oid || own.type.typmod !== type.typmod)
      throw mismatch(`child table "${table.name}" has different type for column "${name}"`);
    if (notNull && !own.notNull) throw mismatch(`column "${name}" in child table must be marked NOT NULL`);
    if (own.generated?.sql !== generated?.sql)
      throw mismatch(`column "${name}" in child table has a conflicting generation expression`);
  }
  for (const constraint of parent.constraints) {
    if (constraint.kind === 'check' && !table.constraints.some(({ name }) => name === constraint.name))
      throw mismatch(`child table is missing constraint "${constraint.name}"`);
  }
}

/** Whether a table holds a row that does not belong in it. */
async function hasStrayRow(id: number, context: StatementContext): Promise<boolean> {
  const table = currentTable(id, context.env);
  const { expression, source } = bindOverRow(table, context.env, (row, scope) =>
    partitionConstraint(table, row, scope),
  );
  const found = { slot: freshSlot(T.bool), expression: constant(true, T.bool) };
  const query = select([found], { from: [source!], where: is(expression, 'true', true), limit: constant(1n, T.int8) });
  return (await queryRows(query, context)).length > 0;
}

export async function attachPartition(
  parent: Table,
  id: number,
  spec: PartitionBoundSpec,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const { catalog } = env;
  const table = currentTable(id, env);
  const { name, record } = table;
  if (record.partitionOf) throw new PgError('wrong_object_type', `"${name}" is already a partition`);
  if ([parent, ...ancestorsOf(parent, catalog)].some((each) => each.id === id))
    throw new PgError('duplicate_table', 'circular inheritance not allowed');
  if (record.subtype !== parent.record.subtype) {
    const [own, other] = record.subtype === 'temporary' ? ['temporary', 'permanent'] : ['permanent', 'temporary'];
    throw new PgError(
      'wrong_object_type',
      `cannot attach a ${own} relation as partition of ${other} relation "${parent.name}"`,
    );
  }
  if (record.pulledFrom) throw unsupported('a pulled table as a partition');
  requireSameShape(table, parent);
  const bound = await partitionBound(spec, parent, context);
  requireFreeBound(name, bound, parent, env);

  // Writers of the parent and of its default partition must find the new bound before they route another row.
  const fallback = partitionsOf(parent, catalog).find((each) => each.record.partitionOf!.bound.kind === 'default');
  const affected = [parent, table, ...(fallback ? [fallback] : [])].flatMap((each) =>
    each === parent ? each : [each, ...descendantsOf(each, catalog)],
  );
  for (const each of affected) await env.transaction.lockRelation(each.record, 'AccessExclusive', context.lockTimeout);
  if (env.catalog !== catalog) throw new StaleCatalog();
  await env.transaction.put({ ...parent.record }, { ...record, partitionOf: { table: parent.id, bound } });

  if (await hasStrayRow(id, context))
    throw new PgError('check_violation', `partition constraint of relation "${name}" is violated by some row`);
  if (fallback && (await hasStrayRow(fallback.id, context)))
    throw new PgError(
      'check_violation',
      `updated partition constraint for default partition "${fallback.name}" would be violated by some row`,
    );
  await inheritRules(parent.id, id, context);
}

/** The table keeps the constraints and indexes that it had from its parent, as its own. */
async function detachPartition(parent: Table, table: Table, env: Environment): Promise<void> {
  if (table.record.partitionOf?.table !== parent.id)
    throw new PgError('undefined_table', `relation "${table.name}" is not a partition of relation "${parent.name}"`);
  const indexes = table.indexes.map((index) => ({ ...index, partitionOf: undefined }));
  await env.transaction.put({ ...parent.record }, { ...table.record, partitionOf: undefined }, ...indexes);
  await changeDefinition(table.id, env, ({ constraints }) => ({
    constraints: constraints.map((constraint) => ({ ...constraint, inheritedFrom: undefined })),
  }));
}

export async function changePartitions(
  record: Didget,
  { subtype, def }: AlterTableCmd,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const { name, bound } = nodeAs(def, 'PartitionCmd')!;
  const child = relationToAlter(name!, env)!;
  if (record.type === 'index' && child.type === 'index') return attachIndex(record, child, env);
  const parent = partitionedTable(record, env);
  if (child.type !== 'table' || child.subtype === 'materialized') throw wrongKind(child, 'table');
  if (subtype === 'AT_DetachPartition') return detachPartition(parent, currentTable(child.id, env), env);
  return attachPartition(parent, child.id, bound!, context);
}
