import type { RecordCatalog } from '../record-catalog.js';

/** What one running statement has seen, so that it can be told whether another's commit has made it wrong. */
export interface Frame {
  /** The committed records when it started, or when it last promised to read them again. */
  base: RecordCatalog;
  /** How many commits it had to see at that time. */
  horizon: number;
  /** For each stored table that it has read, the number of commits in the snapshot of its first read. */
  readonly reads: Map<number, number>;
  mayRestart: boolean;
  hasBegunWrite: boolean;
}

export function newFrame(base: RecordCatalog, horizon: number, mayRestart = true): Frame {
  return { base, horizon, reads: new Map(), mayRestart, hasBegunWrite: false };
}

/** The statements that are running, outermost first. Frame 0 stands for work outside any, such as the commit's. */
export class StatementFrames {
  readonly stack: Frame[];

  constructor(base: RecordCatalog) {
    this.stack = [newFrame(base, 0)];
  }

  get current(): Frame {
    return this.stack[this.stack.length - 1];
  }

  get depth(): number {
    return this.stack.length - 1;
  }

  /** Ends the frame at `depth`. With `passReads`, the frame around it has now read all that it read. */
  leave(depth: number, passReads: boolean): void {
    const [ended] = this.stack.splice(depth);
    if (passReads && depth > 1) for (const [table, commits] of ended.reads) this.noteRead(table, commits);
  }

  noteRead(table: number, commits: number): void {
    const { reads } = this.current;
    if (!reads.has(table)) reads.set(table, commits);
  }

  /** The current statement will read again all that it relies on. */
  rebase(base: RecordCatalog, horizon: number): void {
    Object.assign(this.current, { base, horizon });
    this.current.reads.clear();
  }

  /** The depth of the outermost statement that has made such a read and can run again. */
  findReader(isStale: (table: number, commits: number) => boolean): number | undefined {
    const depth = this.stack.findIndex(
      ({ reads, mayRestart }, at) =>
        mayRestart && (at > 0 || this.depth === 0) && [...reads].some(([table, commits]) => isStale(table, commits)),
    );
    return depth < 0 ? undefined : depth;
  }
}
