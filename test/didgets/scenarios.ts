/** Plays the statements of several clients in a fixed order, on the gateway or on Postgres. */
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { expect } from 'vitest';
import { connect, textRows } from '../support/client.js';

/**
 * A client, its SQL, and the first value or the SQLSTATE that it gives. A step marked `waits` must wait for a lock,
 * and must have ended by that client's next step. One that `ends by itself` may wait a moment for a timeout or a search for deadlocks.
 */
export type Step = [client: 'a' | 'b' | 'c', sql: string, outcome?: string, waits?: 'waits' | 'ends by itself'];

export const REPEATABLE = 'BEGIN ISOLATION LEVEL REPEATABLE READ';
export const SERIALIZABLE = 'BEGIN ISOLATION LEVEL SERIALIZABLE';

const RESET = `DROP SCHEMA IF EXISTS s, public CASCADE; DROP ROLE IF EXISTS guest; CREATE SCHEMA public;
  CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 10), (2, 20);
  CREATE TABLE other (id int PRIMARY KEY, n int); INSERT INTO other VALUES (1, 100)`;

async function outcomeOf(client: pg.Client, text: string) {
  try {
    return [await client.query({ text, rowMode: 'array' })].flat().at(-1)!.rows[0]?.[0];
  } catch (error) {
    return (error as pg.DatabaseError).code;
  }
}

/** Resolves with 'waits' once the client waits for a lock, or with 'ended' once `running` has. */
export async function untilWaitingOrEnded(watcher: pg.Client, client: pg.Client, running: Promise<unknown>) {
  let hasEnded = false;
  void running.finally(() => (hasEnded = true)).catch(() => {});
  const blocked = `SELECT cardinality(pg_blocking_pids(${(client as pg.Client & { processID: number }).processID})) > 0`;
  for (;;) {
    await Promise.race([running.catch(() => {}), sleep(3)]);
    if (hasEnded) return 'ended';
    if ((await textRows(watcher, blocked))[0][0] === 't') return 'waits';
  }
}

export async function play(url: string, steps: Step[]) {
  const [a, b, c, watcher] = await Promise.all([0, 1, 2, 3].map(() => connect(url)));
  const clients = { a, b, c };
  const waiting = new Map<pg.Client, { sql: string; outcome: Promise<unknown>; expected?: string }>();
  try {
    await watcher.query(RESET);
    for (const [name, sql, expected, waits = 'ended'] of steps) {
      const client = clients[name];
      expect(waiting.get(client)?.sql, 'still waiting').toBeUndefined();
      waiting.set(client, { sql, outcome: outcomeOf(client, sql), expected });
      const { outcome } = waiting.get(client)!;
      if (waits === 'ends by itself') await outcome;
      else expect(await untilWaitingOrEnded(watcher, client, outcome), sql).toBe(waits);
      for (let settled = false; !settled;) {
        settled = true;
        for (const [each, step] of waiting) {
          if ((await untilWaitingOrEnded(watcher, each, step.outcome)) === 'waits') continue;
          expect(await step.outcome, step.sql).toBe(step.expected);
          waiting.delete(each);
          settled = false;
        }
      }
    }
    expect([...waiting.values()].map(({ sql }) => sql)).toEqual([]);
  } finally {
    await Promise.all([a, b, c, watcher].map((client) => client.end()));
  }
}
