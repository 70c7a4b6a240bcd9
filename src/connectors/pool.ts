import type { Pod } from '../didgets/pod.js';
import { PgError } from '../types/pg-error.js';
import { connectToSource } from './connect.js';
import type { SnapshotOptions, SourceConnection } from './connector.js';
import { SourceIsFull } from './dial.js';
import type { SourceAddress } from './source-address.js';

const IDLE_MS = 30_000;
/** A connection is not used again after this long, so that a changed password or setting on the source takes effect. */
const LIFETIME_MS = 600_000;
/** How soon a source that had no room is asked again, when no connection of ours comes free first. */
const FULL_RETRY_MS = 1000;
const NEVER = new AbortController().signal;

export interface Lease {
  readonly connection: SourceConnection;
  /** Ends the transaction and gives the connection back. It never rejects, and only the first call counts. */
  release(): Promise<void>;
}

interface Member {
  readonly connection: SourceConnection;
  readonly expires: number;
  idleTimer?: NodeJS.Timeout;
}

/** The connections of one login to one source: at most `poolSize`, with a queue for those who need another. */
class Pool {
  /** Whether connections are kept between uses. */
  keeps = true;
  private readonly idle: Member[] = [];
  /** Those that are lent, or are being opened. */
  private busy = 0;
  /** Those that are being given back, each of which is ready sooner than a new one. */
  private returning = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly address: SourceAddress) {}

  async lease(signal: AbortSignal, options: SnapshotOptions, seconds: number): Promise<Lease> {
    const deadline = Date.now() + seconds * 1000;
    for (let isNew = true; ; isNew = false) {
      const isFull = this.busy >= this.address.poolSize;
      const oneIsDue = this.idle.length === 0 && this.returning > this.waiting.length;
      if (isFull || oneIsDue || (isNew && this.waiting.length > 0)) {
        await this.wait(signal, deadline, isNew);
        continue;
      }
      this.busy++;
      try {
        const member = await this.take(signal, options);
        this.wakeIfRoom();
        let released: Promise<void> | undefined;
        return { connection: member.connection, release: () => (released ??= this.giveBack(member, options)) };
      } catch (error) {
        this.busy--;
        // The source's own limit is lower than ours, so the queue starts here.
        if (error instanceof SourceIsFull && Date.now() < deadline && this.busy > 0) {
          await this.wait(signal, deadline, false);
          continue;
        }
        this.wakeIfRoom();
        throw error;
      }
    }
  }

  async closeIdle(): Promise<void> {
    await Promise.all([...this.idle].map((member) => this.retire(member)));
  }

  private async take(signal: AbortSignal, options: SnapshotOptions): Promise<Member> {
    for (let member; (member = this.idle.pop());) {
      const { connection, idleTimer } = member;
      clearTimeout(idleTimer);
      connection.signal = signal;
      try {
        await connection.begin(options);
        return member;
      } catch {
        // The source has closed it meanwhile.
        await connection.close();
        signal.throwIfAborted();
      }
    }
    return { connection: await connectToSource(this.address, signal, options), expires: Date.now() + LIFETIME_MS };
  }

  private async giveBack(member: Member, { purpose }: SnapshotOptions): Promise<void> {
    const { connection } = member;
    connection.signal = NEVER;
    // A copy's connection has lost the source's time limits.
    let keep = this.keeps && purpose === 'query' && connection.isOpen && Date.now() < member.expires;
    if (keep) {
      this.returning++;
      await connection.end().catch(() => (keep = false));
      this.returning--;
    }
    if (keep && this.keeps) {
      member.idleTimer = setTimeout(() => void this.retire(member), IDLE_MS).unref();
      this.idle.push(member);
    } else await connection.close();
    this.busy--;
    this.wakeIfRoom();
  }

  private retire(member: Member): Promise<void> {
    clearTimeout(member.idleTimer);
    this.idle.splice(this.idle.indexOf(member), 1);
    return member.connection.close();
  }

  private wakeIfRoom(): void {
    if (this.busy < this.address.poolSize) this.waiting[0]?.();
  }

  /** Waits for a turn, or a while. One who has waited before goes back to the head of the queue. */
  private async wait(signal: AbortSignal, deadline: number, isNew: boolean): Promise<void> {
    signal.throwIfAborted();
    if (Date.now() >= deadline) {
      throw new PgError('too_many_connections', `all connections to server "${this.address.name}" are in use`, {
        hint: "End the transactions that hold them, or raise the server's pool_size or pool_timeout.",
      });
    }
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', wake);
        this.waiting.splice(this.waiting.indexOf(wake), 1);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(deadline - Date.now(), isNew ? Infinity : FULL_RETRY_MS));
      signal.addEventListener('abort', wake);
      this.waiting[isNew ? 'push' : 'unshift'](wake);
    });
    if (signal.aborted) this.wakeIfRoom();
    signal.throwIfAborted();
  }
}

/** A pod's pools, by the whole address, so that a changed option or password starts another. */
export class SourcePools {
  private static readonly byPod = new WeakMap<Pod, SourcePools>();
  private readonly pools = new Map<string, Pool>();
  private keeps = false;

  static of(pod: Pod): SourcePools {
    if (!this.byPod.has(pod)) this.byPod.set(pod, new SourcePools());
    return this.byPod.get(pod)!;
  }

  /** Waits at most `seconds` for a connection, and begins a transaction on it. */
  lease(address: SourceAddress, signal: AbortSignal, options: SnapshotOptions, seconds: number): Promise<Lease> {
    const key = JSON.stringify(address);
    if (!this.pools.has(key)) this.pools.set(key, new Pool(address));
    const pool = this.pools.get(key)!;
    pool.keeps = this.keeps;
    return pool.lease(signal, options, seconds);
  }

  /** Keeps idle connections until `stop`. Without it, none outlives its use, so a short command can exit. */
  start(): void {
    this.keeps = true;
  }

  async stop(): Promise<void> {
    this.keeps = false;
    for (const pool of this.pools.values()) pool.keeps = false;
    await Promise.all([...this.pools.values()].map((pool) => pool.closeIdle()));
  }
}
