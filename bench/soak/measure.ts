import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { WorkerModule } from '../../src/scheduling/worker-module.js';
import type * as Probe from './probe.js';

const prober = new WorkerModule<typeof Probe>('./probe.js', import.meta.url);

export const SET_UP = `CREATE TABLE small AS SELECT n AS id, 'name ' || n AS name FROM generate_series(1, 1000) n;
  CREATE TABLE documents AS SELECT n AS kind, ('{"items": [{"price": ' || n || '}, {"price": 7}]}')::jsonb AS document
  FROM generate_series(0, 99) n;
  CREATE TABLE big AS SELECT n AS id, n % 50 AS region, (n % 9973 * 0.07)::numeric(12,2) AS amount,
    'the quick brown fox ' || md5(n::text) || ' jumps over the lazy dog' AS body, document
  FROM generate_series(1, 1000000) n JOIN documents ON kind = n % 100`;

/** Runs `work` while a second client is timed. */
export async function whileProbed<Result>(url: string, work: () => Promise<Result>) {
  // The first says to stop, the second that the probe has started.
  const flags = new Int32Array(new SharedArrayBuffer(8));
  const probing = prober.call('probe', [url, flags]);
  while (Atomics.load(flags, 1) === 0) await Promise.race([sleep(10), probing]);
  const result = await work().finally(() => Atomics.store(flags, 0, 1));
  return { result, ...(await probing) };
}

export function percentile(times: readonly number[], share: number) {
  return times.toSorted((a, b) => a - b)[Math.ceil(times.length * share) - 1];
}

/** In MB. It reads /proc, so it needs Linux. */
export function residentMemory(pid: number) {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024;
}

/** The most resident memory while `work` runs, sampled every 20 ms. */
export async function peakMemory(pid: number, work: () => Promise<unknown>) {
  let peak = residentMemory(pid);
  const timer = setInterval(() => (peak = Math.max(peak, residentMemory(pid))), 20);
  await work().finally(() => clearInterval(timer));
  return peak;
}
