/** The followers of one pod: one for each subscription while the pod is served, and otherwise only while one is waited for. */
import type { StatementContext } from '../../../executor/statement.js';
import type { Service } from '../../../session/feature.js';
import type { Sessions } from '../../../session/sessions.js';
import { sessionsOf } from '../../../session/statement-run.js';
import { PgError } from '../../../types/pg-error.js';
import { Follower } from './follower.js';
import { logOf } from './source-log.js';

const TICK_MS = 200;
const REMOVE_WAIT_MS = 5000;

const ofSessions = new WeakMap<object, Followers>();

export function followersOf(sessions: Sessions): Followers {
  if (!ofSessions.has(sessions)) ofSessions.set(sessions, new Followers(sessions));
  return ofSessions.get(sessions)!;
}

/** `sessions` as a system relation has them. */
export function runningFollower(sessions: object, server: number): Follower | undefined {
  return ofSessions.get(sessions)?.get(server);
}

/** Stops the server's follower until the transaction ends, so that the two cannot deadlock or undo each other's work. */
export async function holdFollower(server: number, context: StatementContext): Promise<void> {
  context.onTransactionEnd(await followersOf(sessionsOf(context)).hold(server));
}

export class Followers {
  private readonly running = new Map<number, Follower>();
  /** By server, how many statements need its follower, and how many need it stopped. */
  private readonly users = new Map<number, number>();
  private readonly holds = new Map<number, number>();
  private readonly stopping = new Map<number, Promise<void>>();
  private isServing = false;

  constructor(private readonly sessions: Sessions) {}

  get(server: number): Follower | undefined {
    return this.running.get(server);
  }

  serve(): Service {
    let seen: unknown;
    const tick = (): void => {
      if (seen !== (seen = this.sessions.pod.catalog)) this.reconcile();
    };
    this.isServing = true;
    const timer = setInterval(tick, TICK_MS).unref();
    setImmediate(tick);
    return {
      stop: async () => {
        clearInterval(timer);
        this.isServing = false;
        await Promise.all([...this.running.keys()].map((server) => this.stop(server)));
        await Promise.all(this.stopping.values());
        if (this.sessions.pod.path === ':memory:') await this.removeAll();
      },
    };
  }

  /** Runs `work` with the server's follower, which is started for it if the pod is not being served. */
  async using<Result>(server: number, work: (follower: Follower) => Promise<Result>): Promise<Result> {
    add(this.users, server, 1);
    try {
      await this.stopping.get(server);
      this.reconcile();
      const follower = this.running.get(server);
      if (follower) return await work(follower);
      throw new PgError('object_not_in_prerequisite_state', 'the source is not being followed', {
        hint: 'Following starts once the transaction that asks for it has committed.',
      });
    } finally {
      add(this.users, server, -1);
      if (!this.isWanted(server)) await this.stop(server);
    }
  }

  /** Stops the server's follower until the function that it gives is called. */
  async hold(server: number): Promise<() => void> {
    add(this.holds, server, 1);
    await this.stop(server);
    return () => {
      add(this.holds, server, -1);
      this.reconcile();
    };
  }

  reconcile(): void {
    for (const server of this.running.keys()) if (!this.isWanted(server)) void this.stop(server);
    for (const { id } of this.sessions.pod.catalog.all('connector')) {
      const mayStart = this.isWanted(id) && !this.running.has(id) && !this.stopping.has(id);
      if (mayStart) this.running.set(id, new Follower(this.sessions, id));
    }
  }

  private isWanted(server: number): boolean {
    const record = this.sessions.pod.catalog.get(server);
    const isSubscribed = record?.type === 'connector' && record.subscription !== undefined;
    return isSubscribed && !this.holds.has(server) && (this.isServing || this.users.has(server));
  }

  private async stop(server: number): Promise<void> {
    const follower = this.running.get(server);
    if (follower) {
      this.running.delete(server);
      const stopped = follower.stop().then(() => {
        this.stopping.delete(server);
        this.reconcile();
      });
      this.stopping.set(server, stopped);
    }
    await this.stopping.get(server);
  }

  /** A pod in memory ends here, and its slots would keep the sources' logs for ever. */
  private async removeAll(): Promise<void> {
    const { pod } = this.sessions;
    for (const server of pod.catalog.all('connector').filter(({ subscription }) => subscription)) {
      const { log } = await logOf(server, pod.catalog, pod, AbortSignal.timeout(REMOVE_WAIT_MS));
      await log
        .remove()
        .catch((error: Error) => this.sessions.log('follow_failed', { server: server.name, message: error.message }));
      log.close();
    }
  }
}

function add(counts: Map<number, number>, key: number, change: number): void {
  const count = (counts.get(key) ?? 0) + change;
  if (count === 0) counts.delete(key);
  else counts.set(key, count);
}
