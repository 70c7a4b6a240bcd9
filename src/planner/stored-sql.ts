import type { Environment } from '../catalog/environment.js';
import { extensionHolding } from '../catalog/extension-types.js';
import type { Dependency, StoredSql } from '../didgets/records.js';
import { T } from '../types/builtin-types.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { FIRST_USER_OID, type PgType } from '../types/pg-type.js';
import type { BoundScalar } from './bind/index.js';
import { printExpression, printQuery } from './emit/postgres/index.js';
import type { PrintOptions } from './emit/postgres/printer.js';
import type { Expression, Slot } from './tree/expression.js';
import type { Plan } from './tree/plan.js';
import type { Query, Source } from './tree/query.js';
import { asWritten, findExpression, leafSources, transformer, type Mapper } from './tree/traverse.js';

export function storeQuery(query: Query, env: Environment): StoredSql {
  return {
    sql: printQuery(query, env, { qualify: 'always' }),
    dependencies: dependencies(env, (mapper) => mapper.query(query)),
  };
}

export function storeExpression(bound: BoundScalar, env: Environment): StoredSql {
  const visit = (mapper: Mapper): void => {
    for (const source of [bound.source, bound.old]) if (source) mapper.source(source);
    mapper.expression(bound.expression);
  };
  return { sql: printScalar(bound, env, { qualify: 'always' }), dependencies: dependencies(env, visit) };
}

/** Prints an expression over a table's columns, under the names that the table and its columns have now. */
export function printScalar(
  { expression, source, old, of }: BoundScalar,
  env: Environment,
  options: PrintOptions,
): string {
  const table = source && env.catalog.relation(source.relation.id);
  // Inside a subquery a bare name could mean another table's column.
  const isQualified = of === 'trigger' || (of === 'policy' && findExpression(expression, (node) => 'query' in node));
  const names = new Map<number, string>();
  for (const each of table ? [source, old] : []) {
    const prefix = isQualified ? `${quoteIdentifier(of === 'trigger' && each ? each.alias : table!.name)}.` : '';
    each?.relation.columns.forEach(({ number }, at) => {
      const column = table!.columns.find((current) => current.number === number);
      if (column) names.set(each.columns[at].id, prefix + quoteIdentifier(column.name));
    });
  }
  const freeSlot = (slot: Slot): string | undefined => names.get(slot.id) ?? options.freeSlot?.(slot);
  return printExpression(expression, env, {
    ...options,
    freeSlot,
    takenAliases: isQualified && table ? [table.name] : [],
  });
}

export function planDependencies({ steps, changes, result }: Plan, env: Environment): Dependency[] {
  const queries = [...steps.map(({ query }) => query), ...(result ? [result] : [])];
  const read = dependencies(env, (mapper) => queries.forEach((query) => mapper.query(query)));
  return [...read, ...changes.map(({ table }) => ({ id: table.id }))];
}

/** The relations, columns, types and keys that a tree names. What a view inside it names is that view's affair. */
function dependencies({ catalog, database }: Environment, visit: (mapper: Mapper) => void): Dependency[] {
  const found = new Map<string, Dependency>();
  const columns = new Map<number, Dependency>();
  const read = new Set<number>();
  const add = (dependency: Dependency): void => {
    if (catalog.get(dependency.id)) found.set(JSON.stringify(dependency), dependency);
  };

  function addType({ oid, element }: PgType): void {
    add({ id: extensionHolding({ catalog, database }, oid)?.id ?? 0 });
    if (oid < FIRST_USER_OID) return;
    const owner =
      catalog.get(oid) ?? [...catalog.all('table'), ...catalog.all('view')].find(({ rowType }) => rowType === oid);
    if (owner) add({ id: owner.id });
    else if (element) addType(element);
  }

  function expression(node: Expression): Expression | undefined {
    if (node.kind === 'column') read.add(node.slot.id);
    else addType(node.type);
    if (node.kind === 'field' && catalog.get(node.operand.type.oid)) add({ id: node.operand.type.oid });
    if (node.collate) add({ id: node.collate });
    if (node.kind === 'constant' && node.type.kind === 'reg' && node.type.oid !== T.regrole.oid)
      add({ id: node.value as number });
    const routine = 'routine' in node ? node.routine : undefined;
    if (routine?.record) add({ id: routine.record.id });
    if (routine?.extension) add({ id: catalog.find(database.id, routine.extension, 'extension')!.id });
    // What a function's body names is that function's affair, and the domain's checks are its own.
    if (node.kind === 'call' && node.inline) return { ...node, args: node.args.map((arg) => mapper.expression(arg)) };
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
