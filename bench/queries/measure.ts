import { readFileSync } from 'node:fs';
import type { Peer } from './peers.js';
import type { Query } from './queries.js';

export function median(values: number[]) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function geometricMean(values: number[]) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export const figure = (value: number) =>
  Number.isNaN(value) ? '-' : value.toLocaleString('en', { maximumSignificantDigits: 3 });

export const megabytes = (bytes: number) => `${figure(bytes / 2 ** 20)} MB`;

/** Where there is a /proc to tell. */
export function memory(pid: number, field: 'VmRSS' | 'VmHWM') {
  if (process.platform !== 'linux') return '-';
  return megabytes(
    1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]),
  );
}

export function printRow(...cells: (string | number)[]) {
  console.log(`| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`);
}

export function printHeader(...cells: string[]) {
  console.log();
  printRow(...cells);
  printRow(...cells.map((_, i) => (i > 0 ? '---:' : '---')));
}

/** The median in ms of up to 15 runs: at least `least`, and more while they take under half a second together. */
export async function timed(work: () => Promise<unknown>, least = 3) {
  const times: number[] = [];
  while (times.length < least || (times.length < 15 && times.reduce((sum, ms) => sum + ms) < 500)) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times);
}

/** Sums of floats depend on their order, so numbers count as equal to nine digits. */
function sameCell(left: unknown, right: unknown) {
  if (left === null || right === null) return left === right;
  // The bare engine does not pad char(n).
  return (
    String(left).trimEnd() === String(right).trimEnd() ||
    Math.abs(Number(left) - Number(right)) <= Math.abs(Number(left)) * 1e-9
  );
}

/** Each peer's time. The first run warms the caches and gives the answer, which all must share. */
export async function compareQuery(query: Query, peers: Peer[]) {
  const times = { gateway: NaN, postgres: NaN, duckdb: NaN };
  let expected: unknown[][] | undefined;
  for (const peer of peers) {
    const sql = (peer.name === 'postgres' ? undefined : query[peer.name]) ?? query.sql;
    const rows = await peer.rows(sql);
    expected ??= rows;
    const same =
      rows.length === expected.length && expected.every((row, i) => row.every((cell, j) => sameCell(cell, rows[i][j])));
    if (!same || rows.length === 0)
      throw new Error(
        `${query.name}: ${peer.name} gave ${JSON.stringify(rows[0])}, against ${JSON.stringify(expected[0])}`,
      );
    times[peer.name] = await timed(() => peer.rows(sql));
  }
  return times;
}
