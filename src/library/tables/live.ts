import { LiveQuery } from '../../features/live/queries/live-query.js';
import type { ResultChange } from '../../features/live/queries/live-result.js';
import { exactKey } from '../../features/live/row-identity.js';
import type { Parameter } from '../../executor/parameters.js';
import type { StatementContext } from '../../executor/statement.js';
import type { PgError } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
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

/** A query's result, kept up to date until it is closed. */
export class Live<Item> {
  /** Why the rows are out of date, while they are. The query runs again at the next change. */
  error: PgError | undefined;

  private readonly listeners = new Set<(change: LiveChange<Item>) => unknown>();
  private readonly aggregates = new Set<(change: ResultChange) => void>();
  private query!: LiveQuery;
  private items: Item[] | undefined;
  private stop!: () => Promise<void> | undefined;

  private constructor(
    private readonly link: Link,
    private readonly itemOf: (columns: readonly Field[], row: Row) => Item,
  ) {}

  /** @internal */
  static async open<Item>(
    link: Link,
    text: (context: StatementContext) => Promise<{ sql: string; parameters: readonly Parameter[] }>,
    itemOf: (columns: readonly Field[], row: Row) => Item,
  ): Promise<Live<Item>> {
    const live = new Live(link, itemOf);
    const handlers = {
      onChange: (change: ResultChange) => live.changed(change),
      onError: (error: PgError) => link.tell(() => link.report((live.error = error))),
    };
    const session = await link.openSession();
    const open = async (context: StatementContext): Promise<LiveQuery> =>
      LiveQuery.open({ ...(await text(context)), ...handlers, ordered: true }, context);
    live.query = await session.perform('live query', open).finally(() => session.close());
    live.stop = link.untilClosed(() => live.query.close());
    live.query.resume();
    return live;
  }

  /** In the query's order, if it has one. The array is replaced when the result changes. */
  get rows(): readonly Item[] {
    const { rows, columns } = this.query.result;
    return (this.items ??= rows.map((row) => this.itemOf(columns, row)));
  }

  /** Also called, with nothing added or removed, when only the order has changed. */
  onChange(listener: (change: LiveChange<Item>) => unknown): Stop {
    const own = (change: LiveChange<Item>): unknown => listener(change);
    this.listeners.add(own);
    return () => void this.listeners.delete(own);
  }

  /** Gives a map from each group to its value, which is brought up to date before listeners are called. */
  aggregate<Key, Value>(aggregate: Aggregate<Item, Key, Value>): ReadonlyMap<Key, Value> {
    const values = new Map<Key, Value>();
    const groups = new Map<Key, Map<string, Item[]>>();
    const follow = ({ columns, removed, added }: ResultChange): void => {
      const stale = new Set<Key>();
      const step = (row: Row, way: 'add' | 'remove'): void => {
        const [item, id] = [this.itemOf(columns, row), exactKey(row)];
        const key = aggregate.by(item);
        const members = groups.get(key) ?? new Map<string, Item[]>();
        const equal = members.get(id) ?? [];
        groups.set(key, members.set(id, equal));
        if (way === 'add') equal.push(item);
        else if ((equal.pop(), equal.length === 0)) members.delete(id);
        const known = values.has(key) && !stale.has(key) && members.size > 0;
        const value = known ? aggregate[way]?.(values.get(key)!, item) : undefined;
        if (value === undefined) stale.add(key);
        else values.set(key, value);
      };
      for (const row of removed) step(row, 'remove');
      for (const row of added) step(row, 'add');
      for (const key of stale) {
        const rows = [...groups.get(key)!.values()].flat();
        if (rows.length > 0) values.set(key, aggregate.compute(rows));
        else [values, groups].forEach((map) => map.delete(key));
      }
    };
    follow(this.query.result.fromNothing);
    this.aggregates.add(follow);
    return values;
  }

  /** Resolves when the rows show every commit made so far, and the listeners have been called. */
  settled(): Promise<void> {
    return this.query.settled();
  }

  async close(): Promise<void> {
    await this.stop();
  }

  private changed(change: ResultChange): void {
    this.items = this.error = undefined;
    for (const follow of this.aggregates) {
      try {
        follow(change);
      } catch (error) {
        this.link.report(error);
      }
    }
    const [added, removed] = [change.added, change.removed].map((rows) =>
      rows.map((row) => this.itemOf(change.columns, row)),
    );
    for (const listener of this.listeners) this.link.tell(() => listener({ added, removed }));
  }
}
