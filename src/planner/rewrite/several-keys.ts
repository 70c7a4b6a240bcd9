/**
 * The engine joins on `p.id = ANY (m.receivers)`, or on `p.id = m.sender OR p.id = m.receiver`, by trying every pair of
 * rows. So the keys of each row become rows of their own, each key once, and the join is on one equality.
 */

import { routineWithSignature } from '../../functions/registry/registry.js';
import { T } from '../../types/builtin-types.js';
import { arrayOf, type PgType, type TypeKind } from '../../types/pg-type.js';
import { allOf, conjuncts, reference } from '../tree/build.js';
import { type AnyValue, type Call, type Expression } from '../tree/expression.js';
import type { FunctionSource, LeafSource, Query, Source } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { freshSlot, slotsProducedBy, slotsReadBy, substitute } from '../tree/slots.js';
import { findExpression, isVolatileCall, mapQuery, mapSource, transformer, type Mapper } from '../tree/traverse.js';
import { isSlot } from './filters.js';

/** The engine tells values of these apart just as `=` does. */
const KEY_TYPES = new Set<TypeKind>(['int2', 'int4', 'int8', 'text', 'varchar', 'uuid', 'date']);

/** With so few rows on one side, as in most catalog queries, trying every pair is as quick. */
const FEW_ROWS = 32;

/** A condition that holds where `value` equals one of `keys`. */
interface KeyTest {
  readonly value: Expression;
  /** An array. */
  readonly keys: Expression;
  equals(key: Expression): Expression;
}

interface Rewritten {
  readonly sources: readonly Source[];
  readonly condition: Expression;
}

export function withKeysAsRows(query: Query): Query {
  let isChanged = false;
  const mapper: Mapper = transformer({
    query(node) {
      const found = node.kind === 'select' && rewritten(node.from, node.where);
      if (!found) return undefined;
      isChanged = true;
      return mapQuery({ ...node, from: found.sources, where: found.condition }, mapper);
    },
    source(node) {
      if (node.kind !== 'join' || node.type === 'right' || node.type === 'full') return undefined;
      // The side that an outer join keeps must keep its rows too.
      const found = rewritten(node.type === 'left' ? [node.right] : [node.left, node.right], node.condition);
      if (!found) return undefined;
      isChanged = true;
      const [left, right] = [node.left, ...found.sources].slice(-2);
      return mapSource({ ...node, left, right, condition: found.condition }, mapper);
    },
  });
  const result = mapper.query(query);
  return isChanged ? result : query;
}

/** For the first part of the condition that has this form. */
function rewritten(sources: readonly Source[], condition: Expression | undefined): Rewritten | undefined {
  const tests = conjuncts(condition);
  for (const [at, part] of tests.entries()) {
    const test = keyTestOf(part);
    const leaf = test && leafToFollow(test, sources);
    if (!leaf || (leaf.kind === 'stage' && leaf.stage.rowCount <= FEW_ROWS)) continue;
    const each = eachKey(test.keys);
    const equality = test.equals(reference(each.columns[0]));
    return {
      sources: sources.map((source) => following(source, leaf, each)),
      condition: allOf(tests.with(at, equality)),
    };
  }
  return undefined;
}

function keyTestOf(test: Expression): KeyTest | undefined {
  if (test.kind === 'or') return test.args.every(isEquality) ? eitherKey(test.args) : undefined;
  if (test.kind === 'anyValue') return anyValueTest(test);
  if (test.kind !== 'quantified' || test.all || test.array.type.flat) return undefined;
  const equals = (key: Expression): Call => ({
    kind: 'call',
    type: T.bool,
    routine: test.operator,
    args: [test.operand, key],
  });
  const element = test.array.type.element;
  return element && isEquality(equals(reference(freshSlot(element))))
    ? { value: test.operand, keys: test.array, equals }
    : undefined;
}

function isEquality(test: Expression): test is Call {
  const isKey = ({ kind, collation, base }: PgType): boolean => KEY_TYPES.has(kind) && !collation && !base;
  return (
    test.kind === 'call' &&
    test.routine.name === '=' &&
    !test.routine.record &&
    test.args.every(({ type }) => isKey(type))
  );
}

/** The 3D comparison `m.receivers = p.id`. */
function anyValueTest({ array, element, test }: AnyValue): KeyTest | undefined {
  if (array.type.flat || !isEquality(test) || !isSlot(test.args[0], element)) return undefined;
  return { value: test.args[1], keys: array, equals: (key) => substitute(test, new Map([[element.id, key]])) };
}

function eitherKey(equalities: readonly Call[]): KeyTest | undefined {
  const [first] = equalities;
  const sideIn = ({ args }: Call, value: Expression): number => args.findIndex((arg) => sameExpression(arg, value));
  const value = first.args.find((arg) => equalities.every((equality) => sideIn(equality, arg) >= 0));
  if (!value) return undefined;
  const args = equalities.map((equality) => equality.args[1 - sideIn(equality, value)]);
  const { type } = args[0];
  if (args.some((arg) => arg.type.kind !== type.kind)) return undefined;
  const equals = (key: Expression): Call => ({ ...first, args: first.args.with(1 - sideIn(first, value), key) });
  return { value, keys: { kind: 'array', type: arrayOf(type), args }, equals };
}

/** The leaf that has the keys, or, where they come from outside the sources, the one that has the value. */
function leafToFollow({ value, keys }: KeyTest, sources: readonly Source[]): LeafSource | undefined {
  const [ofValue, ofKeys] = [value, keys].map((part) => [...slotsReadBy(part)]);
  const isUnsafe = (node: Expression): boolean => isVolatileCall(node) || 'query' in node;
  if (ofValue.length === 0 || ofKeys.length === 0 || [value, keys].some((part) => findExpression(part, isUnsafe)))
    return undefined;
  const own = new Set(sources.flatMap(slotsProducedBy));
  const hasKeys = ofKeys.some((id) => own.has(id));
  const [inside, outside] = hasKeys ? [ofKeys, ofValue] : [ofValue, ofKeys];
  return sources.flatMap(innerLeaves).find((leaf) => {
    const slots = slotsProducedBy(leaf);
    return inside.every((id) => slots.includes(id)) && !outside.some((id) => slots.includes(id));
  });
}

/** The leaves that no outer join is above. */
function innerLeaves(source: Source): LeafSource[] {
  if (source.kind !== 'join') return source.kind === 'function' ? [] : [source];
  return source.type === 'inner' ? [source.left, source.right].flatMap(innerLeaves) : [];
}

function eachKey(keys: Expression): FunctionSource {
  const type = keys.type.element!;
  const call: Call = { kind: 'call', type, routine: routineWithSignature('distinct_elements(anyarray)'), args: [keys] };
  return { kind: 'function', alias: 'key', columns: [freshSlot(type)], calls: [call], ordinality: false };
}

function following(source: Source, leaf: LeafSource, each: FunctionSource): Source {
  if (source === leaf) return { kind: 'join', type: 'inner', left: source, right: each };
  if (source.kind !== 'join') return source;
  return { ...source, left: following(source.left, leaf, each), right: following(source.right, leaf, each) };
}
