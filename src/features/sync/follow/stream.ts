/** A follower's steady state: gather changes, write them with the position, commit, acknowledge. */
import { connectToSource } from '../../../connectors/connect.js';
import { StaleCopies, type Boundary, type LogStream } from '../../../connectors/replication/log-source.js';
import type { Pod } from '../../../didgets/pod.js';
import { Applier } from './apply/applier.js';
import { planTargets } from './apply/targets.js';
import { StartAgain, type Attempt } from './attempt.js';
import { writeBookmark, type Bookmark } from './bookmark.js';
import { describeTables } from './recopy/plan-copy.js';
import type { Status } from './status.js';
import { needsCopying, surveySource, type Survey } from './survey.js';

/** Between commits we rest for half as long as the last one took, within these bounds, so that queries have the machine. */
const REST_MS = { least: 20, most: 500 };
/** With a backlog, this often. */
const COMMIT_EVERY_MS = 1000;
/** A position that has moved without any change to the copies is stored this often, and only then acknowledged. */
const IDLE_COMMIT_MS = 3000;
/** Comparing shapes takes at most one part in this many of the time. */
const CHECK_SHARE = 50;

/** Never resolves. */
export async function streamChanges(
  attempt: Attempt,
  survey: Survey,
  bookmark: Bookmark,
  status: Status,
  pod: Pod,
): Promise<never> {
  const { server, log, address, signal, inOrderUntil } = attempt;
  const connection = await connectToSource(address, signal);
  const schemas = [...survey.shapes.values()].map(({ schema }) => schema);
  const described = await describeTables(connection, schemas).finally(() => connection.close());
  const targets = planTargets(survey.copies, survey.shapes, described);
  const stream = await log.open(bookmark, [...targets.values()]);
  try {
    const { position: start, overlap } = bookmark;
    const applier = new Applier({ server, log, stream, targets, start, overlap, inOrderUntil });
    return await new Streaming(attempt, stream, applier, bookmark, status, pod).run();
  } finally {
    stream.close();
  }
}

class Streaming {
  private committedAt = performance.now();
  private restMs = REST_MS.least;
  private checkAt: number;

  constructor(
    private readonly attempt: Attempt,
    private readonly stream: LogStream,
    private readonly applier: Applier,
    private stored: Bookmark,
    private readonly status: Status,
    private readonly pod: Pod,
  ) {
    this.checkAt = performance.now() + attempt.log.checkEveryMs;
    // The tables were described after their shapes were read.
    applier.needsCheck = true;
  }

  async run(): Promise<never> {
    const { attempt, applier, status } = this;
    for (const waiter of status.waiters) waiter.end = undefined;
    for (;;) {
      attempt.requireUnchanged(this.pod.catalog);
      await this.admitWaiters();
      await this.gather();
      if (status.state === 'starting' && (applier.boundary ?? applier.hasChanges)) status.state = 'streaming';
      if (applier.hasChanges || this.isIdleCommitDue) await this.commit();
      else if (applier.boundary) await this.idle(applier.boundary);
    }
  }

  private get isIdleCommitDue(): boolean {
    const { boundary } = this.applier;
    const hasMoved = boundary !== undefined && boundary.position > this.stored.position;
    return hasMoved && performance.now() - this.committedAt > IDLE_COMMIT_MS && this.mayCommitAt(boundary);
  }

  /** Inside an overlap, a copy may be a mix of earlier and later states. */
  private mayCommitAt(boundary: Boundary | undefined): boundary is Boundary {
    return boundary !== undefined && boundary.position >= (this.stored.overlap?.until ?? 0n);
  }

  private gather(): Promise<void> {
    const { applier, status } = this;
    const deadline = performance.now() + COMMIT_EVERY_MS;
    let boundaries = 0;
    const isOverdue = (): boolean => ++boundaries % 64 === 0 && performance.now() > deadline;
    const restMs = (): number => (status.waiters.size > 0 ? 0 : this.committedAt + this.restMs - performance.now());
    return applier.gather(isOverdue, restMs);
  }

  /** Each waits for the end that the log has now, and for any DDL that has come before it. */
  private async admitWaiters(): Promise<void> {
    const { status, attempt, stream, applier } = this;
    const arrived = [...status.waiters].filter(({ end }) => end === undefined);
    if (arrived.length > 0) {
      const end = await attempt.log.end();
      if (end < this.stored.position) throw new StaleCopies('the log has gone back');
      applier.needsCheck = true;
      for (const waiter of arrived) waiter.end = end;
    }
    if (status.waiters.size > 0) stream.prod();
  }

  private async checkShapes(): Promise<void> {
    const { attempt, applier } = this;
    const started = performance.now();
    if (!applier.needsCheck && started < this.checkAt) return;
    applier.needsCheck = false;
    if (needsCopying(await surveySource(attempt.log, attempt.catalog, attempt.server))) throw new StartAgain();
    const now = performance.now();
    this.checkAt = now + Math.max(attempt.log.checkEveryMs, (now - started) * CHECK_SHARE);
  }

  private async idle({ position }: Boundary): Promise<void> {
    const { status, applier } = this;
    await this.checkShapes();
    status.error = undefined;
    status.isCurrent = applier.isDrained;
    if (status.isCurrent) status.asOf = Date.now();
    status.reach(position);
  }

  private async commit(): Promise<void> {
    const { attempt, applier, status } = this;
    const { hasChanges } = applier;
    if (hasChanges) status.isCurrent = false;
    let started = performance.now();
    this.stored = await attempt.transact(async (context) => {
      const asOf = applier.isDrained && !hasChanges ? Date.now() : undefined;
      await attempt.beginWrite(context);
      const whenLocked = (): void => attempt.requireUnchanged(context.env.catalog);
      const deadline = started + COMMIT_EVERY_MS;
      for (;;) {
        await this.checkShapes();
        started = performance.now();
        await applier.write(context, whenLocked);
        if (this.mayCommitAt(applier.boundary)) break;
        // Some of a transaction is written, so the rest must follow before anything commits.
        await applier.gather(
          (boundary) => this.mayCommitAt(boundary) && performance.now() > deadline,
          () => 0,
        );
      }
      const bookmark = { ...applier.boundary, asOf: asOf ?? Math.max(applier.sourceTime ?? 0, status.asOf ?? 0) };
      await writeBookmark(context, attempt.server, bookmark);
      return bookmark;
    });
    this.committedAt = performance.now();
    this.restMs = Math.min(Math.max((this.committedAt - started) / 2, REST_MS.least), REST_MS.most);
    this.stream.acknowledge(this.stored.position);
    Object.assign(status, { asOf: this.stored.asOf, error: undefined }, hasChanges && { lastCommit: Date.now() });
    status.reach(this.stored.position);
  }
}
