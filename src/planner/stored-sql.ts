import type { Environment } from '../catalog/environment.js';
import type { Dependency, StoredSql } from '../didgets/records.js';
import { T } from '../types/builtin-types.js';
import { FIRST_USER_OID, type PgType } from '../types/pg-type.js';
import type { BoundScalar } from './bind/index.js';
import { printExpression, printQuery } from './emit/postgres/index.js';
import type { Expression } from './tree/expression.js';
import type { Query, Source } from './tree/query.js';
import { asWritten, leafSources, transformer, type Mapper } from './tree/traverse.js';

export function storeQuery(query: Query, env: Environment): StoredSql {
  return {
    sql: printQuery(query, env, { qualify: 'always' }),
    dependencies: dependencies(env, (mapper) => mapper.query(query)),
  };
}

export function storeExpression({ expression, source }: BoundScalar, env: Environment): StoredSql {
  const visit = (mapper: Mapper): void => {
    if (source) mapper.source(source);
    mapper.expression(expression);
  };
  return { sql: printExpression(expression, env, { qualify: 'always' }), dependencies: dependencies(env, visit) };
}

/** The relations, columns, types and keys that a tree names. What a view inside it names is that view's affair. */
function dependencies({ catalog }: Environment, visit: (mapper: Mapper) => void): Dependency[] {
  const found = new Map<string, Dependency>();
  const columns = new Map<number, Dependency>();
  const read = new Set<number>();
  const add = (dependency: Dependency): void => {
    if (catalog.get(dependency.id)) found.set(JSON.stringify(dependency), dependency);
  };

  function addType({ oid, element }: PgType): void {
    if (oid < FIRST_USER_OID) return;
    const owner =
      catalog.get(oid) ?? [...catalog.all('table'), ...catalog.all('view')].find(({ rowType }) => rowType === oid);
    if (owner) add({ id: owner.id });
    else if (element) addType(element);
  }

  function expression(node: Expression): Expression | undefined {
    if (node.kind === 'column') read.add(node.slot.id);
    else addType(node.type);
    if (node.kind === 'constant' && node.type.kind === 'reg' && node.type.oid !== T.regrole.oid)
      add({ id: node.value as number });
    // The domain's checks are its own.
    return node.kind === 'domain' ? mapper.expression(node.operand) : undefined;
  }

  function source(node: Source): Source | undefined {
    if (asWritten(node) !== node) return mapper.source(asWritten(node));
    if (node.kind === 'sequence') add({ id: node.sequence.id });
    if (node.kind !== 'table' && node.kind !== 'view' && node.kind !== 'foreign') return undefined;
    const { id } = node.relation;
    add({ id });
    node.columns.forEach((slot, i) => columns.set(slot.id, { id, column: node.relation.columns[i].number }));
    return node.kind === 'view' ? node : undefined;
  }

  /** A column that GROUP BY leaves out is only right for as long as its table's primary key stands. */
  function query(node: Query): void {
    if (node.kind !== 'select') return;
    const implied = (node.grouping?.keys ?? []).flatMap((key) =>
      key.implied && key.expression.kind === 'column' ? [key.expression.slot.id] : [],
    );
    for (const table of node.from.flatMap(leafSources)) {
      if (table.kind !== 'table' || !table.columns.some(({ id }) => implied.includes(id))) continue;
      add({ id: table.relation.id, constraint: table.relation.constraints.find(({ kind }) => kind === 'primary')!.id });
    }
  }

  const mapper: Mapper = transformer({ expression, source, query });
  visit(mapper);
  for (const [slot, dependency] of columns) if (read.has(slot)) add(dependency);
  return [...found.values()];
}
