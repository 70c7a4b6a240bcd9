import type { Column } from '../../didgets/catalog.js';
import { runsInExecutor } from '../../functions/registry/implementation.js';
import type { Routine } from '../../functions/registry/routine.js';
import { conjuncts } from '../tree/build.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { Join, Query, Select, Source, TableSource } from '../tree/query.js';
import { findExpression, transformer } from '../tree/traverse.js';

/** A condition on one column, which every row that a table gives to its query must pass. */
export interface Filter {
  readonly condition: Expression;
  /** What the condition calls the column. Outside a view it is the view's slot. */
  readonly slot: Slot;
  readonly column: Column;
  /** The query whose WHERE holds it. Absent for a join's condition. */
  readonly select?: Select;
}

/** The filters of each table that is wanted, looking through inner joins and plain views. */
export function filtersByTable(query: Query, wanted: (table: TableSource) => boolean): Map<TableSource, Filter[]> {
  const found = new Map<TableSource, Filter[]>();
  const seen = new Set<TableSource>();
  const shared: TableSource[] = [];
  const note = (whole: Expression | undefined, sources: readonly Source[], select?: Select): void => {
    for (const condition of conjuncts(whole)) {
      const read = findExpression(condition, (node) => node.kind === 'column');
      const origin = read?.kind === 'column' && originOf(read.slot, sources);
      if (!origin || origin.table.sample || !wanted(origin.table)) continue;
      const filter = { condition, slot: read.slot, column: origin.column, select };
      found.set(origin.table, [...(found.get(origin.table) ?? []), filter]);
    }
  };
  transformer({
    query: (node) => void (node.kind === 'select' && note(node.where, node.from, node)),
    source: (node) => {
      if (node.kind === 'table' && seen.size === seen.add(node).size) shared.push(node);
      if (node.kind === 'join') note(node.condition, filteredSides(node));
    },
  }).query(query);
  // A node that stands in two places may have other filters in each.
  for (const table of shared) found.delete(table);
  return found;
}

/** The sides of a join that give no row unless it passes the join's condition. */
export function filteredSides({ type, left, right }: Join): Source[] {
  return { inner: [left, right], left: [right], right: [left], full: [] }[type];
}

function originOf(slot: Slot, sources: readonly Source[]): { table: TableSource; column: Column } | undefined {
  for (const source of sources) {
    if (source.kind === 'join') {
      const { left, right } = source;
      const origin = originOf(slot, { inner: [left, right], left: [left], right: [right], full: [] }[source.type]);
      if (origin) return origin;
      continue;
    }
    const position = source.columns.findIndex(({ id }) => id === slot.id);
    if (position < 0) continue;
    if (source.kind === 'table') return { table: source, column: source.relation.columns[position] };
    if ((source.kind !== 'view' && source.kind !== 'subquery') || !treatsRowsSingly(source.query)) return undefined;
    const { expression } = source.query.targets[position];
    return expression.kind === 'column' ? originOf(expression.slot, source.query.from) : undefined;
  }
  return undefined;
}

/** Whether leaving out some rows of its input changes nothing about the others. */
export function treatsRowsSingly(query: Query): query is Select {
  if (query.kind !== 'select' || query.grouping || query.distinct || query.limit || query.offset) return false;
  return !query.targets.some(({ expression }) => findExpression(expression, (node) => node.kind === 'window'));
}

const isPure = (routine: Routine): boolean => routine.volatility !== 'volatile' && !runsInExecutor(routine);

/** Whether an expression has one value for the whole statement, which needs no table. */
export function isFixed(expression: Expression): boolean {
  const varies = (node: Expression): boolean =>
    node.kind === 'column' || 'query' in node || (node.kind === 'call' && !isPure(node.routine));
  return findExpression(expression, varies) === undefined;
}

/** Whether an expression is the slot, or a conversion of it that loses nothing and cannot fail. */
export function isSlot(node: Expression, slot: Slot): boolean {
  if (node.kind === 'column') return node.slot.id === slot.id;
  if (node.kind !== 'cast' || node.type.typmod >= 0) return false;
  const [from, to] = [node.operand.type, node.type].map((type) => (type.element ?? type).kind);
  const same = from === to && (node.operand.type.kind === 'array') === (node.type.kind === 'array');
  return (same || WIDENINGS.has(`${from} ${to}`)) && isSlot(node.operand, slot);
}

const WIDENINGS = new Set(['varchar text', 'text varchar', 'int2 int4', 'int2 int8', 'int4 int8']);
