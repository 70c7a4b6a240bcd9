/**
 * What a client has between its login and its last statement, whichever door it came through.
 *
 * `Sessions` holds all of one pod's. A `Session` lets one request run at a time. Its `Executor` follows the steps of
 * Postgres's protocols: parse, bind, execute, sync. `SessionState` remembers the transaction block, settings, prepared
 * statements and portals. Each statement gets a `StatementRun`, which finds its handler and is all that the handler sees.
 */
import type { Activity, Environment, ServerState } from '../catalog/environment.js';
import type { Pod } from '../didgets/pod.js';
import type { CommandHooks } from '../executor/command-hooks.js';
import type { SessionHost } from '../executor/statement.js';
import { loadParser } from '../planner/parse/parse.js';
import { currentTimestamp } from '../types/datetime/index.js';
import { PgError } from '../types/pg-error.js';
import type { Feature, Service } from './feature.js';
import type { Log } from './log.js';
import { admit, type Login } from './login.js';
import { SessionState } from './session-state.js';
import { SESSION_VIEWS } from './session-views.js';
import { Session } from './session.js';
import { StatementStatistics } from './statement-statistics.js';
import { isPassword, verifierOf } from './verifiers.js';

export type { Log } from './log.js';

export interface SessionsOptions {
  readonly log?: Log;
  /** False for a short command, which should start no scheduled work. */
  readonly services?: boolean;
  readonly maxConnections?: number;
}

export interface Served {
  readonly host: string;
  readonly port: number;
  readonly offersTls: boolean;
  readonly browserUrl?: string;
}

const DEFAULT_MAX_CONNECTIONS = 500;

export function shuttingDown(): PgError {
  return new PgError('admin_shutdown', 'terminating connection due to administrator command');
}

/** The pod, for a function or a relation of a feature. */
export function podOf({ server }: Pick<Environment, 'server'>): Pod {
  return (server as Sessions).pod;
}

/** The sessions of one pod, and the work that goes on between them. */
export class Sessions implements ServerState, SessionHost {
  readonly startTime = currentTimestamp();
  readonly statistics = new StatementStatistics();
  readonly hooks: readonly CommandHooks[];
  private readonly byPid = new Map<number, Session>();
  /** Where the pod is served, once it is. */
  served: Served | undefined;
  private readonly services = new Map<Feature, Service>();
  private lastPid = 1000;
  private closing: Promise<void> | undefined;

  private constructor(
    readonly pod: Pod,
    readonly log: Log,
    readonly maxConnections: number,
    /** In the order of their work before a commit. */
    readonly features: readonly Feature[],
  ) {
    this.hooks = features.flatMap(({ hooks }) => hooks ?? []);
  }

  static async start(pod: Pod, features: readonly Feature[], options: SessionsOptions = {}): Promise<Sessions> {
    const { log = (): void => undefined, services = true, maxConnections = DEFAULT_MAX_CONNECTIONS } = options;
    await loadParser();
    const sessions = new Sessions(pod, log, maxConnections, features);
    if (services) sessions.startServices();
    return sessions;
  }

  /** Starts those that are due and have not been started. */
  startServices(): void {
    const { isStandby } = this.pod.durableLog;
    for (const feature of this.features) {
      const isDue = !this.closing && !this.services.has(feature) && (!isStandby || feature.startsOnStandby);
      if (isDue && feature.start) this.services.set(feature, feature.start(this));
    }
  }

  async open(login: Login): Promise<Session> {
    if (this.closing) throw new PgError('cannot_connect_now', 'the database system is shutting down');
    const others = [...this.byPid.values()].flatMap(({ state }) =>
      state.login.background ? [] : [state.loginRole.id],
    );
    const { role, database } = admit(this.pod.catalog, login, others, this.maxConnections);
    const pid = ++this.lastPid;
    const state = new SessionState(this, pid, login, role, database.id);
    const session = new Session(state, () => this.byPid.delete(pid));
    this.byPid.set(pid, session);
    try {
      state.settings.applySaved({ ...database.settings, ...role.settings });
      for (const [name, value] of Object.entries(login.settings ?? {})) state.settings.set(name, value, false);
      state.settings.keepAsDefaults();
    } catch (error) {
      await session.close();
      throw error;
    }
    return session;
  }

  /** False alike for an unknown role and a wrong password. */
  checkPassword(user: string, password: string): Promise<boolean> {
    return isPassword(verifierOf(this.pod.catalog, user), password);
  }

  activity(): Activity[] {
    return [...this.byPid.values()].map(({ state }) => state.activity());
  }

  rowsOf(...[view, pid]: Parameters<ServerState['rowsOf']>): ReturnType<ServerState['rowsOf']> {
    const state = this.byPid.get(pid)?.state;
    return state ? SESSION_VIEWS[view](state) : [];
  }

  cancel(pid: number): boolean {
    this.byPid.get(pid)?.cancel();
    return this.byPid.has(pid);
  }

  terminate(pid: number, reason = shuttingDown()): boolean {
    const session = this.byPid.get(pid);
    void session?.terminate(reason);
    return session !== undefined;
  }

  /** Stops the services and ends every session. The pod stays open. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    const stopped = [...this.services.values()].map(async (service) => service.stop());
    const ended = [...this.byPid.values()].map((session) => session.terminate(shuttingDown()));
    await Promise.allSettled([...stopped, ...ended]);
  }
}
