import { createHash } from 'node:crypto';
import type { NormalizedText } from './normalize.js';

/** As in Postgres. Past it, the entries that have been called least make room. */
const MAX_ENTRIES = 5000;
const EVICTED_AT_ONCE = 250;

/** The totals of one kind of statement, for one role in one database. Times are in milliseconds. */
export interface StatementEntry {
  readonly role: number;
  readonly database: number;
  readonly queryId: bigint;
  readonly query: string;
  calls: number;
  rows: number;
  totalTime: number;
  minTime: number;
  maxTime: number;
  /** The sum of squared distances from the mean, by Welford's method. */
  spread: number;
}

/** What `pg_stat_statements` and the metrics show. It is kept in memory, from the start of the server. */
export class StatementStatistics {
  readonly totals = { succeeded: 0, failed: 0, seconds: 0 };
  private readonly byKey = new Map<string, StatementEntry>();

  get entries(): StatementEntry[] {
    return [...this.byKey.values()];
  }

  add(role: number, database: number, statement: NormalizedText, time: number, rows: number): void {
    this.totals.succeeded++;
    this.totals.seconds += time / 1000;
    const entry = this.entryOf(role, database, statement);
    const meanBefore = entry.calls > 0 ? entry.totalTime / entry.calls : time;
    entry.calls++;
    entry.rows += rows;
    entry.totalTime += time;
    entry.minTime = Math.min(entry.minTime, time);
    entry.maxTime = Math.max(entry.maxTime, time);
    entry.spread += (time - meanBefore) * (time - entry.totalTime / entry.calls);
  }

  addFailure(time: number): void {
    this.totals.failed++;
    this.totals.seconds += time / 1000;
  }

  remove(matches: (entry: StatementEntry) => boolean): void {
    for (const [key, entry] of this.byKey) if (matches(entry)) this.byKey.delete(key);
  }

  private entryOf(role: number, database: number, statement: NormalizedText): StatementEntry {
    const key = `${role} ${database} ${statement.key}`;
    const known = this.byKey.get(key);
    if (known) return known;
    if (this.byKey.size >= MAX_ENTRIES) {
      const leastCalled = new Set(this.entries.sort((a, b) => a.calls - b.calls).slice(0, EVICTED_AT_ONCE));
      this.remove((entry) => leastCalled.has(entry));
    }
    const queryId = createHash('sha256').update(statement.key).digest().readBigInt64BE();
    const counts = { calls: 0, rows: 0, totalTime: 0, minTime: Infinity, maxTime: 0, spread: 0 };
    const entry = { role, database, queryId, query: statement.text, ...counts };
    this.byKey.set(key, entry);
    return entry;
  }
}
