/** What a follower shows of itself, and those who wait for it. */
export type FollowState = 'starting' | 'copying' | 'streaming' | 'retrying';

export interface Waiter {
  /** The end of the source's log, once the current stream has asked for it. */
  end?: bigint;
  readonly done: () => void;
}

export class Status {
  state: FollowState = 'starting';
  /** All before this is in the copies. */
  position?: bigint;
  /** The copies are as the source was at this time, in milliseconds since 1970. */
  asOf?: number;
  /** Set while nothing that the source has sent is waiting. */
  isCurrent = false;
  lastCommit?: number;
  /** The last failure, until the follower has got past it. */
  error?: string;
  /** By source table, why it is being copied. */
  copying = new Map<string, string>();
  copyWarnings: readonly string[] = [];
  retainedBytes?: bigint;
  retentionWarning?: string;
  readonly waiters = new Set<Waiter>();

  /** In milliseconds. */
  get lag(): number | undefined {
    if (this.isCurrent) return 0;
    return this.asOf === undefined ? undefined : Math.max(0, Date.now() - this.asOf);
  }

  /** Call it when all before `position` is committed here. */
  reach(position: bigint): void {
    this.position = position;
    for (const waiter of this.waiters) if (waiter.end !== undefined && waiter.end <= position) waiter.done();
  }
}
