import type { Environment } from '../catalog/environment.js';
import type { ExpressionSource } from '../catalog/planner-services.js';
import type { Catalog, Relation, Table } from '../didgets/catalog.js';
import { bindOverRow, bindStoredQuery, bindStoredScalar, type BoundScalar } from './bind/index.js';
import { partitionConstraint } from './bind/partitions.js';
import { printQuery } from './emit/postgres/index.js';
import { printScalar } from './stored-sql.js';

/** Binding is most of the cost of showing a definition, and depends on the records alone. */
const BOUND = new WeakMap<Catalog, Map<string, BoundScalar>>();

export function expressionText(env: Environment, source: ExpressionSource, pretty: boolean): string {
  const { catalog } = env;
  const cache = BOUND.get(catalog) ?? new Map<string, BoundScalar>();
  const key = `${env.database.id} ${source.relation} ${source.domain} ${source.of} ${source.sql}`;
  const bound = cache.get(key) ?? bind(env, source);
  BOUND.set(catalog, cache.set(key, bound));
  const freeSlot = source.domain === undefined ? undefined : (): string => 'VALUE';
  return printScalar(bound, env, { qualify: 'when needed', pretty, freeSlot });
}

export function partitionConstraintText(env: Environment, table: Table): string {
  const bound = bindOverRow(table, env, (row, scope) => partitionConstraint(table, row, scope));
  return printScalar(bound, env, { qualify: 'when needed' });
}

function bind(env: Environment, { sql, relation, domain, of }: ExpressionSource): BoundScalar {
  const table = relation === undefined ? undefined : (env.catalog.relation(relation) as Table | undefined);
  const value = domain === undefined ? undefined : env.catalog.type({ oid: domain, typmod: -1 })?.base;
  return bindStoredScalar({ sql, dependencies: [] }, env, { table, value, of, willRun: false });
}

export function viewText(env: Environment, { record, columns }: Relation, pretty: boolean): string | undefined {
  if (!('query' in record) || !record.query) return undefined;
  const columnNames = columns.map((column) => column.name);
  const { query } = bindStoredQuery(record.query, env);
  return `${printQuery(query, env, { qualify: 'when needed', pretty, columnNames })};`;
}
