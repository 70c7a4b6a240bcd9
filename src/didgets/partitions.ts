/** The tree of a partitioned table. Only its leaves hold rows. A partition has its parent's columns, in any order. */

import { compareValues } from '../types/compare.js';
import { DEFAULT_FORMAT } from '../types/format-context.js';
import { baseType, type PgType } from '../types/pg-type.js';
import { parseText } from '../types/text-form.js';
import type { Value } from '../types/value.js';
import type { Catalog, Column, Relation, Table } from './catalog.js';
import type { IndexDidget, IndexKey, PartitionKey, RangeDatum } from './records.js';

const childrenByCatalog = new WeakMap<Catalog, Map<number, Table[]>>();

export function isPartitioned(
  relation: Relation,
): relation is Table & { readonly record: { readonly partitionBy: PartitionKey } } {
  return relation.record.type === 'table' && relation.record.partitionBy !== undefined;
}

export function parentOf({ record }: Relation, catalog: Catalog): Table | undefined {
  return record.type === 'table' && record.partitionOf
    ? (catalog.relation(record.partitionOf.table) as Table)
    : undefined;
}

/** The nearest first. */
export function ancestorsOf(relation: Relation, catalog: Catalog): Table[] {
  const parent = parentOf(relation, catalog);
  return parent ? [parent, ...ancestorsOf(parent, catalog)] : [];
}

/** In order of id. */
export function partitionsOf(relation: Relation, catalog: Catalog): readonly Table[] {
  if (!isPartitioned(relation)) return [];
  let known = childrenByCatalog.get(catalog);
  if (!known) childrenByCatalog.set(catalog, (known = new Map<number, Table[]>()));
  if (!known.has(relation.id)) {
    const records = catalog.all('table').filter(({ partitionOf }) => partitionOf?.table === relation.id);
    known.set(
      relation.id,
      records.map(({ id }) => catalog.relation(id) as Table),
    );
  }
  return known.get(relation.id)!;
}

/** Each comes before its own partitions. */
export function descendantsOf(relation: Relation, catalog: Catalog): Table[] {
  return partitionsOf(relation, catalog).flatMap((child) => [child, ...descendantsOf(child, catalog)]);
}

/** The column of `other` that is column `number` of `relation`. */
export function sameColumn(relation: Relation, number: number, other: Relation): Column {
  const { name } = relation.columns.find((column) => column.number === number)!;
  return other.columns.find((column) => column.name === name)!;
}

/** Puts what is given for each column of `from` in the order of the columns of `to`. */
export function inColumnOrder<Item>(items: readonly Item[], from: Relation, to: Relation): Item[] {
  return to.columns.map(({ name }) => items[from.columns.findIndex((column) => column.name === name)]);
}

/** The columns that a table's partition key reads. */
export function partitionKeyColumns({ id, record, columns }: Table): Column[] {
  const reads = ({ column, expression }: IndexKey, number: number): boolean =>
    column === number || (expression?.dependencies.some((on) => on.id === id && on.column === number) ?? false);
  return columns.filter(({ number }) => record.partitionBy?.keys.some((key) => reads(key, number)));
}

export function keyTypes({ record }: Table, catalog: Catalog): PgType[] {
  return record.partitionBy!.keys.map(({ type }) => baseType(catalog.type(type)!));
}

export function boundValue(type: PgType, text: string): Value {
  return parseText(type, text, DEFAULT_FORMAT);
}

/** Orders the ends of ranges. */
export function compareRangeEnds(types: readonly PgType[], a: readonly RangeDatum[], b: readonly RangeDatum[]): number {
  const rank = (datum: RangeDatum): number => (datum === 'minvalue' ? -1 : Number(datum === 'maxvalue'));
  for (const [at, type] of types.entries()) {
    const [one, other] = [a[at], b[at]];
    if (typeof one === 'string' || typeof other === 'string') return rank(one) - rank(other);
    const order = compareValues(type, boundValue(type, one.value), boundValue(type, other.value));
    if (order !== 0) return order;
  }
  return 0;
}

/** Whether every partition has its part of an index. One made with ON ONLY is not valid until they have. */
export function isIndexComplete(index: IndexDidget, catalog: Catalog): boolean {
  return partitionsOf(catalog.relation(index.table)!, catalog).every(({ indexes }) =>
    indexes.some((part) => part.partitionOf === index.id && isIndexComplete(part, catalog)),
  );
}
