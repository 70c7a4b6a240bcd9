import { PgError } from '../../types/pg-error.js';
import { tooFarBehind } from '../../session/session-state.js';
import type { SessionLink, StatementContext } from '../../executor/statement.js';
import { Channels } from '../../commands/notify/channels.js';
import { atCommit, checkChannel } from '../../commands/notify/notify.js';

const MAX_WATCHES = 10_000;
/** How much may wait for the transaction that made a watch to commit. */
const MAX_HELD_CHARACTERS = 16 * 2 ** 20;

export interface Running {
  /** For a live query: called once it is in force. */
  start?(): void;
  stop(): void;
}

interface Watch {
  readonly channel: string;
  readonly running: Running;
}

/** The watchers and live queries of one session. As LISTEN does, they begin and end when their transaction commits. */
export class Watches {
  private static readonly ofSession = new WeakMap<SessionLink, Watches>();

  private readonly byId = new Map<bigint, Watch>();
  private lastId = 0n;
  private heldCharacters = 0;

  static of(session: SessionLink): Watches {
    let watches = Watches.ofSession.get(session);
    if (watches) return watches;
    Watches.ofSession.set(session, (watches = new Watches()));
    session.onReset(() => {
      Watches.ofSession.delete(session);
      for (const id of [...watches.byId.keys()]) watches.end(id);
    });
    return watches;
  }

  get liveQueries(): number {
    return [...this.byId.values()].filter(({ running }) => running.start).length;
  }

  /** `begin` is given the way to send a payload. What it sends before the commit is held until then. */
  async add(
    context: StatementContext,
    channel: string | null,
    begin: (send: (payload: string) => void) => Running | Promise<Running>,
  ): Promise<bigint> {
    checkChannel(channel);
    if (this.byId.size >= MAX_WATCHES)
      throw new PgError('program_limit_exceeded', `a session may have at most ${MAX_WATCHES} watchers`);
    const { session } = context;
    const channels = Channels.of(session);
    let held: string[] | undefined = [];
    const running = await begin((payload) => {
      if (!held) return channels.send(session, channel, payload);
      held.push(payload);
      this.heldCharacters += payload.length;
      if (this.heldCharacters > MAX_HELD_CHARACTERS) session.sessions.terminate(session.pid, tooFarBehind());
    });
    const id = ++this.lastId;
    this.byId.set(id, { channel, running });
    const release = (): string[] => {
      const payloads = held ?? [];
      held = undefined;
      for (const { length } of payloads) this.heldCharacters -= length;
      return payloads;
    };
    context.afterRollback(() => (release(), this.end(id)));
    atCommit(context, ({ sending }) =>
      sending.set(running, () => {
        for (const payload of release()) channels.send(session, channel, payload);
        running.start?.();
      }),
    );
    return id;
  }

  /** Ends one watch, those of a channel, or all. False when there is none. */
  remove(context: StatementContext, which: bigint | string | null | undefined): boolean {
    const matching = (wanted: typeof which): bigint[] =>
      [...this.byId].flatMap(([id, { channel }]) =>
        wanted === undefined || wanted === id || wanted === channel ? [id] : [],
      );
    let ids = matching(which);
    // Drivers send an id as a parameter of no type, which is taken for text.
    if (ids.length === 0 && typeof which === 'string' && /^\d+$/.test(which)) ids = matching(BigInt(which));
    context.afterCommit(() => ids.forEach((id) => this.end(id)));
    return ids.length > 0;
  }

  private end(id: bigint): void {
    this.byId.get(id)?.running.stop();
    this.byId.delete(id);
  }
}
