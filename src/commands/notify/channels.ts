import type { SessionHost, SessionLink } from '../../executor/statement.js';

/** Who listens to what, among the sessions of one pod. Each database has its own channels. */
export class Channels {
  private static readonly ofPod = new WeakMap<SessionHost, Channels>();

  private readonly listeners = new Map<string, Set<SessionLink>>();
  private readonly listening = new Map<SessionLink, Set<string>>();

  static of({ sessions }: SessionLink): Channels {
    if (!Channels.ofPod.has(sessions)) Channels.ofPod.set(sessions, new Channels());
    return Channels.ofPod.get(sessions)!;
  }

  channelsOf(session: SessionLink): ReadonlySet<string> {
    return this.listening.get(session) ?? new Set();
  }

  listen(session: SessionLink, database: number, channel: string): void {
    if (!this.listening.has(session)) {
      this.listening.set(session, new Set());
      session.onReset(() => {
        this.unlisten(session, database);
        this.listening.delete(session);
      });
    }
    this.listening.get(session)!.add(channel);
    const key = `${database} ${channel}`;
    this.listeners.set(key, (this.listeners.get(key) ?? new Set<SessionLink>()).add(session));
  }

  /** With no channel, from all of them. */
  unlisten(session: SessionLink, database: number, channel?: string): void {
    for (const name of channel === undefined ? [...this.channelsOf(session)] : [channel]) {
      const key = `${database} ${name}`;
      this.listening.get(session)?.delete(name);
      this.listeners.get(key)?.delete(session);
      if (this.listeners.get(key)?.size === 0) this.listeners.delete(key);
    }
  }

  broadcast(pid: number, database: number, channel: string, payload: string): void {
    for (const session of this.listeners.get(`${database} ${channel}`) ?? []) session.notify({ pid, channel, payload });
  }

  /** To one session alone, for what others may not be allowed to read. */
  send(session: SessionLink, channel: string, payload: string): void {
    if (this.listening.get(session)?.has(channel)) session.notify({ pid: session.pid, channel, payload });
  }
}
