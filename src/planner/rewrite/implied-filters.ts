import { allOf, anyOf, conjuncts, constant } from '../tree/build.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { LeafSource, Query, Source, TableSource } from '../tree/query.js';
import { substitute } from '../tree/slots.js';
import { findExpression, leafSources, mapQuery, mapSource, transformer, type Mapper } from '../tree/traverse.js';
import { filteredSides, isSlot } from './filters.js';

const MOST_ROWS = 16;

/**
 * Where a table's column is joined to a few known rows, as in an upsert, says outright which values it can have.
 * The added condition is true wherever the join's is, so it changes no result, and a value index can answer it.
 */
export function withImpliedFilters(query: Query, wanted: (table: TableSource) => readonly Slot[]): Query {
  const known = new Map<number, readonly Expression[]>();
  transformer({
    source: (node) => {
      if (node.kind === 'join') return;
      const rows = knownRows(node);
      if (rows)
        node.columns.forEach(({ id }, at) =>
          known.set(
            id,
            rows.map((row) => row[at]),
          ),
        );
    },
  }).query(query);
  if (known.size === 0) return query;

  const implied = (test: Expression, sought: readonly Slot[]): Expression[] => {
    if (test.kind !== 'call' || test.routine.name !== '=') return [];
    const at = test.args.findIndex((arg) => sought.some((slot) => isSlot(arg, slot)));
    const other = at < 0 ? undefined : findExpression(test.args[1 - at], (node) => node.kind === 'column');
    if (other?.kind !== 'column' || !isSlot(test.args[1 - at], other.slot)) return [];
    const values = known.get(other.slot.id);
    return values ? [anyOf(values.map((value) => substitute(test, new Map([[other.slot.id, value]]))))] : [];
  };
  const extended = (condition: Expression | undefined, sources: readonly Source[]): Expression | undefined => {
    const sought = sources.flatMap(leafSources).flatMap((source) => (source.kind === 'table' ? wanted(source) : []));
    const added = conjuncts(condition).flatMap((test) => implied(test, sought));
    return added.length > 0 ? allOf([...conjuncts(condition), ...added]) : condition;
  };
  const mapper: Mapper = transformer({
    query: (node) =>
      node.kind === 'select' ? mapQuery({ ...node, where: extended(node.where, node.from) }, mapper) : undefined,
    source: (node) =>
      node.kind === 'join'
        ? mapSource({ ...node, condition: extended(node.condition, filteredSides(node)) }, mapper)
        : undefined,
  });
  return mapper.query(query);
}

function knownRows(source: LeafSource): readonly (readonly Expression[])[] | undefined {
  let rows: readonly (readonly Expression[])[] | undefined;
  if (source.kind === 'stage') {
    rows = source.stage.rows?.map((row) => source.columns.map(({ type }, at) => constant(row[at] ?? null, type)));
  } else if (source.kind === 'subquery') {
    const { query } = source;
    if (query.kind === 'values') rows = query.rows;
    if (query.kind === 'select' && query.from.length === 0) rows = [query.targets.map(({ expression }) => expression)];
  }
  const isPlain = (cell: Expression): boolean =>
    cell.kind === 'cast' ? isPlain(cell.operand) : cell.kind === 'constant' || cell.kind === 'parameter';
  return rows?.length && rows.length <= MOST_ROWS && rows.flat().every(isPlain) ? rows : undefined;
}
