import { checkInterrupt } from '../../../types/interrupts.js';
import {
  isContainer,
  JsonNumber,
  kindOf,
  sortedMembers,
  type Json,
  type JsonObject,
} from '../../../types/json/json-value.js';
import type { Accessor, JsonPath, PathNode, Predicate } from '../../../types/json/path/path-tree.js';
import { checkElementCount } from '../../../types/limits.js';
import { PgError } from '../../../types/pg-error.js';
import { PathError, unlessFaulty } from './errors.js';
import { applyMethod, calculate, compareItems, matchesRegex, signed } from './item-operations.js';

/** What `@` and `last` stand for. */
interface Place {
  readonly current: Json;
  readonly last: number;
  /** Whether a missing key or element is passed over, as in lax mode and after `.**`. */
  readonly forgiving: boolean;
}

const childrenOf = (item: Json): Json[] =>
  item instanceof Map ? sortedMembers(item).map(([, value]) => value) : Array.isArray(item) ? item : [];

function followsDescendants(node: PathNode): boolean {
  return node.kind === 'access' && (node.accessor.kind === 'descendants' || followsDescendants(node.operand));
}

/** Adds `items` to `list`. A path such as `$.**.**` finds many more items than the document has. */
export function collect(items: Iterable<Json>, list: Json[] = []): Json[] {
  for (const item of items) {
    checkInterrupt();
    checkElementCount(list.push(item) * 4);
  }
  return list;
}

/** One run of a path over one document. */
export class PathWalk {
  private readonly lax: boolean;
  private readonly objectIds = new Map<Json, number>();

  constructor(
    private readonly path: JsonPath,
    private readonly root: Json,
    private readonly variables: JsonObject | undefined,
  ) {
    this.lax = !path.strict;
  }

  results(): Iterable<Json> {
    return this.items(this.path.body, { current: this.root, last: -1, forgiving: this.lax });
  }

  /** Lax mode stops at the first item, and so misses later faults. */
  hasAny(items: Iterable<Json>): boolean {
    return this.lax ? !items[Symbol.iterator]().next().done : collect(items).length > 0;
  }

  private *items(node: PathNode, place: Place): Iterable<Json> {
    switch (node.kind) {
      case 'root':
        return yield this.root;
      case 'current':
        return yield place.current;
      case 'last':
        return yield new JsonNumber(String(place.last));
      case 'literal':
        return yield node.value;
      case 'variable':
        return yield this.variable(node.name);
      case 'access': {
        const inner = followsDescendants(node.operand) ? { ...place, forgiving: true } : place;
        for (const item of this.items(node.operand, place)) yield* this.access(node.accessor, item, inner);
        return;
      }
      case 'sign':
        for (const item of this.operands(node.operand, place)) yield signed(node.operator, item);
        return;
      case 'arithmetic':
        return yield calculate(node.operator, this.operands(node.left, place), this.operands(node.right, place));
      default:
        return yield this.test(node, place);
    }
  }

  private variable(name: string): Json {
    const value = this.variables ? this.variables.get(name) : null;
    if (value === undefined) throw new PgError('undefined_object', `could not find jsonpath variable "${name}"`);
    return value;
  }

  private operands(node: PathNode, place: Place): Json[] {
    const operands: Json[] = [];
    for (const item of this.items(node, place)) collect(this.unwrapped(item), operands);
    return operands;
  }

  private unwrapped(item: Json): Json[] {
    return this.lax && Array.isArray(item) ? item : [item];
  }

  private *access(accessor: Accessor, item: Json, place: Place): Iterable<Json> {
    checkInterrupt(50);
    const missing = (...fault: ConstructorParameters<typeof PathError>): Json[] => {
      if (place.forgiving) return [];
      throw new PathError(...fault);
    };
    const notArray = (what: string): Json[] =>
      missing('arrayNotFound', `jsonpath ${what} can only be applied to an array`);
    const array = Array.isArray(item) ? item : this.lax ? [item] : undefined;
    switch (accessor.kind) {
      case 'elements':
        return yield* array ?? notArray('wildcard array accessor');
      case 'subscripts':
        if (!array) return yield* notArray('array accessor');
        for (const { from, to = from } of accessor.ranges) {
          const [first, last] = [from, to].map((node) => this.index(node, { ...place, last: array.length - 1 }));
          if (first < 0 || first > last || last >= array.length)
            missing('subscript', 'jsonpath array subscript is out of bounds');
          yield* array.slice(Math.max(first, 0), Math.max(last + 1, 0));
        }
        return;
      case 'descendants':
        return yield* this.descendants(item, 0, accessor.first, accessor.last);
      case 'method':
        if (accessor.name === 'type') return yield kindOf(item);
        if (accessor.name === 'size')
          return yield* array ? [new JsonNumber(String(array.length))] : notArray('item method .size()');
        for (const each of this.unwrapped(item)) yield* applyMethod(accessor.name, each, (object) => this.idOf(object));
        return;
      case 'filter':
        for (const current of this.unwrapped(item)) if (this.test(accessor.test, { ...place, current })) yield current;
        return;
      case 'members':
        for (const each of this.unwrapped(item)) {
          if (each instanceof Map) yield* childrenOf(each);
          else missing('objectNotFound', 'jsonpath wildcard member accessor can only be applied to an object');
        }
        return;
      case 'key':
        for (const each of this.unwrapped(item)) {
          const member = each instanceof Map ? each.get(accessor.key) : undefined;
          if (member !== undefined) yield member;
          else if (each instanceof Map) missing('memberNotFound', `JSON object does not contain key "${accessor.key}"`);
          else missing('memberNotFound', 'jsonpath member accessor can only be applied to an object');
        }
    }
  }

  /** `{last}` alone means the leaves. */
  private *descendants(item: Json, level: number, first: number, last: number): Iterable<Json> {
    checkInterrupt(50 + level);
    if (level >= first || (first === Infinity && last === Infinity && level > 0 && !isContainer(item))) yield item;
    if (level < last) for (const child of childrenOf(item)) yield* this.descendants(child, level + 1, first, last);
  }

  private idOf(object: Json): number {
    if (object !== this.root && !this.objectIds.has(object)) this.objectIds.set(object, this.objectIds.size + 1);
    return this.objectIds.get(object) ?? 0;
  }

  private index(node: PathNode, place: Place): number {
    const [item, ...others] = collect(this.items(node, place));
    if (!(item instanceof JsonNumber) || others.length > 0) {
      throw new PathError('subscript', 'jsonpath array subscript is not a single numeric value');
    }
    const index = Math.trunc(Number(item.text));
    if (index >= -(2 ** 31) && index < 2 ** 31) return index;
    throw new PathError('subscript', 'jsonpath array subscript is out of integer range');
  }

  private test(node: Predicate, place: Place): boolean | null {
    switch (node.kind) {
      case 'logic': {
        const decisive = node.operator === '||';
        const left = this.test(node.left, place);
        const right = left === decisive ? left : this.test(node.right, place);
        return right === !decisive ? left : right;
      }
      case 'not': {
        const inner = this.test(node.operand, place);
        return inner === null ? null : !inner;
      }
      case 'unknown':
        return this.test(node.operand, place) === null;
      case 'exists':
        return unlessFaulty<boolean | null>(() => this.hasAny(this.items(node.operand, place)), null);
      case 'regex':
        return this.some(() =>
          this.operands(node.operand, place).map((item) => matchesRegex(item, node.pattern, node.flags)),
        );
      case 'comparison':
        return this.some(() => {
          const left = this.operands(node.left, place);
          const right =
            node.operator === 'starts with' ? collect(this.items(node.right, place)) : this.operands(node.right, place);
          const outcomes = new Set<boolean | null>();
          for (const a of left) {
            checkInterrupt(20 * right.length);
            for (const b of right) outcomes.add(compareItems(node.operator, a, b));
          }
          return [...outcomes];
        });
    }
  }

  /** In lax mode one match outweighs any unknown, and in strict mode one unknown any match. */
  private some(tests: () => (boolean | null)[]): boolean | null {
    const results = unlessFaulty(tests, [null]);
    if (this.lax && results.includes(true)) return true;
    return results.includes(null) ? null : results.includes(true);
  }
}
