/**
 * The engine joins on `p.id = m.sender OR p.id = m.receiver` by trying every pair of rows. So each row of `m` becomes one
 * row for each of its distinct keys, and the join is on that key alone.
 */

import { routineWithSignature } from '../../functions/registry/registry.js';
import { arrayOf, type TypeKind } from '../../types/pg-type.js';
import { allOf, conjuncts, reference } from '../tree/build.js';
import type { Call, Expression, Slot } from '../tree/expression.js';
import type { FunctionSource, LeafSource, Query, Source } from '../tree/query.js';
import { freshSlot } from '../tree/slots.js';
import { mapQuery, mapSource, transformer, type Mapper } from '../tree/traverse.js';

const MOST_KEYS = 4;
/** Two values of such a type are equal just when they are equal to the same values. */
const KEY_TYPES = new Set<TypeKind>(['int2', 'int4', 'int8', 'text', 'uuid', 'date']);

interface Rewritten {
  readonly sources: readonly Source[];
  readonly condition: Expression;
}

export function withEitherKeyJoined(query: Query): Query {
  let isChanged = false;
  const mapper: Mapper = transformer({
    query(node) {
      const found = node.kind === 'select' && rewritten(node.from, node.where);
      if (!found) return undefined;
      isChanged = true;
      return mapQuery({ ...node, from: found.sources, where: found.condition }, mapper);
    },
    source(node) {
      const found = node.kind === 'join' && node.type === 'inner' && rewritten([node.left, node.right], node.condition);
      if (!found) return undefined;
      isChanged = true;
      const [left, right] = found.sources;
      return mapSource({ ...node, left, right, condition: found.condition }, mapper);
    },
  });
  const result = mapper.query(query);
  return isChanged ? result : query;
}

/** For the first part of the condition that has this form. */
function rewritten(sources: readonly Source[], condition: Expression | undefined): Rewritten | undefined {
  const tests = conjuncts(condition);
  for (const [at, test] of tests.entries()) {
    if (test.kind !== 'or' || test.args.length > MOST_KEYS || !test.args.every(comparesKeys)) continue;
    for (const shared of slotsOf(test.args[0])) {
      const keys = test.args.map((equality) => otherSide(equality, shared));
      const has = (leaf: LeafSource, slot: Slot | undefined): boolean => leaf.columns.some(({ id }) => id === slot?.id);
      const owner = sources
        .flatMap(innerLeaves)
        .find((leaf) => !has(leaf, shared) && keys.every((key) => has(leaf, key)));
      if (!owner) continue;
      const each = eachKey(keys as Slot[], test.args[0]);
      const joined = { ...test.args[0], args: [shared, each.columns[0]].map(reference) };
      return {
        sources: sources.map((source) => following(source, owner, each)),
        condition: allOf(tests.with(at, joined)),
      };
    }
  }
  return undefined;
}

function comparesKeys(test: Expression): test is Call {
  if (test.kind !== 'call' || test.routine.name !== '=' || test.routine.record) return false;
  const { kind } = test.args[0].type;
  const isKey = (arg: Expression): boolean =>
    arg.kind === 'column' && arg.type.kind === kind && !arg.type.collation && !arg.type.base;
  return KEY_TYPES.has(kind) && test.args.every(isKey);
}

function slotsOf({ args }: Call): Slot[] {
  return args.flatMap((arg) => (arg.kind === 'column' ? arg.slot : []));
}

function otherSide(equality: Call, shared: Slot): Slot | undefined {
  const slots = slotsOf(equality);
  const at = slots.findIndex(({ id }) => id === shared.id);
  return at < 0 ? undefined : slots[1 - at];
}

/** The leaves that no outer join is above. */
function innerLeaves(source: Source): LeafSource[] {
  if (source.kind !== 'join') return source.kind === 'function' ? [] : [source];
  return source.type === 'inner' ? [source.left, source.right].flatMap(innerLeaves) : [];
}

/** A key that repeats an earlier one becomes NULL, so that no pair of rows is found twice. */
function eachKey(keys: readonly Slot[], { routine: operator }: Call): FunctionSource {
  const { type } = keys[0];
  const unless = (value: Expression, earlier: Slot): Expression => ({
    kind: 'nullif',
    type,
    operator,
    args: [value, reference(earlier)],
  });
  const items = keys.map((key, at) => keys.slice(0, at).reduce<Expression>(unless, reference(key)));
  const array: Expression = { kind: 'array', type: arrayOf(type), args: items };
  const call: Call = { kind: 'call', type, routine: routineWithSignature('unnest(anyarray)'), args: [array] };
  return { kind: 'function', alias: 'key', columns: [freshSlot(type)], calls: [call], ordinality: false };
}

function following(source: Source, owner: LeafSource, each: FunctionSource): Source {
  if (source === owner) return { kind: 'join', type: 'inner', left: source, right: each };
  if (source.kind !== 'join') return source;
  return { ...source, left: following(source.left, owner, each), right: following(source.right, owner, each) };
}
