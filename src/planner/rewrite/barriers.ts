import type { Environment } from '../../catalog/environment.js';
import { isSuperuser } from '../../didgets/privileges.js';
import { computationOf } from '../../functions/registry/implementation.js';
import type { Routine } from '../../functions/registry/routine.js';
import { behindBarrier, copyOf } from '../tree/barrier.js';
import { allOf, conjuncts } from '../tree/build.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { FunctionSource, Query, Select, Source, SystemSource } from '../tree/query.js';
import { slotsRead, substitute } from '../tree/slots.js';
import { findExpression, mapQuery, transformer, type Mapper } from '../tree/traverse.js';
import { isSlot, treatsRowsSingly } from './filters.js';

const COMPARISONS = new Set(['=', '<>', '<', '<=', '>', '>=']);

/** Puts the relations of ours that hide rows in the engine behind a barrier, and lets harmless conditions through all barriers. */
export function applyBarriers(given: Query, { catalog, user }: Environment): Query {
  const seesAll = isSuperuser(catalog, user.id);
  let hasBarrier = false;
  const fenced = transformer({
    query: (node) => void (hasBarrier ||= node.kind === 'select' && node.barrier === true),
    source(node) {
      if (seesAll || !hidesRows(node)) return undefined;
      hasBarrier = true;
      const inner = { ...node, columns: node.columns.map(copyOf) };
      const query = behindBarrier(inner, inner.columns);
      const lateral = node.kind === 'function' && slotsRead(node.calls).size > 0;
      return { kind: 'subquery', alias: node.alias, columns: node.columns, query, lateral };
    },
  }).query(given);
  return hasBarrier ? withLeakproofFilters(fenced) : given;
}

/** The other relations of ours are filtered before their rows are staged. */
function hidesRows(node: Source): node is SystemSource | FunctionSource {
  if (node.kind === 'system') return node.relation.scan !== undefined;
  const scansStore = (call: Expression): boolean =>
    call.kind === 'call' && call.routine.schema === 'didgets' && computationOf(call.routine).scan !== undefined;
  return node.kind === 'function' && node.calls.some(scansStore);
}

/** Copies below each barrier the conditions that can neither fail nor show a value, so that scans stay selective. */
function withLeakproofFilters(root: Query): Query {
  const below = new Map<Query, Expression[]>();
  const mapper: Mapper = transformer({
    query(node) {
      if (node.kind !== 'select') return undefined;
      const added = below.get(node) ?? [];
      below.delete(node);
      const conditions = [...conjuncts(node.where), ...added];
      for (const condition of conditions) {
        const slot = testedSlot(condition);
        const place = slot && barrierUnder(slot, node.from);
        if (!place) continue;
        const inside = substitute(condition, new Map([[slot.id, place.column]]));
        below.set(place.barrier, [...(below.get(place.barrier) ?? []), inside]);
      }
      return mapQuery(added.length > 0 ? { ...node, where: allOf(conditions) } : node, mapper);
    },
  });
  return mapper.query(root);
}

function isValue(node: Expression): boolean {
  return node.kind === 'constant' || node.kind === 'parameter' || (node.kind === 'array' && node.args.every(isValue));
}

function columnIn(node: Expression): Slot | undefined {
  const column = findExpression(node, (part) => part.kind === 'column');
  return column?.kind === 'column' && isSlot(node, column.slot) ? column.slot : undefined;
}

/** The column that a leakproof condition tests: a comparison of it with values, or IS NULL. */
export function testedSlot(node: Expression): Slot | undefined {
  const compares = ({ schema, name }: Routine): boolean => schema === 'pg_catalog' && COMPARISONS.has(name);
  if (node.kind === 'is') return columnIn(node.operand);
  if (node.kind === 'quantified')
    return compares(node.operator) && isValue(node.array) ? columnIn(node.operand) : undefined;
  if (node.kind !== 'call' || !compares(node.routine)) return undefined;
  const [left, right] = node.args;
  if (isValue(right)) return columnIn(left);
  return isValue(left) ? columnIn(right) : undefined;
}

/** The barrier that a slot's values come through unchanged, and what they are called below it. */
function barrierUnder(slot: Slot, sources: readonly Source[]): { barrier: Select; column: Expression } | undefined {
  for (const source of sources) {
    if (source.kind === 'join') {
      const { type, left, right } = source;
      const found = barrierUnder(slot, { inner: [left, right], left: [left], right: [right], full: [] }[type]);
      if (found) return found;
      continue;
    }
    const position = source.columns.findIndex(({ id }) => id === slot.id);
    if (position < 0) continue;
    if ((source.kind !== 'view' && source.kind !== 'subquery') || source.query.kind !== 'select') return undefined;
    const { query } = source;
    const column = query.targets[position].expression;
    if (query.barrier) return { barrier: query, column };
    return treatsRowsSingly(query) && column.kind === 'column' ? barrierUnder(column.slot, query.from) : undefined;
  }
  return undefined;
}
