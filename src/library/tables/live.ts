import { inspect } from 'node:util';
import type { PgError } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import type { QueryText } from '../backend.js';
import type { Link } from '../link.js';
import type { Stop } from './table-types.js';

export interface LiveChange<Item> {
  readonly added: readonly Item[];
  readonly removed: readonly Item[];
}

/** A value for each group of a live result's rows. */
export interface Aggregate<Item, Key, Value> {
  /** Names a row's group. Keys are compared as a Map compares them. */
  by(row: Item): Key;
  compute(rows: Item[]): Value;
  /** Short cuts. Where one is absent or gives undefined, `compute` runs on the group. */
  add?(value: Value, row: Item): Value | undefined;
  remove?(value: Value, row: Item): Value | undefined;
}

/** Where a live result's rows come from. */
interface Source<Item> {
  rows(): readonly Item[];
  settled(): Promise<void>;
  close(): Promise<void> | undefined;
}

/** A text that two values share just when they are equal in depth. */
export function identityOf(value: unknown): string {
  return inspect(value, {
    depth: null,
    maxArrayLength: null,
    maxStringLength: null,
    breakLength: Infinity,
    compact: true,
  });
}

/** A query's result, kept up to date until it is closed. */
export class Live<Item> implements AsyncDisposable {
  /** Why the rows are out of date, while they are. The query runs again at the next change. */
  error: PgError | undefined;

  private readonly listeners = new Set<(change: LiveChange<Item>) => unknown>();
  private readonly errorListeners = new Set<(error: PgError) => unknown>();
  /** Aggregates and derived results, which follow before any listener is called. */
  private readonly dependents = new Set<(change: LiveChange<Item>) => void>();
  private source!: Source<Item>;
  private items: readonly Item[] | undefined;

  private constructor(private readonly link: Link) {}

  /** @internal */
  static async open<Item>(
    link: Link,
    query: QueryText,
    itemOf: (columns: readonly Field[], cells: unknown[]) => Item,
  ): Promise<Live<Item>> {
    const live = new Live<Item>(link);
    const itemsOf = (columns: readonly Field[], rows: unknown[][]): Item[] =>
      rows.map((cells) => itemOf(columns, cells));
    const result = await link.backend.liveResult(query, {
      onChange: (columns, added, removed) =>
        live.changed({ added: itemsOf(columns, added), removed: itemsOf(columns, removed) }),
      onError(error) {
        live.failed(error);
        link.tell(() => link.report(error));
      },
    });
    live.source = {
      rows: () => itemsOf(result.current().columns, result.current().cells()),
      settled: () => result.settled(),
      close: link.untilClosed(() => result.close()),
    };
    return live;
  }

  /** In the query's order, if it has one. The array is replaced when the result changes. */
  get rows(): readonly Item[] {
    return (this.items ??= this.source.rows());
  }

  /** Also called, with nothing added or removed, when only the order has changed. */
  onChange(listener: (change: LiveChange<Item>) => unknown): Stop {
    const own = (change: LiveChange<Item>): unknown => listener(change);
    this.listeners.add(own);
    return () => void this.listeners.delete(own);
  }

  onError(listener: (error: PgError) => unknown): Stop {
    const own = (error: PgError): unknown => listener(error);
    this.errorListeners.add(own);
    return () => void this.errorListeners.delete(own);
  }

  /** Gives a map from each group to its value, which is brought up to date before listeners are called. */
  aggregate<Key, Value>(aggregate: Aggregate<Item, Key, Value>): ReadonlyMap<Key, Value> {
    const groups = new Groups(aggregate);
    groups.follow({ added: this.rows, removed: [] });
    this.dependents.add((change) => groups.follow(change));
    return groups.values;
  }

  /** @internal A result that JavaScript computes from this one, which it takes over: closing it closes this one. */
  async derive<Derived>(compute: (rows: readonly Item[]) => readonly Derived[]): Promise<Live<Derived>> {
    const derived = new Live<Derived>(this.link);
    let current: readonly Derived[];
    try {
      current = compute(this.rows);
    } catch (error) {
      await this.close();
      throw error;
    }
    derived.source = { rows: () => current, settled: () => this.settled(), close: () => this.close() };
    this.onError((error) => derived.failed(error));
    this.dependents.add(() => {
      const before = current;
      current = compute(this.rows);
      if (derived.error || identityOf(before) !== identityOf(current))
        derived.changed({ added: without(current, before), removed: without(before, current) });
    });
    return derived;
  }

  /** Resolves when the rows show every commit made so far, and the listeners have been called. */
  settled(): Promise<void> {
    return this.source.settled();
  }

  async close(): Promise<void> {
    await this.source.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private failed(error: PgError): void {
    this.error = error;
    for (const listener of this.errorListeners) this.link.tell(() => listener(error));
  }

  private changed(change: LiveChange<Item>): void {
    this.items = this.error = undefined;
    for (const follow of this.dependents) {
      try {
        follow(change);
      } catch (error) {
        this.link.report(error);
      }
    }
    for (const listener of this.listeners) this.link.tell(() => listener(change));
  }
}

/** `items` less one for each equal item of `others`. */
function without<Item>(items: readonly Item[], others: readonly Item[]): Item[] {
  const counts = new Map<string, number>();
  for (const identity of others.map(identityOf)) counts.set(identity, (counts.get(identity) ?? 0) + 1);
  return items.filter((item) => {
    const identity = identityOf(item);
    const count = counts.get(identity) ?? 0;
    counts.set(identity, count - 1);
    return count <= 0;
  });
}

/** The state of one aggregate. */
class Groups<Item, Key, Value> {
  readonly values = new Map<Key, Value>();
  /** For each group, its rows by their identities. */
  private readonly members = new Map<Key, Map<string, Item[]>>();

  constructor(private readonly aggregate: Aggregate<Item, Key, Value>) {}

  follow({ removed, added }: LiveChange<Item>): void {
    const stale = new Set<Key>();
    for (const item of removed) this.step(item, 'remove', stale);
    for (const item of added) this.step(item, 'add', stale);
    for (const key of stale) {
      const rows = [...this.members.get(key)!.values()].flat() as Item[];
      if (rows.length > 0) this.values.set(key, this.aggregate.compute(rows));
      else for (const map of [this.values, this.members]) map.delete(key);
    }
  }

  private step(item: Item, way: 'add' | 'remove', stale: Set<Key>): void {
    const [key, identity] = [this.aggregate.by(item), identityOf(item)];
    const group = this.members.get(key) ?? new Map<string, Item[]>();
    const equal = group.get(identity) ?? [];
    this.members.set(key, group.set(identity, equal));
    if (way === 'add') equal.push(item);
    else equal.pop();
    if (equal.length === 0) group.delete(identity);
    const hasValue = this.values.has(key) && !stale.has(key) && group.size > 0;
    const value = hasValue ? this.aggregate[way]?.(this.values.get(key)!, item) : undefined;
    if (value === undefined) stale.add(key);
    else this.values.set(key, value);
  }
}
