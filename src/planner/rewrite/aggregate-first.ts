/**
 * `FROM customers c LEFT JOIN orders o ON o.customer = c.id GROUP BY c.id` has one group for each customer. So the
 * orders can be aggregated by themselves, and the join then meets one row for each customer and needs no grouping.
 */

import { allOf, conjuncts, constant, reference, select } from '../tree/build.js';
import type { AggregateCall, Expression, Slot } from '../tree/expression.js';
import type { Query, Select, Source, TableSource, Target } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { freshSlot, substitute } from '../tree/slots.js';
import { findExpression, isVolatileCall, mapQuery, transformer, type Mapper } from '../tree/traverse.js';

/** With a column as their argument these cannot fail on rows that the join would leave out, and they skip NULLs. */
const AGGREGATES = ['count', 'sum', 'avg', 'min', 'max'];
/** Each value of these has one form, and `=` takes no two as equal. */
const KEY_KINDS = ['int2', 'int4', 'int8', 'uuid'];

export function withAggregatesFirst(query: Query): Query {
  const mapper: Mapper = transformer({
    query(node) {
      const rewritten = node.kind === 'select' ? aggregatedFirst(node) : undefined;
      return rewritten && mapQuery(rewritten, mapper);
    },
  });
  let applies = false;
  transformer({ query: (node) => void (applies ||= node.kind === 'select' && joinOf(node) !== undefined) }).query(
    query,
  );
  return applies ? mapper.query(query) : query;
}

interface ParentJoin {
  readonly parent: TableSource;
  readonly child: TableSource;
  /** The equality of the parent's key with `childKey`. */
  readonly link: Expression;
  readonly childKey: Slot;
  /** The rest of the join's condition. */
  readonly filters: readonly Expression[];
}

const has = ({ columns }: TableSource, node: Expression): boolean =>
  node.kind === 'column' && columns.some(({ id }) => id === node.slot.id);

const readsOnly = (table: TableSource, root: Expression): boolean =>
  !findExpression(
    root,
    (node) => 'query' in node || isVolatileCall(node) || (node.kind === 'column' && !has(table, node)),
  );

/** A WHERE may leave so few parents that most of the aggregating would be wasted. */
function joinOf({ from, where, grouping }: Select): ParentJoin | undefined {
  const [join] = from;
  if (where || !grouping || grouping.sets || from.length !== 1 || join.kind !== 'join' || join.type !== 'left')
    return undefined;
  const { left: parent, right: child } = join;
  if (parent.kind !== 'table' || child.kind !== 'table') return undefined;
  if (!grouping.keys.every(({ expression }) => has(parent, expression))) return undefined;

  const tests = conjuncts(join.condition);
  const [link, ...others] = tests.filter((test) => !readsOnly(child, test));
  if (others.length > 0 || link?.kind !== 'call' || link.routine.name !== '=' || link.routine.record) return undefined;
  const [parentKey, childKey] = [parent, child].map((table) => link.args.find((arg) => has(table, arg)));
  if (parentKey?.kind !== 'column' || childKey?.kind !== 'column' || !KEY_KINDS.includes(childKey.type.kind))
    return undefined;
  const isGroupedBy = grouping.keys.some(({ expression }) => sameExpression(expression, parentKey));
  if (!isGroupedBy || !isKey(parent, parentKey.slot)) return undefined;
  return { parent, child, link, childKey: childKey.slot, filters: tests.filter((test) => test !== link) };
}

/** Whether no two rows have one value in the column, NULL included, at any time. */
function isKey({ relation, columns }: TableSource, slot: Slot): boolean {
  const { number, notNull } = relation.columns[columns.findIndex(({ id }) => id === slot.id)];
  const isUnique = relation.indexes.some(
    ({ unique, predicate, keys }) => unique && !predicate && keys.every(({ column }) => column === number),
  );
  return isUnique && notNull === true && !relation.constraints.some(({ deferrable }) => deferrable);
}

function aggregatedFirst(query: Select): Select | undefined {
  const join = joinOf(query);
  if (!join) return undefined;
  const { parent, child, link, childKey, filters } = join;
  const isPlain = ({ routine, args, distinct, orderBy, filter, outer }: AggregateCall): boolean =>
    AGGREGATES.includes(routine.name) &&
    !(routine.record ?? filter ?? outer) &&
    !distinct &&
    orderBy.length === 0 &&
    args.every((arg) => has(child, arg));
  const isInTheWay = (node: Expression): boolean =>
    'query' in node || node.kind === 'grouping' || (node.kind === 'aggregate' && !isPlain(node));
  const roots = [...query.targets.map(({ expression }) => expression), ...conjuncts(query.having)];
  if (roots.some((root) => findExpression(root, isInTheWay))) return undefined;

  const groupKey = { slot: freshSlot(childKey.type), expression: reference(childKey) };
  const inner: Target[] = [{ slot: freshSlot(childKey.type), expression: reference(groupKey.slot) }];
  const columns = [freshSlot(childKey.type)];
  const keys = new Map(query.grouping!.keys.map(({ slot, expression }) => [slot.id, expression]));
  const ungrouped = transformer({
    expression(node) {
      if (node.kind !== 'aggregate') return node.kind === 'column' ? keys.get(node.slot.id) : undefined;
      inner.push({ slot: freshSlot(node.type), expression: node });
      const value = reference(columns[columns.push(freshSlot(node.type)) - 1]);
      if (node.routine.name !== 'count') return value;
      // A parent with no children has one row of NULLs, which only count(*) counts.
      return {
        kind: 'coalesce',
        type: node.type,
        args: [value, constant(node.args.length === 0 ? 1n : 0n, node.type)],
      };
    },
  });
  const targets = query.targets.map(({ slot, expression }) => ({ slot, expression: ungrouped.expression(expression) }));
  const where = query.having && ungrouped.expression(query.having);

  const clauses = {
    from: [child],
    where: filters.length > 0 ? allOf(filters) : undefined,
    grouping: { keys: [groupKey] },
  };
  const right: Source = {
    kind: 'subquery',
    alias: child.alias,
    lateral: false,
    columns,
    query: select(inner, clauses),
  };
  const condition = substitute(link, new Map([[childKey.id, reference(columns[0])]]));
  const from: Source = { kind: 'join', type: 'left', left: parent, right, condition };
  return { ...query, from: [from], targets, where, grouping: undefined, having: undefined };
}
