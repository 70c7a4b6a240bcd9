import type { SelectStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import type { TableDidget } from '../../../didgets/records.js';
import { parseOwn } from '../../../planner/parse/parse.js';
import { nodeAs } from '../../../planner/parse/syntax.js';
import { storeQuery } from '../../../planner/stored-sql.js';
import type { Query } from '../../../planner/tree/query.js';
import { leafSources } from '../../../planner/tree/traverse.js';

/** What a table keeps of the query that filled it. */
export type Origin = Pick<TableDidget, 'pulledFrom' | 'pulledColumns' | 'followsSource'>;

/** `whole` says that the query selects every column of the foreign table that it starts from. */
export function originOf(query: Query, env: Environment, whole: boolean, numbers?: readonly number[]): Origin {
  const [first] = whole && query.kind === 'select' ? query.from.flatMap(leafSources) : [];
  return {
    pulledFrom: storeQuery(query, env),
    pulledColumns: numbers ?? query.columns.map((_, index) => index + 1),
    followsSource:
      first?.kind === 'foreign'
        ? env.catalog.require(first.relation.record.definition, 'schema').lastColumn
        : undefined,
  };
}

/** Whether a query is one foreign table, with at most a filter. */
export function isPlainCopy(query: Query): boolean {
  if (query.kind !== 'select' || query.from.length !== 1 || query.from[0].kind !== 'foreign') return false;
  return !query.grouping && !query.distinct && !query.limit && !query.offset && query.orderBy.length === 0;
}

export function pulledQuery({ record }: Table): SelectStmt {
  return nodeAs(parseOwn(record.pulledFrom!.sql), 'SelectStmt')!;
}

export function isPulled({ record }: Table, column: Column): boolean {
  return record.pulledColumns?.includes(column.number) ?? false;
}

/** The pulled columns that name a row: the primary key, or else a unique key that allows no NULL. */
export function keyOf(table: Table): Column[] | undefined {
  const keys = (['primary', 'unique'] as const).flatMap((kind) =>
    table.constraints.flatMap((key) =>
      key.kind === kind ? [key.columns.map((number) => table.columns.find((column) => column.number === number)!)] : [],
    ),
  );
  return keys.find((columns) => columns.every((column) => column.notNull && isPulled(table, column)));
}
