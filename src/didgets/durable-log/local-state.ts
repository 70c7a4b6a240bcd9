import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import { readOnce, STATE_TABLE, type WithOwn } from './tables.js';

/** Commits may add this many rows before the older ones are deleted. */
const UNCOMPACTED_ROWS = 1000;

const COMPACT = esql`DELETE FROM ${STATE_TABLE} old
  WHERE stamp < (SELECT max(stamp) FROM ${STATE_TABLE} newer WHERE newer.key = old.key)`;

/**
 * Durable values that describe this copy of the pod, and so must reach no backup and no standby: its slots, its
 * identity in a domain, its place in a primary's log. Each is JSON under a key, and the newest row of a key counts.
 */
export class LocalState {
  private readonly values = new Map<string, unknown>();
  private lastStamp = 0;
  private addedRows = 0;

  constructor(private readonly withOwn: WithOwn) {}

  async load(): Promise<void> {
    const sql = esql`SELECT key, max(stamp), arg_max(value, stamp) FROM ${STATE_TABLE} GROUP BY key`;
    for (const [key, stamp, value] of await this.withOwn((own) => readOnce(own, sql, [T.text, T.int8, T.text]))) {
      this.values.set(key as string, JSON.parse(value as string));
      this.lastStamp = Math.max(this.lastStamp, Number(stamp));
    }
  }

  get<Stored>(key: string): Stored | undefined {
    return (this.values.get(key) ?? undefined) as Stored | undefined;
  }

  /** Resolves once it is durable. The statements of `alongside` commit with it. */
  set(key: string, value: unknown, alongside: readonly EngineSql[] = []): Promise<void> {
    return this.withOwn(async (own) => {
      await own.commit([...alongside, this.storeSql(key, value), COMPACT]);
      this.values.set(key, value);
    });
  }

  /** For a value that commits with a transaction. Call `stored` after that. */
  storeSql(key: string, value: unknown): EngineSql {
    const json = quoteString(JSON.stringify(value ?? null));
    return esql`INSERT INTO ${STATE_TABLE} VALUES (${quoteString(key)}, ${++this.lastStamp}, ${json})`;
  }

  stored(key: string, value: unknown): void {
    this.values.set(key, value);
    if (++this.addedRows < UNCOMPACTED_ROWS) return;
    this.addedRows = 0;
    // The rows that a failure leaves go with the next compaction.
    this.withOwn((own) => own.commit([COMPACT])).catch(() => undefined);
  }
}
