import type { PgType } from '../../types/pg-type.js';
import type { Expression, Slot } from './expression.js';
import type { Query, Source } from './query.js';
import { leafSources, transformer, type Mapper } from './traverse.js';

/** Far above the binder's ids. */
let lastFreshId = 1e12;

/** A slot for a pass that runs after the binder. */
export function freshSlot(type: PgType): Slot {
  return { id: ++lastFreshId, name: '', type };
}

export function slotsProducedBy(source: Source): number[] {
  return leafSources(source).flatMap((leaf) => [
    ...leaf.columns.map((slot) => slot.id),
    ...(leaf.kind === 'table' ? [leaf.rowKey.id] : []),
  ]);
}

/** A traversal that adds the id of each slot that is read to `into`. */
export function slotCollector(into: Set<number>): Mapper {
  return transformer({ expression: (node) => void (node.kind === 'column' && into.add(node.slot.id)) });
}

/** The slots that an expression reads from outside itself. */
export function slotsReadBy(expression: Expression): Set<number> {
  const read = new Set<number>();
  const inner: number[] = [];
  transformer({
    expression: (node) => {
      if (node.kind === 'column') read.add(node.slot.id);
      inner.push(...slotsDefinedBy(node).map(({ id }) => id));
    },
    query: (node) => {
      if (node.kind !== 'select') return;
      inner.push(...node.from.flatMap(slotsProducedBy), ...(node.grouping?.keys ?? []).map((key) => key.slot.id));
    },
  }).expression(expression);
  for (const id of inner) read.delete(id);
  return read;
}

/** The ids of the slots that the expressions read, in subqueries too. */
export function slotsRead(expressions: readonly Expression[]): Set<number> {
  const ids = new Set<number>();
  const mapper = slotCollector(ids);
  for (const expression of expressions) mapper.expression(expression);
  return ids;
}

export function slotsReadByQuery(query: Query): Set<number> {
  const ids = new Set<number>();
  slotCollector(ids).query(query);
  return ids;
}

/** Puts other expressions in the place of slots, by id. */
export function substitute(expression: Expression, replacements: ReadonlyMap<number, Expression>): Expression {
  return transformer({
    expression: (node) => (node.kind === 'column' ? replacements.get(node.slot.id) : undefined),
  }).expression(expression);
}

/** The slots that an expression gives values to, for its own parts to read. */
export function slotsDefinedBy(node: Expression): readonly Slot[] {
  if (node.kind === 'case' && node.subject) return [node.subject.slot];
  if (node.kind === 'call') return node.inline?.parameters ?? [];
  if (node.kind === 'anyValue') return [node.element];
  return node.kind === 'domain' ? [node.value] : [];
}
