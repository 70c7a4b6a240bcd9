/** What the catalog says of partitioned tables. */

import type { Table } from '../../didgets/catalog.js';
import { partitionsOf } from '../../didgets/partitions.js';
import { boundValue, isPartitioned, keyTypes, parentOf } from '../../didgets/partitions.js';
import type { IndexKey, PartitionBound, RangeDatum } from '../../didgets/records.js';
import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';
import type { PgType } from '../../types/pg-type.js';
import { formatText } from '../../types/text-form.js';
import { contentsOf } from '../contents.js';
import { calledName, expressionOf } from '../definitions.js';
import type { Environment } from '../environment.js';
import { defaultOperatorClass } from '../operator-classes.js';
import { nodeTree } from '../planner-services.js';
import { fromRecords, type NamedRow, type RowSources } from '../row-source.js';
import { typeFacts } from '../type-facts.js';

export function partitionKeyText(env: Environment, table: Table, { column, expression }: IndexKey): string {
  if (!expression) return quoteIdentifier(table.columns.find(({ number }) => number === column)!.name);
  const text = expressionOf(env, table.id, expression);
  return calledName(expression) ? text : `(${text})`;
}

/** As pg_get_partkeydef gives it. */
export function partitionKeyDefinition(env: Environment, table: Table): string {
  const { strategy, keys } = table.record.partitionBy!;
  return `${strategy.toUpperCase()} (${keys.map((key) => partitionKeyText(env, table, key)).join(', ')})`;
}

function literalOf(env: Environment, type: PgType, text: string): string {
  const shown = formatText(type, boundValue(type, text), env.format);
  if (type.kind === 'bool') return String(shown === 't');
  const isBare = type.kind === 'int4' ? /^\d+$/.test(shown) : type.kind === 'numeric' && /^\d+\.\d+$/.test(shown);
  return isBare ? shown : quoteLiteral(shown);
}

export function boundDefinition(env: Environment, parent: Table, bound: PartitionBound): string {
  const types = keyTypes(parent, env.catalog);
  switch (bound.kind) {
    case 'default':
      return 'DEFAULT';
    case 'hash':
      return `FOR VALUES WITH (modulus ${bound.modulus}, remainder ${bound.remainder})`;
    case 'list':
      return `FOR VALUES IN (${bound.values.map((text) => (text === null ? 'NULL' : literalOf(env, types[0], text))).join(', ')})`;
    case 'range':
      return `FOR VALUES FROM ${rangeEndText(env, types, bound.from)} TO ${rangeEndText(env, types, bound.to)}`;
  }
}

export function rangeEndText(env: Environment, types: readonly PgType[], end: readonly RangeDatum[]): string {
  return `(${end.map((datum, at) => (typeof datum === 'string' ? datum.toUpperCase() : literalOf(env, types[at], datum.value))).join(', ')})`;
}

function keyRow(env: Environment, table: Table): NamedRow {
  const { strategy, keys } = table.record.partitionBy!;
  const types = keyTypes(table, env.catalog);
  return {
    partrelid: table.id,
    partstrat: strategy[0],
    partnatts: keys.length,
    partdefid: partitionsOf(table, env.catalog).find(({ record }) => record.partitionOf!.bound.kind === 'default')?.id,
    partattrs: keys.map(({ column }) => column ?? 0),
    partclass: () =>
      types.map((type) => defaultOperatorClass(env, type, strategy === 'hash' ? 'hash' : 'btree')?.oid ?? 0),
    partcollation: () => types.map((type) => typeFacts(type).typcollation),
    partexprs: nodeTree(
      keys.flatMap(({ expression }) => (expression ? [{ sql: expression.sql, relation: table.id }] : [])),
    ),
  };
}

export const PARTITION_SOURCES: RowSources = {
  pg_partitioned_table: fromRecords((env) =>
    contentsOf(env)
      .relations.filter(isPartitioned)
      .map((table) => keyRow(env, table)),
  ),
  pg_inherits: fromRecords((env) => {
    const { relations, indexes } = contentsOf(env);
    const links = [
      ...relations.map((relation) => [relation.id, parentOf(relation, env.catalog)?.id]),
      ...indexes.map(({ id, partitionOf }) => [id, partitionOf]),
    ];
    return links.flatMap(([inhrelid, inhparent]) => (inhparent ? [{ inhrelid, inhparent, inhseqno: 1 }] : []));
  }),
};
