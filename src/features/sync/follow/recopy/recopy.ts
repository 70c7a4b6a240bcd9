/**
 * Copies tables again, in one transaction, while their old rows stay readable.
 *
 * The snapshot lies further on in the log than the other copies. They are brought up to it in the same transaction,
 * so a reader never sees two moments of the source at once.
 */
import { currentTable } from '../../../../commands/ddl/tables/edit.js';
import type { SourceTable } from '../../../../connectors/connector.js';
import { StaleCopies, type LogSnapshot, type Overlap } from '../../../../connectors/replication/log-source.js';
import { addMarker } from '../../../../didgets/markers.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { copyTable, type CopiedTable } from '../../import/copy.js';
import type { PlannedTable } from '../../import/plan.js';
import { pullMarker } from '../../refresh/markers.js';
import { Applier } from '../apply/applier.js';
import { planTargets } from '../apply/targets.js';
import type { Attempt } from '../attempt.js';
import { writeBookmark, type Bookmark } from '../bookmark.js';
import { followedCopies, isStreamed } from '../copies.js';
import { markCopied } from '../enrol.js';
import type { Survey } from '../survey.js';
import { fillCopy, refoldTables } from './fill-copy.js';
import { addSourceKeys } from './keys.js';
import { makeNewCopy, planNewTable } from './make-copy.js';
import { describeTables, planCopy } from './plan-copy.js';

/** Without `bookmark`, nothing is read from the log before the snapshot. Gives the warnings. */
export async function recopy(attempt: Attempt, survey: Survey, bookmark: Bookmark | undefined): Promise<string[]> {
  const started = Date.now();
  const snapshot = await attempt.log.snapshot();
  try {
    return await attempt.transact((context) => new Recopy(attempt, survey, snapshot, started, context).run(bookmark));
  } finally {
    await snapshot.close();
  }
}

class Recopy {
  private readonly fresh = new Map<string, CopiedTable>();
  private described: ReadonlyMap<string, SourceTable> = new Map();

  constructor(
    private readonly attempt: Attempt,
    private readonly survey: Survey,
    private readonly snapshot: LogSnapshot,
    private readonly started: number,
    private readonly context: StatementContext,
  ) {}

  async run(bookmark: Bookmark | undefined): Promise<string[]> {
    const { attempt, survey, snapshot, context, fresh } = this;
    const { server } = attempt;
    await this.read();
    const overlap = await snapshot.overlap([...fresh.keys()].map((id) => survey.shapes.get(id)!));
    await snapshot.connection.close();

    await attempt.beginWrite(context);
    const tables = survey.copies.map(({ table }) => table);
    await context.env.transaction.lockForWriting(tables.map((table) => ({ table, op: 'insert' })));
    attempt.requireUnchanged(context.env.catalog);
    const { filled, warnings } = await this.write();
    const reached = bookmark
      ? await this.catchUp(bookmark, overlap)
      : { ...snapshot.start, overlap, asOf: this.started };
    await refoldTables(server, filled, context);
    await addSourceKeys(server, fresh, this.described, context);
    await this.noteKnownTables();
    await writeBookmark(context, server, reached);
    if (!bookmark) await snapshot.keepLog();
    return warnings;
  }

  /** A view is left to its schedule, where a failure holds nothing else up. */
  private async read(): Promise<void> {
    const { attempt, survey, snapshot, fresh } = this;
    const { env } = this.context;
    const { name, subscription } = env.catalog.require(attempt.server, 'connector');
    this.described = await describeTables(
      snapshot.connection,
      [...survey.shapes.values()].map(({ schema }) => schema),
    );
    const sourceOf = (id: string): SourceTable => {
      if (!this.described.has(id)) throw new StaleCopies('its definition has changed', [id]);
      return this.described.get(id)!;
    };
    const keepCase = subscription!.scopes.some((scope) => scope.keepCase);
    const plan = new Map<string, PlannedTable>();
    for (const copy of survey.stale)
      if (!survey.shapes.get(copy.id)!.isComputed) plan.set(copy.id, planCopy(copy, sourceOf(copy.id), keepCase));
    for (const table of survey.added)
      plan.set(table.id, planNewTable(table, sourceOf(table.id), name, [...plan.values()], env));
    await snapshot.connection.hold([...plan.values()].map(({ source }) => source));
    for (const [id, table] of plan) fresh.set(id, await copyTable(table, snapshot.connection, env, () => {}));
  }

  private async write(): Promise<{ filled: number[]; warnings: string[] }> {
    const { attempt, survey, context, started } = this;
    const { env } = context;
    const [filled, all]: [number[], string[]] = [[], []];
    for (const { table } of survey.lost) {
      const { record } = currentTable(table.id, env);
      await env.transaction.put({ ...record, following: { ...record.following!, shape: undefined, gone: true } });
    }
    for (const { id } of [...survey.stale, ...survey.added]) {
      const fresh = this.fresh.get(id);
      const known = followedCopies(env.catalog, attempt.server).find((copy) => copy.id === id);
      const copy = known ?? (await makeNewCopy(fresh!, attempt.server, context));
      if (fresh) {
        const warnings: string[] = [];
        await fillCopy(copy, fresh, (warning) => warnings.push(warning), context);
        const outcome = { rows: fresh.rows.rowCount, detail: [...fresh.warnings, ...warnings].join('\n') || undefined };
        await addMarker(env.transaction, pullMarker(copy.table.record, known ? 'refresh' : 'import', started, outcome));
        filled.push(copy.table.id);
        all.push(...warnings);
      }
      await markCopied(copy.table.id, survey.shapes.get(id)!, env);
    }
    return { filled, warnings: all };
  }

  /** Applies the log to the other copies as far as the snapshot, and to all as far as the snapshot may overlap it. */
  private async catchUp(bookmark: Bookmark, fresh: Overlap | undefined): Promise<Bookmark> {
    const { attempt, survey, snapshot, context } = this;
    const { server, log } = attempt;
    const { position } = snapshot.start;
    if (position < bookmark.position) throw new StaleCopies('the log has gone back');
    const copies = followedCopies(context.env.catalog, server).filter(isStreamed);
    const from = new Map([...this.fresh.keys()].map((id) => [id, position]));
    const targets = planTargets(copies, survey.shapes, this.described, from);
    const tables = [...(bookmark.overlap?.tables ?? []), ...(fresh?.tables ?? [])];
    const until = fresh?.until ?? bookmark.overlap?.until;
    const overlap = until === undefined ? undefined : { until, tables, since: bookmark.overlap ? undefined : position };
    const end = fresh?.until ?? position;
    // Nothing commits before the end, so a second start must not fail as the first did, only a little further on.
    const inOrderUntil = attempt.inOrderUntil >= bookmark.position ? end : attempt.inOrderUntil;
    const stream = await log.open(bookmark, [...targets.values()]);
    try {
      const applier = new Applier({ server, log, stream, targets, start: bookmark.position, overlap, inOrderUntil });
      const hasArrived = (): boolean => applier.boundary !== undefined && applier.boundary.position >= end;
      while (!hasArrived()) {
        stream.prod();
        await applier.gather(hasArrived, () => 10);
        await applier.write(context);
      }
      return { ...applier.boundary!, overlap, asOf: this.started };
    } finally {
      stream.close();
    }
  }

  private async noteKnownTables(): Promise<void> {
    const { catalog, transaction } = this.context.env;
    const record = catalog.require(this.attempt.server, 'connector');
    const before = record.subscription!;
    const known = [
      ...before.known.filter((id) => this.survey.shapes.has(id)),
      ...this.survey.added.map(({ id }) => id),
    ];
    if (known.join() !== before.known.join()) await transaction.put({ ...record, subscription: { ...before, known } });
  }
}
