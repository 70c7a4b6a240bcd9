/**
 * A lax path of keys, wildcards, subscripts and filters, compiled to walk the bytes of a document in normal form.
 * No such path has a fault to report, and none reads a byte more than once for each of its steps.
 */

import { JsonNumber, type JsonObject } from '../../../types/json/json-value.js';
import type { Accessor, PathNode, Predicate } from '../../../types/json/path/path-tree.js';
import { ByteItems, OPEN_ARRAY, OPEN_OBJECT } from '../byte-items.js';
import { spanOf } from '../document-pairs.js';
import { findMember } from '../member-kernel.js';
import { byteComparison } from './byte-comparison.js';
import { scalarOf } from './member-tests.js';

/** Takes one item, and gives true to end the walk. */
export type Visit = (bytes: Buffer, start: number, end: number) => boolean;
/** Null is unknown. */
export type Test = (bytes: Buffer, start: number, end: number) => boolean | null;

/** What a part of a path starts from: the document, or the item of a filter. */
type Origin = 'root' | 'current';

export class BytePath {
  constructor(private readonly variables: JsonObject | undefined) {}

  /** Gives `visit` the items of `node`. Undefined for a path that is left to `PathWalk`. */
  items(node: PathNode, origin: Origin, visit: Visit): Visit | undefined {
    if (node.kind === origin) return visit;
    const step = node.kind === 'access' ? this.step(node.accessor, visit) : undefined;
    return step && node.kind === 'access' ? this.items(node.operand, origin, step) : undefined;
  }

  test(node: Predicate, origin: Origin): Test | undefined {
    switch (node.kind) {
      case 'logic': {
        const [left, right] = [node.left, node.right].map((side) => this.test(side, origin));
        return left && right && connected(left, right, node.operator === '||');
      }
      case 'not':
      case 'unknown': {
        const inner = this.test(node.operand, origin);
        const turn = (truth: boolean | null): boolean | null => {
          if (node.kind === 'unknown') return truth === null;
          return truth === null ? null : !truth;
        };
        return inner && ((bytes, start, end) => turn(inner(bytes, start, end)));
      }
      case 'exists':
        return this.items(node.operand, origin, () => true);
      case 'comparison': {
        const scalar = scalarOf(node.right, this.variables);
        return scalar === undefined ? undefined : this.some(node.left, origin, byteComparison(node.operator, scalar));
      }
      case 'regex':
        return undefined;
    }
  }

  /** One match outweighs any unknown. */
  private some(node: PathNode, origin: Origin, test: Test): Test | undefined {
    let otherwise: false | null = false;
    const isMatch: Visit = (bytes, start, end) => {
      const truth = test(bytes, start, end);
      if (truth === null) otherwise = null;
      return truth === true;
    };
    const walk = this.items(node, origin, unwrapping(isMatch));
    if (!walk) return undefined;
    return (bytes, start, end) => {
      otherwise = false;
      return walk(bytes, start, end) || otherwise;
    };
  }

  private step(accessor: Accessor, visit: Visit): Visit | undefined {
    switch (accessor.kind) {
      case 'key':
        return unwrapping(member(accessor.key, visit));
      case 'members':
        return unwrapping(members(visit));
      case 'elements':
        return unwrapping(visit);
      case 'subscripts': {
        const [{ from, to = from }, ...others] = accessor.ranges;
        const [first, last] = [from, to].map(indexOf);
        return others.length > 0 || first === undefined || last === undefined ? undefined : range(first, last, visit);
      }
      case 'filter': {
        const test = this.test(accessor.test, 'current');
        return test && unwrapping((bytes, start, end) => test(bytes, start, end) === true && visit(bytes, start, end));
      }
      case 'method':
        return accessor.name === 'size' ? size(visit) : undefined;
      case 'descendants':
        return undefined;
    }
  }
}

function connected(left: Test, right: Test, decisive: boolean): Test {
  return (bytes, start, end) => {
    const first = left(bytes, start, end);
    const second = first === decisive ? first : right(bytes, start, end);
    return second === !decisive ? first : second;
  };
}

/** Gives `visit` the elements of an array, and any other item as it is. */
function unwrapping(visit: Visit): Visit {
  const items = new ByteItems();
  return (bytes, start, end) => {
    if (!items.open(bytes, start, OPEN_ARRAY)) return visit(bytes, start, end);
    while (items.next()) if (visit(bytes, items.start, items.end)) return true;
    return false;
  };
}

function members(visit: Visit): Visit {
  const items = new ByteItems();
  return (bytes, start) => {
    if (!items.open(bytes, start, OPEN_OBJECT)) return false;
    while (items.next()) if (visit(bytes, items.start, items.end)) return true;
    return false;
  };
}

function member(key: string, visit: Visit): Visit {
  const items = new ByteItems();
  const written = spanOf(JSON.stringify(key).slice(1, -1));
  return (bytes, start) => findMember(items, bytes, start, written) && visit(bytes, items.start, items.end);
}

/** Stands for `last`. */
const LAST = -1;

function indexOf(node: PathNode): number | undefined {
  if (node.kind === 'last') return LAST;
  const isIndex = node.kind === 'literal' && node.value instanceof JsonNumber && /^\d{1,9}$/.test(node.value.text);
  return isIndex ? Number((node.value as JsonNumber).text) : undefined;
}

/** The number of elements that `unwrapping` gives. */
function counter(): (bytes: Buffer, start: number) => number {
  const items = new ByteItems();
  return (bytes, start) => {
    if (!items.open(bytes, start, OPEN_ARRAY)) return 1;
    let count = 0;
    while (items.next()) count++;
    return count;
  };
}

function range(from: number, to: number, visit: Visit): Visit {
  const countOf = counter();
  const items = new ByteItems();
  return (bytes, start, end) => {
    const last = from === LAST || to === LAST ? countOf(bytes, start) - 1 : 0;
    const low = from === LAST ? last : from;
    const high = to === LAST ? last : to;
    if (!items.open(bytes, start, OPEN_ARRAY)) return low === 0 && visit(bytes, start, end);
    for (let at = 0; at <= high && items.next(); at++)
      if (at >= low && visit(bytes, items.start, items.end)) return true;
    return false;
  };
}

function size(visit: Visit): Visit {
  const countOf = counter();
  const digits = Buffer.alloc(10);
  return (bytes, start) => {
    let at = digits.length;
    for (let rest = countOf(bytes, start); rest > 0 || at === digits.length; rest = Math.floor(rest / 10))
      digits[--at] = 0x30 + (rest % 10);
    return visit(digits, at, digits.length);
  };
}
