import type { Catalog } from '../didgets/catalog.js';
import type { Service } from './feature.js';
import type { Session } from './session.js';
import type { Sessions } from './sessions.js';

/** Work that recurs, in a session of its own. */
export interface Job {
  /** The same from one listing to the next. */
  readonly key: string;
  readonly everyMs: number;
  /** When it last ran or was set up, in milliseconds since 1970, so that a restart does not put it off. */
  readonly lastRun?: number;
  readonly role: number;
  readonly database: number;
  run(session: Session): Promise<unknown>;
}

const TICK_MS = 200;

/**
 * Runs each job when its interval has passed since its last run ended, so that runs of one job never overlap and
 * missed ones are not made up for. `jobsOf` is asked again whenever the records change.
 */
export function startSchedule(sessions: Sessions, jobsOf: (catalog: Catalog) => readonly Job[]): Service {
  const lastRuns = new Map<string, number>();
  const running = new Map<string, Promise<void>>();
  const open = new Set<Session>();
  let listed: { catalog: Catalog; jobs: readonly Job[] } | undefined;
  let stopped = false;

  const run = async (job: Job, catalog: Catalog): Promise<void> => {
    const [user, database] = [catalog.require(job.role, 'role').name, catalog.require(job.database, 'set').name];
    const session = await sessions.open({ user, database, background: true });
    open.add(session);
    try {
      if (!stopped) await job.run(session);
    } finally {
      open.delete(session);
      await session.close();
    }
  };

  const tick = (): void => {
    const { catalog } = sessions.pod;
    if (listed?.catalog !== catalog) {
      listed = { catalog, jobs: jobsOf(catalog) };
      const keys = new Set(listed.jobs.map(({ key }) => key));
      for (const key of lastRuns.keys()) if (!keys.has(key)) lastRuns.delete(key);
    }
    for (const job of listed.jobs) {
      const { key, everyMs, lastRun } = job;
      if (!lastRuns.has(key)) lastRuns.set(key, lastRun ?? Date.now());
      if (running.has(key) || Date.now() < Math.max(lastRuns.get(key)!, lastRun ?? 0) + everyMs) continue;
      const ended = run(job, catalog)
        .catch((error: Error) => void (stopped || sessions.log('job_failed', { job: key, message: error.message })))
        .finally(() => {
          lastRuns.set(key, Date.now());
          running.delete(key);
        });
      running.set(key, ended);
    }
  };

  const timer = setInterval(tick, TICK_MS).unref();
  return {
    async stop() {
      stopped = true;
      clearInterval(timer);
      for (const session of open) session.cancel();
      await Promise.all(running.values());
    },
  };
}
