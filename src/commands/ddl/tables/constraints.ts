import type { Constraint as ConstraintNode } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import type { CheckConstraint, Constraint, IndexDidget, KeyConstraint } from '../../../didgets/records.js';
import { constraintCompiler } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { bindScalar } from '../../../planner/bind/index.js';
import { names } from '../../../planner/parse/syntax.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { columnsRead } from '../expressions.js';
import { generatedName, hasConstraint, requireFreeRelationName } from '../objects/names.js';
import { changeColumn, currentTable, putConstraint, typeReference } from './edit.js';
import { exclusionConstraint } from './exclusion.js';
import { foreignKey } from './foreign-keys.js';
import { requireDefaultClass } from './index-keys.js';
import { createIndex } from './indexes.js';

export type DeclaredConstraint = ConstraintNode & Pick<IndexDidget, 'comment' | 'columnNames'>;

type Body<Each = Constraint> = Each extends unknown ? Omit<Each, 'id'> : never;

export function requireFreeConstraintName(table: Table, name: string | undefined): void {
  if (table.constraints.some((constraint) => constraint.name === name))
    throw new PgError('duplicate_object', `constraint "${name}" for relation "${table.name}" already exists`);
}

function check({ conname, raw_expr: node }: ConstraintNode, table: Table, env: Environment): Body<CheckConstraint> {
  const expression = storeExpression(bindScalar(node!, env, { clause: 'check constraints', table, to: T.bool }), env);
  const read = columnsRead(expression, table.id);
  const columns = table.columns.filter(({ number }) => read.length === 1 && number === read[0]).map(({ name }) => name);
  const name =
    conname ?? generatedName(table.name, columns, 'check', (each) => hasConstraint(env.catalog, table.schema.id, each));
  return { kind: 'check', name, expression };
}

function keyColumns(columnNames: readonly string[], table: Table, { location }: ConstraintNode): Column[] {
  return columnNames.map((name) => {
    const column = table.columns.find((each) => each.name === name);
    if (!column) throw new PgError('undefined_column', `column "${name}" named in key does not exist`, { location });
    return column;
  });
}

function newKeyIndex(node: DeclaredConstraint, table: Table, primary: boolean, env: Environment): Promise<IndexDidget> {
  const [keyNames, includedNames] = [names(node.keys), names(node.including)];
  const columns = keyColumns(keyNames, table, node);
  const twice = keyNames.find((name, i) => keyNames.indexOf(name) < i);
  if (twice !== undefined) {
    const message = `column "${twice}" appears twice in ${primary ? 'primary key' : 'unique'} constraint`;
    throw new PgError('duplicate_column', message, { location: node.location });
  }
  for (const { type } of columns) requireDefaultClass(type, 'btree', env);
  const shape = {
    method: 'btree',
    keys: columns.map(({ number, type }) => ({ column: number, type: typeReference(type) })),
    include: node.including && keyColumns(includedNames, table, node).map(({ number }) => number),
    unique: true,
    nullsNotDistinct: node.nulls_not_distinct,
  };
  const naming = { label: primary ? 'pkey' : 'key', columnNames: node.columnNames ?? [...keyNames, ...includedNames] };
  return createIndex(table, shape, { name: node.conname, ...naming }, env);
}

/** USING INDEX. The index takes the constraint's name. */
async function adoptedIndex(
  { indexname, conname, location }: ConstraintNode,
  table: Table,
  env: Environment,
): Promise<IndexDidget> {
  const index = env.catalog.find(table.schema.id, indexname!, 'index');
  if (!index) throw new PgError('undefined_object', `index "${indexname}" does not exist`, { location });
  const unusable = (problem: string): PgError =>
    new PgError('object_not_in_prerequisite_state', `index "${indexname}" ${problem}`, { location });
  if (index.table !== table.id) throw unusable(`does not belong to table "${table.name}"`);
  if (table.constraints.some((each) => 'index' in each && each.index === index.id))
    throw unusable('is already associated with a constraint');
  const flaw =
    (!index.unique && `"${indexname}" is not a unique index`) ||
    (index.keys.some(({ expression }) => expression) && `index "${indexname}" contains expressions`) ||
    (index.predicate && `"${indexname}" is a partial index`);
  if (flaw) {
    const detail = 'Cannot create a primary key or unique constraint using such an index.';
    throw new PgError('wrong_object_type', flaw, { detail, location });
  }
  if (!conname || conname === indexname) return index;
  requireFreeRelationName(env.catalog, table.schema, conname);
  env.notice({
    severity: 'NOTICE',
    message: `ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "${indexname}" to "${conname}"`,
  });
  await env.transaction.put({ ...index, name: conname });
  return { ...index, name: conname };
}

async function key(node: ConstraintNode, table: Table, env: Environment): Promise<Body<KeyConstraint>> {
  const primary = node.contype === 'CONSTR_PRIMARY';
  keyColumns(names(node.keys), table, node);
  if (primary && table.constraints.some(({ kind }) => kind === 'primary')) {
    const message = `multiple primary keys for table "${table.name}" are not allowed`;
    throw new PgError('invalid_table_definition', message, { location: node.location });
  }
  const index = await (node.indexname ? adoptedIndex(node, table, env) : newKeyIndex(node, table, primary, env));
  const columns = index.keys.map(({ column }) => column!);
  return { kind: primary ? 'primary' : 'unique', name: index.name, columns, index: index.id };
}

function constraintBody(node: ConstraintNode, table: Table, env: Environment): Body | Promise<Body> {
  if (node.contype === 'CONSTR_CHECK') return check(node, table, env);
  if (node.contype === 'CONSTR_FOREIGN') return foreignKey(node, table, env);
  if (node.contype === 'CONSTR_EXCLUSION') return exclusionConstraint(node, table, env);
  return key(node, table, env);
}

/** `hasRows` is false for a table that is being created, whose constraints are valid at once. */
export async function addConstraint(
  id: number,
  node: DeclaredConstraint,
  context: StatementContext,
  hasRows: boolean,
): Promise<void> {
  const { env } = context;
  const table = currentTable(id, env);
  const body = await constraintBody(node, table, env);
  requireFreeConstraintName(table, body.name);
  const constraint: Constraint = {
    ...body,
    id: env.transaction.newId(),
    comment: node.comment,
    notValid: hasRows ? node.skip_validation : undefined,
    deferrable: node.deferrable ?? node.initdeferred,
    initiallyDeferred: node.initdeferred,
  };
  await putConstraint(id, constraint, env);
  const validate = (rule: { constraint: number } | { notNull: number }): Promise<void> =>
    env.transaction.validate(currentTable(id, env), rule, constraintCompiler(context));
  if (hasRows && !constraint.notValid) await validate({ constraint: constraint.id });
  if (constraint.kind !== 'primary') return;
  for (const { number, notNull } of table.columns) {
    if (notNull || !constraint.columns.includes(number)) continue;
    await changeColumn(id, number, { notNull: true }, env);
    if (hasRows) await validate({ notNull: number });
  }
}

const ORDER = ['CONSTR_CHECK', 'CONSTR_PRIMARY', 'CONSTR_UNIQUE', 'CONSTR_EXCLUSION', 'CONSTR_FOREIGN'];

/** The constraints of one statement in the order that Postgres makes them. Of two equal keys it makes one, unless LIKE copied them. */
export function inCreationOrder(nodes: readonly DeclaredConstraint[]): DeclaredConstraint[] {
  const keys = new Map<string, ConstraintNode>();
  const sorted = nodes
    .map((node) => ({ ...node }))
    .sort((a, b) => ORDER.indexOf(a.contype!) - ORDER.indexOf(b.contype!));
  return sorted.filter((node) => {
    if (node.columnNames || (node.contype !== 'CONSTR_PRIMARY' && node.contype !== 'CONSTR_UNIQUE')) return true;
    const shape = JSON.stringify([
      names(node.keys),
      names(node.including),
      !node.deferrable,
      !node.initdeferred,
      !node.nulls_not_distinct,
    ]);
    const first = keys.get(shape);
    if (first && node.contype === 'CONSTR_UNIQUE') first.conname ??= node.conname;
    else keys.set(shape, node);
    return keys.get(shape) === node;
  });
}
