/**
 * Semi-join reduction. Where a foreign table is compared with another side of a join, or with a subquery, that side's
 * values are worked out first and sent along, so that the source gives only the rows that can match.
 */

import type { Routine } from '../../../functions/registry/routine.js';
import { routinesNamed } from '../../../functions/registry/registry.js';
import { T } from '../../../types/builtin-types.js';
import { arrayOf, withTypmod } from '../../../types/pg-type.js';
import type { Value } from '../../../types/value.js';
import { MIRRORED } from '../../emit/mysql/index.js';
import { allOf, conjuncts, constant, is, reference, select } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { LeafSource, Query, Select, Source } from '../../tree/query.js';
import { freshSlot, slotsReadBy } from '../../tree/slots.js';
import { isVolatileCall, leafSources, transformer } from '../../tree/traverse.js';
import { isFixed } from '../filters.js';
import { hasSubquery, readsAny } from './filters.js';

/** Aggregates whose result does not depend on the order of their rows. */
const ORDERLESS = /^(count|min|max|bool_and|bool_or)$/;

/** `operand operator key` must hold, for some row of `supplier`, of each row of a read that counts. */
export interface KeyFilter {
  readonly operand: Expression;
  readonly operator: Routine;
  readonly key: Expression;
  readonly supplier: LeafSource;
  /** The SELECT that has the supplier in its FROM. Its other tables and conditions narrow the keys. */
  readonly home?: Select;
}

/** `own` are the slots of the read. `enclosing` are the SELECTs around it, whose tables may supply keys. */
export function keyFilters(
  conditions: readonly Expression[],
  own: readonly Slot[],
  enclosing: readonly Query[],
): KeyFilter[] {
  const isOwn = (node: Expression): boolean => {
    const read = [...slotsReadBy(node)];
    return read.length > 0 && !hasSubquery(node) && read.every((id) => own.some((slot) => slot.id === id));
  };
  const filterOf = (operand: Expression, operator: Routine | undefined, other: Expression): KeyFilter[] => {
    const isScalar = !other.type.element && other.type.kind !== 'record' && other.type.category !== 'P';
    if (!operator || !isScalar || !isOwn(operand) || readsAny(other, own)) return [];
    const supply = singleValue(other) ?? (operator.name === '=' ? joinedColumn(other, enclosing) : undefined);
    return supply ? [{ operand, operator, ...supply }] : [];
  };
  return conditions.flatMap((condition): KeyFilter[] => {
    if (condition.kind === 'call' && condition.routine.kind === 'operator' && MIRRORED[condition.routine.name]) {
      const [left, right] = condition.args;
      return [...filterOf(left, condition.routine, right), ...filterOf(right, commutator(condition.routine), left)];
    }
    if (condition.kind !== 'quantifiedSubquery' || condition.all) return [];
    const supplier = asSource(condition.query);
    return condition.operands.flatMap((operand, at) => {
      const [operator, key] = [condition.operators[at], reference(supplier.columns[at])];
      return operator.name === '=' && isOwn(operand) && !key.type.element ? [{ operand, operator, key, supplier }] : [];
    });
  });
}

function commutator({ name, args: [left, right] }: Routine): Routine | undefined {
  return routinesNamed(MIRRORED[name]!).find(({ args }) => args[0].oid === right.oid && args[1]?.oid === left.oid);
}

function asSource(query: Query): LeafSource {
  return {
    kind: 'subquery',
    alias: 'keys',
    query,
    lateral: false,
    columns: query.columns.map(({ type }) => freshSlot(type)),
  };
}

/** The one column or scalar subquery that an expression is computed from, when a NULL there gives NULL. */
function strictInput(node: Expression): Expression | undefined {
  if (node.kind === 'column' || node.kind === 'scalar') return node;
  if (node.kind === 'cast') return strictInput(node.operand);
  if (node.kind !== 'call' || !node.routine.strict || node.routine.returnsSet || isVolatileCall(node)) return undefined;
  const varying = node.args.filter((arg) => !isFixed(arg));
  return varying.length === 1 ? strictInput(varying[0]) : undefined;
}

/** An expression with one value for the whole statement, which only the engine can work out. */
function singleValue(node: Expression): Pick<KeyFilter, 'key' | 'supplier'> | undefined {
  if (isFixed(node)) return { key: node, supplier: asSource(select([])) };
  const input = strictInput(node);
  if (input?.kind !== 'scalar') return undefined;
  const supplier = asSource(input.query);
  const key = transformer({
    expression: (part) => (part === input ? reference(supplier.columns[0]) : undefined),
  }).expression(node);
  return { key, supplier };
}

function joinedColumn(
  key: Expression,
  enclosing: readonly Query[],
): Pick<KeyFilter, 'key' | 'supplier' | 'home'> | undefined {
  const input = strictInput(key);
  if (input?.kind !== 'column') return undefined;
  for (const home of enclosing) {
    const leaves = home.kind === 'select' ? home.from.flatMap(leafSources) : [];
    const leaf = leaves.find(({ columns }) => columns.some(({ id }) => id === input.slot.id));
    if (!leaf) continue;
    const cte =
      leaf.kind === 'cte' ? enclosing.flatMap(({ ctes }) => ctes).find(({ id }) => id === leaf.cte) : undefined;
    const supplier: LeafSource = cte
      ? { kind: 'subquery', alias: leaf.alias, columns: leaf.columns, query: cte.query, lateral: false }
      : leaf;
    return { key, supplier, home: home as Select };
  }
  return undefined;
}

/** Whether a FROM item can be read by itself: it needs no outer row and no outer CTE. */
export function standsAlone(source: LeafSource): boolean {
  const query = select([], { from: [source] });
  const [read, defined] = [new Set<number>(), new Set<number>()];
  transformer({
    source: (node) => void (node.kind === 'cte' && read.add(node.cte)),
    query: (node) => node.ctes.forEach(({ id }) => defined.add(id)),
  }).query(query);
  return [...read].every((id) => defined.has(id)) && slotsReadBy({ kind: 'exists', type: T.bool, query }).size === 0;
}

/** Whether two readings in one snapshot are sure to give the same rows. `isStaged` queries are not looked into. */
export function isRepeatable(source: LeafSource, isStaged: (query: Query) => boolean): boolean {
  let repeatable = true;
  transformer({
    expression: (node) => {
      const dependsOnOrder =
        node.kind === 'window' ||
        node.kind === 'arrayOf' ||
        (node.kind === 'aggregate' && !ORDERLESS.test(node.routine.name));
      if (dependsOnOrder || isVolatileCall(node)) repeatable = false;
    },
    source: (node) => void (node.kind === 'table' && node.sample && (repeatable = false)),
    query: (node) => {
      if (isStaged(node)) return node;
      const isCut = (node.limit ?? node.offset) !== undefined && !(node.kind === 'select' && node.barrier);
      if (isCut || (node.kind === 'select' && Array.isArray(node.distinct))) repeatable = false;
      return undefined;
    },
  }).source(source);
  return repeatable;
}

/** The FROM items of which each row of the SELECT has a real row, and conditions that those rows meet. */
function innerJoined({ from, where }: Select): { leaves: LeafSource[]; conditions: Expression[] } {
  const [leaves, conditions] = [[] as LeafSource[], conjuncts(where)];
  const descend = (source: Source): void => {
    if (source.kind !== 'join') return void leaves.push(source);
    if (source.type === 'inner') conditions.push(...conjuncts(source.condition));
    if (source.type === 'inner' || source.type === 'left') descend(source.left);
    if (source.type === 'inner' || source.type === 'right') descend(source.right);
  };
  from.forEach(descend);
  return { leaves, conditions };
}

/** The query for at most `most` distinct keys. It joins the supplier to those of its neighbours that are `usable`. */
export function keysQuery(
  { key, supplier, home }: KeyFilter,
  usable: (source: LeafSource) => boolean,
  most: number,
): Select {
  const { leaves, conditions } = home ? innerJoined(home) : { leaves: [], conditions: [] };
  const isInner = leaves.some(({ columns }) => columns === supplier.columns);
  const plain = isInner
    ? conditions.filter((condition) => !hasSubquery(condition) && isRepeatableCondition(condition))
    : [];
  const from = [supplier];
  const readsOnly = (condition: Expression, sources: readonly LeafSource[]): boolean =>
    [...slotsReadBy(condition)].every((id) => sources.some(({ columns }) => columns.some((slot) => slot.id === id)));
  const joins = (leaf: LeafSource): boolean =>
    plain.some((condition) => {
      const isEquality = condition.kind === 'call' && condition.routine.name === '=';
      return (
        isEquality &&
        readsOnly(condition, [...from, leaf]) &&
        !readsOnly(condition, from) &&
        !readsOnly(condition, [leaf])
      );
    });
  for (let next; (next = leaves.find((leaf) => joins(leaf) && usable(leaf)));) from.push(next);
  const where = allOf([...plain.filter((condition) => readsOnly(condition, from)), is(key, 'null', true)]);
  return select([{ slot: freshSlot(key.type), expression: key }], {
    from,
    where,
    distinct: true,
    limit: constant(BigInt(most), T.int8),
  });
}

function isRepeatableCondition(condition: Expression): boolean {
  return isRepeatable(asSource(select([], { where: condition })), () => false);
}

export function keyCondition({ operand, operator, key }: KeyFilter, keys: readonly Value[]): Expression {
  const array = constant(keys, arrayOf(withTypmod(key.type, -1)));
  return { kind: 'quantified', type: T.bool, operator, all: false, operand, array };
}
