/** The server's figures for Prometheus. No name, label or value comes from what users have stored or sent. */
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { Counter, Gauge, Registry } from 'prom-client';
import type { Catalog } from '../didgets/catalog.js';
import { lastPull } from '../features/sync/refresh/markers.js';
import type { Sessions } from '../session/sessions.js';
import { currentTimestamp } from '../types/datetime/index.js';
import { supervision } from './supervision.js';

const STATES = ['active', 'idle', 'idle in transaction', 'idle in transaction (aborted)'] as const;
/** How often the event loop is probed. A sample is this much plus the delay. */
const PROBE_MS = 10;
const DELAY_WINDOW_MS = 60_000;

/** One number, or one for each value of the metric's label. */
type Reading = number | Record<string, number>;

export interface Metrics {
  readonly registry: Registry;
  stop(): void;
}

export function startMetrics(sessions: Sessions): Metrics {
  const { pod, statistics } = sessions;
  const registry = new Registry();
  const define =
    (Kind: typeof Gauge | typeof Counter) =>
    (name: string, help: string, read: () => Reading, label?: string): void => {
      function collect(this: Gauge | Counter): void {
        const reading = read();
        this.reset();
        if (typeof reading === 'number') return this.inc(reading);
        for (const [key, value] of Object.entries(reading)) this.inc({ [label!]: key }, value);
      }
      new Kind({ name, help, labelNames: label ? [label] : [], registers: [registry], collect });
    };
  const [gauge, counter] = [define(Gauge), define(Counter)];

  const delay = watchEventLoop();
  gauge('didgets_connections', 'Sessions, by state.', () => connectionsByState(sessions), 'state');
  gauge('didgets_max_connections', 'The limit on connections.', () => sessions.maxConnections);
  gauge('didgets_oldest_transaction_seconds', 'The age of the oldest open transaction.', () =>
    oldestTransaction(sessions),
  );
  const outcomes = (): Reading => ({ succeeded: statistics.totals.succeeded, failed: statistics.totals.failed });
  counter('didgets_statements_total', 'Statements that have ended.', outcomes, 'outcome');
  counter('didgets_statement_seconds_total', 'The time that they took.', () => statistics.totals.seconds);
  gauge('didgets_lock_waiters', 'Sessions that are waiting for a lock.', () => pod.locks.statistics.waiting);
  counter('didgets_lock_waits_total', 'Waits for a lock.', () => pod.locks.statistics.waits);
  counter('didgets_lock_wait_seconds_total', 'The time that they took.', () => pod.locks.statistics.waitedMs / 1000);
  counter('didgets_lock_timeouts_total', 'Waits that timed out.', () => pod.locks.statistics.timeouts);
  counter('didgets_deadlocks_total', 'Deadlocks that were broken.', () => pod.locks.statistics.deadlocks);
  gauge('didgets_pod_bytes', "The size of the pod's file.", () => pod.storageStatistics().podBytes);
  gauge('didgets_log_bytes', 'The size of its write-ahead log.', () => pod.storageStatistics().logBytes);
  counter('didgets_checkpoints_total', 'Checkpoints.', () => pod.storageStatistics().checkpoints);
  gauge('didgets_event_loop_delay_seconds', 'How late the main thread ran, in a minute.', delay.read, 'statistic');
  gauge('didgets_refresh_age_seconds', 'The time since the stalest scheduled refresh succeeded.', () =>
    refreshAge(pod.catalog),
  );
  counter('didgets_restarts_total', 'Starts after a crash.', () => supervision()?.restarts ?? 0);
  gauge('process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss());
  gauge('nodejs_heap_size_used_bytes', "JavaScript's heap on the main thread.", () => process.memoryUsage().heapUsed);
  counter('process_cpu_seconds_total', 'Processor time.', cpuSeconds);
  gauge('process_start_time_seconds', 'When the process started.', () => performance.timeOrigin / 1000);
  return { registry, stop: delay.stop };
}

function connectionsByState(sessions: Sessions): Reading {
  const all = sessions.activity();
  return Object.fromEntries(STATES.map((state) => [state, all.filter((each) => each.state === state).length]));
}

function oldestTransaction(sessions: Sessions): number {
  const now = currentTimestamp();
  return Math.max(
    0,
    ...sessions.activity().map(({ transactionStart }) => Number(now - (transactionStart ?? now)) / 1e6),
  );
}

function refreshAge(catalog: Catalog): number {
  const now = Date.now();
  const scheduled = catalog.all('table').filter((table) => table.pulledFrom && table.options?.refresh_every);
  return Math.max(0, ...scheduled.map((table) => (now - (lastPull(catalog, table)?.finished ?? now)) / 1000));
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** A reading covers the last whole window and the one that is running, so a scrape each minute misses no stall. */
function watchEventLoop(): { read: () => Reading; stop: () => void } {
  const samples = monitorEventLoopDelay({ resolution: PROBE_MS });
  const seconds = (nanoseconds: number): number => Math.max(0, nanoseconds / 1e6 - PROBE_MS) / 1000;
  const current = (): { p99: number; max: number } => ({
    p99: seconds(samples.percentile(99)),
    max: seconds(samples.max),
  });
  let last = { p99: 0, max: 0 };
  const timer = setInterval(() => {
    last = current();
    samples.reset();
  }, DELAY_WINDOW_MS).unref();
  samples.enable();
  return {
    read: () => ({ p99: Math.max(last.p99, current().p99), max: Math.max(last.max, current().max) }),
    stop() {
      clearInterval(timer);
      samples.disable();
    },
  };
}
