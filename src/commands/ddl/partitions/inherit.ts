/** Gives partitions the indexes and constraints of their parent. One that a partition has already is adopted. */

import { partitionsOf } from '../../../didgets/partitions.js';
import type { IndexStmt } from '@pgsql/types';
import { columnName } from '../../../catalog/contents.js';
import type { Environment } from '../../../catalog/environment.js';
import { constraintOfIndex } from '../../../catalog/pg-catalog/constraints.js';
import type { Table } from '../../../didgets/catalog.js';
import { isPartitioned, sameColumn } from '../../../didgets/partitions.js';
import type { CheckConstraint, Constraint, ForeignKeyConstraint, IndexDidget } from '../../../didgets/records.js';
import { constraintCompiler } from '../../../executor/constraint-compiler.js';
import type { StatementContext, StatementHandler } from '../../../executor/statement.js';
import { bindStoredScalar } from '../../../planner/bind/index.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { PgError } from '../../../types/pg-error.js';
import { relationToAlter } from '../objects/lookup.js';
import { generatedName, hasConstraint } from '../objects/names.js';
import { COLUMN_ACTIONS } from '../tables/alter-column.js';
import { addConstraint } from '../tables/constraints.js';
import { currentTable, putConstraint } from '../tables/edit.js';
import { createIndexHandler } from '../tables/indexes.js';
import { copiedConstraint, copyIndex } from '../tables/like.js';

/** Equal for two indexes that do the same on tables whose columns are numbered differently. */
function indexSignature(index: IndexDidget, { catalog }: Environment): string {
  const table = catalog.relation(index.table)!;
  const keys = index.keys.map(({ column, expression, descending, operatorClass }) => [
    column ? columnName(table, column) : expression!.sql,
    !descending,
    operatorClass,
  ]);
  const included = index.include?.map((number) => columnName(table, number));
  return JSON.stringify([index.method, keys, included, !index.unique, !index.nullsNotDistinct, index.predicate?.sql]);
}

function keySignature(key: ForeignKeyConstraint, table: Table): string {
  const { references, onUpdate, onDelete, matchFull, deferrable, initiallyDeferred } = key;
  const columns = key.columns.map((number) => columnName(table, number));
  return JSON.stringify([columns, references, onUpdate, onDelete, !matchFull, !deferrable, !initiallyDeferred]);
}

export async function attachIndex(index: IndexDidget, part: IndexDidget, env: Environment): Promise<void> {
  const table = currentTable(part.table, env);
  const refuse = (code: 'object_not_in_prerequisite_state' | 'invalid_object_definition', detail: string): PgError =>
    new PgError(code, `cannot attach index "${part.name}" as a partition of index "${index.name}"`, { detail });
  if (part.partitionOf === index.id) return;
  if (table.record.partitionOf?.table !== index.table)
    throw refuse(
      'object_not_in_prerequisite_state',
      `Index "${part.name}" is not an index on any partition of table "${env.catalog.get(index.table)!.name}".`,
    );
  if (part.partitionOf)
    throw refuse('object_not_in_prerequisite_state', `Index "${part.name}" is already attached to another index.`);
  if (table.indexes.some(({ partitionOf }) => partitionOf === index.id))
    throw refuse(
      'object_not_in_prerequisite_state',
      `Another index is already attached for partition "${table.name}".`,
    );
  const [key, ownKey] = [index, part].map((each) => constraintOfIndex(env.catalog, each));
  if (indexSignature(index, env) !== indexSignature(part, env) || (key && !ownKey))
    throw refuse('invalid_object_definition', 'The index definitions do not match.');
  await env.transaction.put({ ...part, partitionOf: index.id });
  if (key) await putConstraint(table.id, { ...ownKey!, inheritedFrom: key.id }, env);
}

/** Each partition checks its own rows alone, which is enough only when equal keys fall in one partition. */
export function requireKeyInUnique(index: IndexDidget, table: Table, env: Environment): void {
  if (!index.unique) return;
  const kind = constraintOfIndex(env.catalog, index)?.kind === 'primary' ? 'PRIMARY KEY' : 'UNIQUE';
  for (const { column } of table.record.partitionBy?.keys ?? []) {
    if (!column) {
      const detail = `${kind} constraints cannot be used when partition keys include expressions.`;
      throw new PgError('feature_not_supported', `unsupported ${kind} constraint with partition key definition`, {
        detail,
      });
    }
    if (index.keys.some((key) => key.column === column)) continue;
    throw new PgError(
      'feature_not_supported',
      'unique constraint on partitioned table must include all partitioning columns',
      {
        detail: `${kind} constraint on table "${table.name}" lacks column "${columnName(table, column)}" which is part of the partition key.`,
      },
    );
  }
}

async function inheritIndex(index: IndexDidget, parent: Table, id: number, context: StatementContext): Promise<void> {
  const { env } = context;
  const key = constraintOfIndex(env.catalog, index);
  const matching = (): IndexDidget | undefined =>
    currentTable(id, env).indexes.find(
      (own) =>
        !own.partitionOf &&
        indexSignature(own, env) === indexSignature(index, env) &&
        (!key || constraintOfIndex(env.catalog, own)),
    );
  if (!matching() && key)
    await addConstraint(id, copiedConstraint(key, parent, (what) => what === 'indexes')[0], context, true);
  if (!matching()) {
    await copyIndex(index, parent, id, () => false, env);
    await env.transaction.validate(currentTable(id, env), { index: matching()!.id }, constraintCompiler(context));
  }
  await attachIndex(index, matching()!, env);
}

async function inheritConstraint(
  constraint: CheckConstraint | ForeignKeyConstraint,
  parent: Table,
  id: number,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const table = currentTable(id, env);
  const namesake = table.constraints.find(({ name }) => name === constraint.name);
  let copy: Constraint;
  let own: Constraint | undefined;
  if (constraint.kind === 'check') {
    if (namesake && (namesake.kind !== 'check' || namesake.expression.sql !== constraint.expression.sql))
      throw new PgError(
        'datatype_mismatch',
        `child table "${table.name}" has different definition for check constraint "${constraint.name}"`,
      );
    own = namesake;
    copy = { ...constraint, expression: storeExpression(bindStoredScalar(constraint.expression, env, { table }), env) };
  } else {
    own = table.constraints.find(
      (each) =>
        each.kind === 'foreign' &&
        !each.inheritedFrom &&
        keySignature(each, table) === keySignature(constraint, parent),
    );
    const renumbered = (numbers: readonly number[]): number[] =>
      numbers.map((number) => sameColumn(parent, number, table).number);
    const name = namesake
      ? generatedName(table.name, [], 'fkey', (each) => hasConstraint(env.catalog, table.schema.id, each))
      : constraint.name;
    copy = {
      ...constraint,
      name,
      columns: renumbered(constraint.columns),
      onDeleteColumns: constraint.onDeleteColumns && renumbered(constraint.onDeleteColumns),
    };
  }
  const linked = {
    ...(own ?? { ...copy, id: env.transaction.newId(), comment: undefined }),
    notValid: constraint.notValid,
    inheritedFrom: constraint.id,
  };
  await putConstraint(id, linked, env);
  if (!linked.notValid && (!own || own.notValid))
    await env.transaction.validate(currentTable(id, env), { constraint: linked.id }, constraintCompiler(context));
}

/** Brings one partition, and all beneath it, the rules of its parent whose ids are above `since`. */
export async function inheritRules(parentId: number, id: number, context: StatementContext, since = 0): Promise<void> {
  const { env } = context;
  const parent = currentTable(parentId, env);
  const isDue = (rule: { readonly id: number }): boolean => {
    const { indexes, constraints } = currentTable(id, env);
    return (
      rule.id > since &&
      !indexes.some(({ partitionOf }) => partitionOf === rule.id) &&
      !constraints.some(({ inheritedFrom }) => inheritedFrom === rule.id)
    );
  };
  for (const { number } of parent.columns.filter(({ notNull }) => notNull)) {
    const table = currentTable(id, env);
    await COLUMN_ACTIONS.AT_SetNotNull!(table, sameColumn(parent, number, table), {}, context);
  }
  for (const index of parent.indexes) if (isDue(index)) await inheritIndex(index, parent, id, context);
  for (const constraint of parent.constraints)
    if (!('index' in constraint) && isDue(constraint)) await inheritConstraint(constraint, parent, id, context);
  await passRulesDown(id, context, 0);
}

/** To be called once a table has gained rules. Under ONLY its partitions are left as they are. */
export async function passRulesDown(id: number, context: StatementContext, since: number, only = false): Promise<void> {
  const { env } = context;
  const table = currentTable(id, env);
  if (!isPartitioned(table)) return;
  for (const index of table.indexes) requireKeyInUnique(index, table, env);
  const partitions = partitionsOf(table, env.catalog);
  if (only && partitions.length > 0 && table.constraints.some((each) => each.id > since && !('index' in each)))
    throw new PgError('invalid_table_definition', 'constraint must be added to child tables too');
  for (const child of only ? [] : partitions) await inheritRules(id, child.id, context, since);
}

/** CREATE INDEX, which on a partitioned table reaches its partitions. */
export const partitionedIndexHandler: StatementHandler<IndexStmt> = {
  async run(statement, context) {
    const { env } = context;
    const result = await createIndexHandler.run(statement, context);
    const table = currentTable(relationToAlter(statement.relation!, env)!.id, env);
    const newest = Math.max(...table.indexes.map(({ id }) => id));
    if (table.indexes.length > 0) await passRulesDown(table.id, context, newest - 1, !statement.relation!.inh);
    return result;
  },
};
