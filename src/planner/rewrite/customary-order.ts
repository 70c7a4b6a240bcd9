import { T } from '../../types/builtin-types.js';
import { constant, reference } from '../tree/build.js';
import type { Expression, Ordering, Slot } from '../tree/expression.js';
import type { Cte, Query, Select, SortKey, Source, Target } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { freshSlot } from '../tree/slots.js';
import { findExpression, isVolatileCall, leafSources } from '../tree/traverse.js';
import { ascending, windowOrder } from './window-order.js';

/** Something with the keys that give its rows Postgres's order. `lost` says that the engine would not keep it. */
interface Ordered<Node, Key> {
  readonly node: Node;
  readonly keys: readonly Key[];
  readonly lost: boolean;
}

const isSubquery = (node: Expression): boolean => 'query' in node;
const givesSet = (node: Expression): boolean => node.kind === 'call' && node.routine.returnsSet;
const sortsGroups = (node: Expression): boolean =>
  node.kind === 'aggregate' && (node.distinct || node.orderBy.length > 0);
const costlyToRepeat = (node: Expression): boolean => isSubquery(node) || isVolatileCall(node);
const some = (targets: readonly Target[], test: (node: Expression) => boolean): boolean =>
  targets.some(({ expression }) => findExpression(expression, test));

/**
 * SQL promises no order without ORDER BY, but Postgres always gives rows in the order of their window, of their groups
 * when an aggregate sorts, and of the outer table beside subqueries, and people count on that. The engine does none of
 * this, so the result of such a query is sorted. Other queries are left alone.
 */
export function inCustomaryOrder(query: Query): Query {
  if (query.kind !== 'select' || query.orderBy.length > 0) return query;
  const { node, keys, lost } = new OrderFinder().select(query);
  return lost && keys.length > 0 ? { ...node, orderBy: keys } : query;
}

class OrderFinder {
  private readonly ctes = new Map<number, { cte: Cte; ordered?: Ordered<Query, SortKey> }>();

  /** Adds hidden targets for the keys. */
  select(query: Select): Ordered<Select, SortKey> {
    const unchanged = { node: query, keys: query.orderBy, lost: false };
    if (query.orderBy.length > 0 || query.distinct) return unchanged;
    for (const cte of query.ctes) if (!cte.recursive) this.ctes.set(cte.id, { cte });
    const below = query.grouping ? this.groups(query) : this.from(query.from);
    const windows = windowOrder(query);
    const all = [...windows, ...below.keys];
    const keys = all.filter(
      (key, at) => all.findIndex(({ expression }) => sameExpression(expression, key.expression)) === at,
    );
    if (keys.some(({ expression }) => findExpression(expression, costlyToRepeat))) return unchanged;
    const targets = keys.map(({ expression }) => ({ slot: freshSlot(expression.type), expression }));
    const ctes = query.ctes.map((cte) => ({ ...cte, query: this.ctes.get(cte.id)?.ordered?.node ?? cte.query }));
    return {
      node: { ...query, ctes, from: below.node, targets: [...query.targets, ...targets] },
      keys: keys.map((key, at) => ({ ...key, slot: targets[at].slot })),
      lost: below.lost || windows.length > 0 || (!query.grouping && some(query.targets, isSubquery)),
    };
  }

  private groups({ from, grouping, targets }: Select): Ordered<readonly Source[], Ordering> {
    const written = grouping?.keys.filter((key) => !key.implied) ?? [];
    const keys = some(targets, sortsGroups) ? written.map(({ slot }) => ascending(reference(slot))) : [];
    return { node: from, keys, lost: keys.length > 0 };
  }

  /** One item, and any that are worked out for each of its rows. A real join has no order to count on. */
  private from(items: readonly Source[]): Ordered<readonly Source[], Ordering> {
    const [, ...others] = items.flatMap(leafSources);
    const follows = others.every((leaf) => leaf.kind === 'function' || (leaf.kind === 'subquery' && leaf.lateral));
    if (!follows) return { node: items, keys: [], lost: false };
    const parts = items.map((item) => this.source(item));
    const [first] = parts;
    if (!first || first.keys.length === 0) return { node: items, keys: [], lost: false };
    return {
      node: parts.map((part) => part.node),
      keys: parts.flatMap((part) => part.keys),
      lost: parts.some((part) => part.lost) || others.some((leaf) => leaf.kind === 'subquery'),
    };
  }

  private source(source: Source): Ordered<Source, Ordering> {
    const byPosition = (node: Source, slot: Slot): Ordered<Source, Ordering> => ({
      node,
      keys: [ascending(reference(slot))],
      lost: false,
    });
    if (source.kind === 'table') return byPosition(source, source.rowKey);
    if (source.kind === 'function') {
      const columns = source.ordinality ? source.columns : [...source.columns, freshSlot(T.int8)];
      return byPosition({ ...source, ordinality: true, columns }, columns[columns.length - 1]);
    }
    if (source.kind === 'join') {
      const { node, keys, lost } = this.from([source.left, source.right]);
      return { node: { ...source, left: node[0], right: node[1] }, keys, lost };
    }
    const known = source.kind === 'cte' ? this.ctes.get(source.cte) : undefined;
    const inner =
      'query' in source ? this.exported(source.query) : known && (known.ordered ??= this.exported(known.cte.query));
    if (!inner) return { node: source, keys: [], lost: false };
    const slots = inner.keys.map((key) => freshSlot(key.slot.type));
    return {
      node: { ...source, ...('query' in source && { query: inner.node }), columns: [...source.columns, ...slots] },
      keys: inner.keys.map((key, at) => ({ ...key, expression: reference(slots[at]) })),
      lost: inner.lost,
    };
  }

  /** A subquery with its keys as further columns. */
  private exported(query: Query): Ordered<Query, SortKey> | undefined {
    if (query.kind === 'values' && query.orderBy.length === 0) {
      const slot = freshSlot(T.int4);
      const rows = query.rows.map((row, at) => [...row, constant(at, T.int4)]);
      const node = { ...query, rows, columns: [...query.columns, slot] };
      return { node, keys: [{ slot, descending: false, nullsFirst: false }], lost: false };
    }
    if (query.kind !== 'select' || some(query.targets, givesSet)) return undefined;
    const { node, keys, lost } = this.select(query);
    const visible = node.targets.slice(0, node.columns.length);
    const hidden = node.targets.slice(node.columns.length);
    const copies = keys.map(({ slot }) => {
      const target = node.targets.find((each) => each.slot.id === slot.id)!;
      return hidden.includes(target)
        ? hidden.splice(hidden.indexOf(target), 1)[0]
        : { ...target, slot: freshSlot(slot.type) };
    });
    if (some(copies, costlyToRepeat)) return undefined;
    const columns = [...visible, ...copies].map(({ slot }) => slot);
    return { node: { ...node, columns, targets: [...visible, ...copies, ...hidden] }, keys, lost };
  }
}
