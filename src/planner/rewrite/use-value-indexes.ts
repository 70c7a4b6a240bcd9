import type { Environment } from '../../catalog/environment.js';
import { tagOf } from '../../didgets/value-index/value-index.js';
import { StaleCatalog } from '../../didgets/transaction.js';
import type { DuckDbEmitter } from '../emit/duckdb/index.js';
import { allOf, conjuncts } from '../tree/build.js';
import type { Slot } from '../tree/expression.js';
import type { Query, TableSource } from '../tree/query.js';
import { mapQuery, transformer, type Mapper } from '../tree/traverse.js';
import { chooseLookUp, type Choice, type Chooser } from './choose-look-up.js';
import { filtersByTable, type Filter } from './filters.js';
import { withImpliedFilters } from './implied-filters.js';

/**
 * Has tables find their rows through a value index where that is selective. It reads the sides to learn that, so
 * its result holds only for this statement's snapshot and parameters.
 */
export async function useValueIndexes(given: Query, env: Environment, newEmitter: () => DuckDbEmitter): Promise<Query> {
  const { catalog, transaction } = env;
  const indexed = ({ relation, columns }: TableSource): Slot[] =>
    columns.filter((_, at) => catalog.get(relation.columns[at].tag!) && tagOf(catalog, relation.columns[at]).byValue);
  let hasValueIndexes = false;
  transformer({ source: (node) => void (hasValueIndexes ||= node.kind === 'table' && indexed(node).length > 0) }).query(
    given,
  );
  if (!hasValueIndexes || env.settings.get('didgets.by_value') === 'off') return given;
  const query = withImpliedFilters(given, indexed);
  const filters = filtersByTable(query, (table) => indexed(table).length > 0);
  if (filters.size === 0) return given;

  const chooser: Chooser = {
    transaction,
    emitter: newEmitter(),
    readsNothingElse: (...args) => readsNothingElse(query, ...args),
  };
  const choices = new Map<TableSource, Choice>();
  for (const [table, ofTable] of filters) {
    const choice = await chooseLookUp(table, ofTable, chooser);
    // The first read may find that the snapshot has newer records than those which the choices were made by.
    if (env.catalog !== catalog) throw new StaleCatalog();
    if (choice) choices.set(table, choice);
  }
  return choices.size === 0 ? given : withChoices(query, choices);
}

function withChoices(query: Query, choices: ReadonlyMap<TableSource, Choice>): Query {
  const settled = [...choices.values()].flatMap((choice) => choice.settled);
  const mapper: Mapper = transformer({
    source: (node) =>
      node.kind === 'table' && choices.has(node) ? { ...node, byValue: choices.get(node)!.lookUp } : undefined,
    query: (node) => {
      const done = settled.filter(({ select }) => select === node).map(({ condition }) => condition);
      if (node.kind !== 'select' || done.length === 0) return undefined;
      const rest = conjuncts(node.where).filter((condition) => !done.includes(condition));
      return mapQuery({ ...node, where: rest.length > 0 ? allOf(rest) : undefined }, mapper);
    },
  });
  return mapper.query(query);
}

function readsNothingElse(query: Query, table: TableSource, filters: readonly Filter[]): boolean {
  const ids = new Set(table.columns.map(({ id }) => id));
  let reads = 0;
  const counter = transformer({
    expression: (node) => void (node.kind === 'column' && ids.has(node.slot.id) && reads++),
  });
  for (const { condition } of filters) counter.expression(condition);
  const inFilters = reads;
  counter.query(query);
  return reads === inFilters * 2;
}
