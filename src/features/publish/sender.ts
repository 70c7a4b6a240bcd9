import type { PlacedEntry, Slot } from '../../didgets/durable-log/index.js';
import { slotIsLost } from '../../didgets/durable-log/slots.js';
import type { Pod } from '../../didgets/pod.js';
import { yieldIfDue } from '../../scheduling/time-slice.js';
import type { CopyBoth, ReplicationLink } from '../../session/replication-link.js';
import type { SessionState } from '../../session/session-state.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import { PgError } from '../../types/pg-error.js';
import type { Output } from './decoder.js';
import { writePosition, writeTime } from './positions.js';

const STATUS = { type: 'r'.charCodeAt(0), bytes: 34 };
const WATCH_MS = 500;
/** The reason with which a stream stops when its client has ended its side. */
const DONE = Symbol('the client has sent CopyDone');

/** Turns entries into messages. */
export interface EntryDecoder {
  /** `from` is where the entry begins. */
  decode(entry: PlacedEntry, from: number): Promise<void>;
  /** Throws if the client may read no more. */
  check(): void;
}

const senders = new WeakMap<Pod, Set<Sender>>();

export function sendersOf(pod: Pod): Set<Sender> {
  if (!senders.has(pod)) senders.set(pod, new Set());
  return senders.get(pod)!;
}

/** One replication stream: it sends the log from a slot, and hears how far its client has come. */
export class Sender implements Output {
  readonly session: SessionState;
  /** What the client says it has written, flushed and applied. */
  reported = [0, 0, 0];
  heardAt = Date.now();
  hasCaughtUp = false;
  private readonly stop = new AbortController();
  private readonly channel: CopyBoth;

  private constructor(
    link: ReplicationLink,
    private readonly slot: Slot,
    /** All that ends up to here has been sent. */
    public sent: number,
  ) {
    this.session = link.executor.state;
    this.channel = link.copyBoth();
  }

  /** Resolves once the client has ended the stream. The caller has the slot. */
  static async during(
    link: ReplicationLink,
    slot: Slot,
    start: number,
    work: (sender: Sender) => Promise<void>,
  ): Promise<void> {
    const sender = new Sender(link, slot, start);
    const { stop, session } = sender;
    const cancelled = session.signal;
    const cancel = (): void => stop.abort(cancelled.reason);
    cancelled.addEventListener('abort', cancel);
    if (cancelled.aborted) cancel();
    const timer = setInterval(() => sender.watchSilence(), WATCH_MS).unref();
    const all = sendersOf(session.sessions.pod).add(sender);
    const listening = sender.listen().catch((error: unknown) => stop.abort(error));
    try {
      await work(sender);
    } catch (error) {
      if (error !== DONE) throw error;
      sender.channel.end();
    } finally {
      stop.abort(DONE);
      clearInterval(timer);
      cancelled.removeEventListener('abort', cancel);
      all.delete(sender);
      await listening;
    }
  }

  get signal(): AbortSignal {
    return this.stop.signal;
  }

  async stream(decoder: EntryDecoder): Promise<never> {
    const log = this.session.sessions.pod.durableLog;
    for (let told = -1; ;) {
      if (this.slot.lost) throw slotIsLost(this.slot);
      decoder.check();
      const { end } = log;
      const entries = this.sent < end ? await log.reader.entriesAfter(this.sent, end).catch(this.explain) : [];
      for (const entry of entries) {
        await decoder.decode(entry, this.sent).catch(this.explain);
        this.sent = entry.position;
        await this.pause();
      }
      if (entries.length === 0) this.sent = end;
      if (this.sent < log.end) continue;

      // The client learns of commits that had nothing for it, so that it can confirm them too.
      if (told !== this.sent) this.keepalive(false);
      told = this.sent;
      this.hasCaughtUp = true;
      await this.channel.flush(this.signal);
      if (this.sent === log.end) await log.nextEvent(this.signal);
    }
  }

  send(position: number, write: (out: ByteWriter) => void): void {
    this.channel.send((out) => {
      out.text('w');
      writePosition(out, position);
      writePosition(out, position);
      writeTime(out, Date.now());
      write(out);
    });
  }

  encode(text: string): Uint8Array | string {
    return this.channel.encode(text);
  }

  async pause(): Promise<void> {
    this.signal.throwIfAborted();
    if (this.channel.isFull) await this.channel.flush(this.signal);
    await yieldIfDue(this.signal);
  }

  private readonly explain = (error: unknown): never => {
    throw this.slot.lost ? slotIsLost(this.slot) : error;
  };

  private keepalive(wantsReply: boolean): void {
    this.channel.send((out) => {
      out.text('k');
      writePosition(out, this.sent);
      writeTime(out, Date.now());
      out.byte(Number(wantsReply));
    });
  }

  /** Nothing waits for it: a client that is behind gets it with the rest. */
  private sendKeepalive(wantsReply: boolean): void {
    this.keepalive(wantsReply);
    this.channel.flush(AbortSignal.abort()).catch(() => undefined);
  }

  private async listen(): Promise<void> {
    for (let message; (message = await this.channel.receive(this.signal));) {
      this.heardAt = Date.now();
      if (message[0] !== STATUS.type) continue;
      if (message.length < STATUS.bytes) throw new PgError('protocol_violation', 'insufficient data left in message');
      this.reported = [1, 9, 17].map((at) => Number(message.readBigUInt64BE(at)));
      this.session.sessions.pod.durableLog.confirm(this.slot, this.reported[1]);
      if (message[33] !== 0) this.sendKeepalive(false);
    }
    this.stop.abort(DONE);
  }

  private watchSilence(): void {
    const { settings, sessions, pid } = this.session;
    const [limit, silence] = [Number(settings.raw('wal_sender_timeout')), Date.now() - this.heardAt];
    if (limit === 0 || silence < limit / 2) return;
    if (silence < limit) return this.sendKeepalive(true);
    sessions.terminate(
      pid,
      new PgError('connection_failure', 'terminating walsender process due to replication timeout'),
    );
  }
}
