/** PARTITION BY, and FOR VALUES. */

import type { PartitionBoundSpec } from '@pgsql/types';
import type { PartitionSpec } from '@pgsql/types';
import type { PartitionElem } from '@pgsql/types';
import type { Node } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { partitionKeyText, rangeEndText } from '../../../catalog/pg-catalog/partitions.js';
import type { Table } from '../../../didgets/catalog.js';
import { partitionsOf } from '../../../didgets/partitions.js';
import { compareRangeEnds, keyTypes, partitionKeyColumns } from '../../../didgets/partitions.js';
import type { IndexKey, PartitionBound, RangeDatum } from '../../../didgets/records.js';
import { evaluateExpressions } from '../../../executor/run-query.js';
import type { StatementContext } from '../../../executor/statement.js';
import { bindScalar } from '../../../planner/bind/index.js';
import { names, nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import { isHashable } from '../../../types/partition-hash.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { formatText } from '../../../types/text-form.js';
import { requireImmutable } from '../expressions.js';
import { currentTable, typeReference } from '../tables/edit.js';
import { requireDefaultClass } from '../tables/index-keys.js';

function invalid(message: string, location?: number): PgError {
  return new PgError('invalid_object_definition', message, { location });
}

function keyPart(
  { name, expr, collation, opclass, location }: PartitionElem,
  table: Table,
  env: Environment,
): IndexKey {
  if (collation ?? opclass) throw unsupported('a collation or operator class in a partition key', { location });
  const bound = expr && bindScalar(expr, env, { clause: 'partition key expressions', table });
  const plain = bound?.expression.kind === 'column' ? bound.expression.slot.name : name;
  if (plain === undefined) {
    requireImmutable(bound!.expression, 'functions in partition key expression must be marked IMMUTABLE');
    return { expression: storeExpression(bound!, env), type: typeReference(bound!.expression.type) };
  }
  const column = table.columns.find((each) => each.name === plain);
  if (!column)
    throw new PgError('undefined_column', `column "${plain}" named in partition key does not exist`, { location });
  return { column: column.number, type: typeReference(column.type) };
}

export async function partitionTable(id: number, spec: PartitionSpec, env: Environment): Promise<void> {
  const table = currentTable(id, env);
  const strategy = spec.strategy!.toLowerCase();
  if (strategy !== 'range' && strategy !== 'list' && strategy !== 'hash')
    throw new PgError('invalid_parameter_value', `unrecognized partitioning strategy "${strategy}"`);
  const keys = nodesAs(spec.partParams, 'PartitionElem').map((element) => keyPart(element, table, env));
  if (strategy === 'list' && keys.length > 1)
    throw invalid('cannot use "list" partition strategy with more than one column');
  await env.transaction.put({ ...table.record, partitionBy: { strategy, keys } });

  const partitioned = currentTable(id, env);
  if (partitionKeyColumns(partitioned).some(({ generated }) => generated))
    throw invalid('cannot use generated column in partition key');
  for (const type of keyTypes(partitioned, env.catalog)) {
    requireDefaultClass(type, 'btree', env);
    if (strategy === 'hash' && !isHashable(type)) throw unsupported(`hash partitioning of type ${type.displayName}`);
  }
}

function badBound(message: string, location?: number): PgError {
  return new PgError('invalid_table_definition', message, { location });
}

export async function partitionBound(
  spec: PartitionBoundSpec,
  parent: Table,
  context: StatementContext,
): Promise<PartitionBound> {
  const { env } = context;
  const { strategy, keys } = parent.record.partitionBy!;
  const { location, modulus = 0, remainder = 0 } = spec;
  if (spec.is_default) {
    if (strategy === 'hash') throw badBound('a hash-partitioned table may not have a default partition');
    return { kind: 'default' };
  }
  if (spec.strategy !== strategy[0])
    throw badBound(`invalid bound specification for a ${strategy} partition`, location);
  const types = keyTypes(parent, env.catalog);

  async function textOf(node: Node, at: number): Promise<string | null> {
    const column = partitionKeyText(env, parent, keys[at]);
    const { expression } = bindScalar(node, env, { clause: 'partition bound', to: types[at], column });
    const [value] = await evaluateExpressions([expression], context);
    return value === null ? null : formatText(types[at], value, DEFAULT_FORMAT);
  }

  async function rangeEnd(nodes: readonly Node[], word: string): Promise<RangeDatum[]> {
    if (nodes.length !== keys.length) throw badBound(`${word} must specify exactly one value per partitioning column`);
    const end: RangeDatum[] = [];
    for (const [at, node] of nodes.entries()) {
      const name = names(nodeAs(node, 'ColumnRef')?.fields).join('.');
      const before = end.at(-1);
      if (typeof before === 'string' && name !== before)
        throw new PgError(
          'datatype_mismatch',
          `every bound following ${before.toUpperCase()} must also be ${before.toUpperCase()}`,
        );
      if (name === 'minvalue' || name === 'maxvalue') end.push(name);
      else end.push({ value: (await textOf(node, at)) ?? raiseNullBound() });
    }
    return end;
  }

  if (strategy === 'range')
    return {
      kind: 'range',
      from: await rangeEnd(spec.lowerdatums!, 'FROM'),
      to: await rangeEnd(spec.upperdatums!, 'TO'),
    };
  if (strategy === 'hash') {
    if (modulus <= 0) throw badBound('modulus for hash partition must be an integer value greater than zero');
    if (remainder >= modulus) throw badBound('remainder for hash partition must be less than modulus');
    return { kind: 'hash', modulus, remainder };
  }
  const values = new Set<string | null>();
  for (const node of spec.listdatums!) values.add(await textOf(node, 0));
  return { kind: 'list', values: [...values] };
}

function raiseNullBound(): never {
  throw invalid('cannot specify NULL in range bound');
}

/** Refuses a bound that is empty, or that takes rows which another partition takes. */
export function requireFreeBound(name: string, bound: PartitionBound, parent: Table, env: Environment): void {
  const types = keyTypes(parent, env.catalog);
  const order = (a: readonly RangeDatum[], b: readonly RangeDatum[]): number => compareRangeEnds(types, a, b);
  if (bound.kind === 'range' && order(bound.from, bound.to) >= 0) {
    const [from, to] = [bound.from, bound.to].map((end) => rangeEndText(env, types, end));
    throw new PgError('invalid_object_definition', `empty range bound specified for partition "${name}"`, {
      detail: `Specified lower bound ${from} is greater than or equal to upper bound ${to}.`,
    });
  }
  const isSame = (a: string | null, b: string | null): boolean =>
    a === null || b === null ? a === b : order([{ value: a }], [{ value: b }]) === 0;
  const overlaps = (other: PartitionBound): boolean => {
    if (bound.kind === 'range' && other.kind === 'range')
      return order(bound.from, other.to) < 0 && order(other.from, bound.to) < 0;
    if (bound.kind === 'list' && other.kind === 'list')
      return bound.values.some((value) => other.values.some((each) => isSame(value, each)));
    if (bound.kind !== 'hash' || other.kind !== 'hash') return false;
    const smaller = Math.min(bound.modulus, other.modulus);
    if (Math.max(bound.modulus, other.modulus) % smaller !== 0)
      throw invalid('every hash partition modulus must be a factor of the next larger modulus');
    return bound.remainder % smaller === other.remainder % smaller;
  };
  for (const { record } of partitionsOf(parent, env.catalog)) {
    const other = record.partitionOf!.bound;
    if (bound.kind === 'default' && other.kind === 'default')
      throw invalid(`partition "${name}" conflicts with existing default partition "${record.name}"`);
    if (overlaps(other)) throw invalid(`partition "${name}" would overlap partition "${record.name}"`);
  }
}
