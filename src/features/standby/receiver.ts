import { setTimeout as sleep } from 'node:timers/promises';
import { LOCAL_KEYS } from '../../didgets/durable-log/durable-log.js';
import type { Service } from '../../session/feature.js';
import type { Sessions } from '../../session/sessions.js';
import { PgError } from '../../types/pg-error.js';
import { Applier } from './applier.js';
import { MESSAGE } from './messages.js';
import { PrimaryStream } from './primary-stream.js';
import { primaryAddress, primaryName, standbyStateOf } from './standby-state.js';

const RETRY_MS = { first: 100, most: 2000 };

const receivers = new WeakMap<object, Receiver>();

export function receiverOf(sessions: Sessions): Receiver {
  if (!receivers.has(sessions)) receivers.set(sessions, new Receiver(sessions));
  return receivers.get(sessions)!;
}

/** Keeps a standby connected to its primary, for as long as it is one. */
export class Receiver {
  state: 'stopped' | 'starting' | 'copying' | 'streaming' | 'retrying' = 'stopped';
  /** The last failure, until the stream is past it. */
  error: Error | undefined;
  stream: PrimaryStream | undefined;
  /** When it last had all that the primary had sent, in milliseconds since 1970. */
  currentAt: number | undefined;
  /** Ends the work at once. */
  private readonly life = new AbortController();
  /** Ends it once what has arrived is applied. */
  private readonly connecting = new AbortController();
  private running: Promise<void> | undefined;
  private promoting: Promise<void> | undefined;

  constructor(private readonly sessions: Sessions) {}

  serve(): Service {
    if (this.sessions.pod.durableLog.isStandby) this.running = this.run();
    return {
      stop: () => {
        for (const each of [this.connecting, this.life])
          each.abort(new PgError('admin_shutdown', 'the server is stopping'));
        return this.running;
      },
    };
  }

  /** Resolves once the pod has a copy of its primary. Rejects with the first failure before that. */
  async untilCopied(): Promise<void> {
    while (!standbyStateOf(this.sessions.pod)!.progress) {
      if (this.error) throw this.error;
      await sleep(20);
    }
  }

  promote(): Promise<void> {
    return (this.promoting ??= this.becomePrimary().catch((error: unknown) => {
      this.promoting = undefined;
      throw error;
    }));
  }

  private async becomePrimary(): Promise<void> {
    const { sessions } = this;
    this.connecting.abort(new PgError('admin_shutdown', 'the standby is being promoted'));
    this.stream?.hangUp();
    await this.running;
    const { progress } = standbyStateOf(sessions.pod)!;
    await sessions.pod.durableLog.state.set(LOCAL_KEYS.standby, undefined);
    sessions.log('promoted', { last_commit: new Date(progress!.time).toISOString() });
    if (this.running) sessions.startServices();
  }

  private async run(): Promise<void> {
    const { signal } = this.connecting;
    this.state = 'starting';
    for (let waitMs = RETRY_MS.first; !signal.aborted; waitMs = Math.min(waitMs * 2, RETRY_MS.most)) {
      const error = await this.receive().catch((thrown: unknown) => thrown as Error);
      if (signal.aborted) break;
      if (!this.error) waitMs = RETRY_MS.first;
      if (error.message !== this.error?.message) this.sessions.log('standby failed', { message: error.message });
      this.error = error;
      this.state = 'retrying';
      await sleep(waitMs, undefined, { signal }).catch(() => undefined);
    }
    this.state = 'stopped';
  }

  private async receive(): Promise<never> {
    const { pod, log } = this.sessions;
    const state = standbyStateOf(pod)!;
    const stream = await PrimaryStream.open(
      primaryAddress(pod, state.primary),
      state,
      this.connecting.signal,
      this.life.signal,
    );
    const client = pod.connect('the standby');
    const applier = new Applier(pod, client, stream, this.life.signal);
    this.stream = stream;
    try {
      this.connecting.signal.throwIfAborted();
      for (;;) {
        const message = await stream.next();
        if (message.kind === MESSAGE.copy) {
          this.state = 'copying';
          log('standby copying', { primary: primaryName(state.primary) });
          await applier.applyCopy();
        } else {
          await applier.applyLog(message);
        }
        this.state = 'streaming';
        this.error = undefined;
        if (stream.isDrained) this.currentAt = Date.now();
      }
    } finally {
      this.stream = undefined;
      stream.close();
      await client.close();
    }
  }
}
