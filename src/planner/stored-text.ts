import type { Environment } from '../catalog/environment.js';
import type { ExpressionSource } from '../catalog/planner-services.js';
import type { Catalog, Relation, Table } from '../didgets/catalog.js';
import { bindStoredQuery, bindStoredScalar } from './bind/index.js';
import { printExpression, printQuery } from './emit/postgres/index.js';
import type { Expression } from './tree/expression.js';

/** Binding is most of the cost of showing a definition, and depends on the records alone. */
const BOUND = new WeakMap<Catalog, Map<string, Expression>>();

export function expressionText(env: Environment, source: ExpressionSource, pretty: boolean): string {
  const { catalog } = env;
  const cache = BOUND.get(catalog) ?? new Map<string, Expression>();
  const key = `${env.database.id} ${source.relation} ${source.domain} ${source.sql}`;
  const bound = cache.get(key) ?? bind(env, source);
  BOUND.set(catalog, cache.set(key, bound));
  const freeSlot = source.domain === undefined ? undefined : (): string => 'VALUE';
  return printExpression(bound, env, { qualify: 'when needed', pretty, freeSlot });
}

function bind(env: Environment, { sql, relation, domain }: ExpressionSource): Expression {
  const table = relation === undefined ? undefined : (env.catalog.relation(relation) as Table | undefined);
  const value = domain === undefined ? undefined : env.catalog.type({ oid: domain, typmod: -1 })?.base;
  return bindStoredScalar({ sql, dependencies: [] }, env, { table, value }).expression;
}

export function viewText(env: Environment, { record, columns }: Relation, pretty: boolean): string | undefined {
  if (!('query' in record) || !record.query) return undefined;
  const columnNames = columns.map((column) => column.name);
  const { query } = bindStoredQuery(record.query, env);
  return `${printQuery(query, env, { qualify: 'when needed', pretty, columnNames })};`;
}
