/** The reading half of an import. It needs no lock here, and one table that cannot be read does not stop the others. */

import { setTimeout as sleep } from 'node:timers/promises';
import type { Environment } from '../../../catalog/environment.js';
import { connectToSource } from '../../../connectors/connect.js';
import type { SourceConnection } from '../../../connectors/connector.js';
import { sourceDefinitions } from '../../../connectors/definitions.js';
import { isTransient } from '../../../connectors/watchdog.js';
import { PgError, type Notice } from '../../../types/pg-error.js';
import { copyTable, type CopiedTable } from './copy.js';
import type { ImportOptions } from './options.js';
import { isSameTable, leftOutWarning, type LeaveOut, type PlannedTable } from './plan.js';

const ATTEMPTS = 3;
const FIRST_PAUSE_MS = 200;

export type WithConnection = <Result>(work: (connection: SourceConnection) => Promise<Result>) => Promise<Result>;

export interface LeftOut {
  readonly name: string;
  readonly cause: string;
}

export interface Reading {
  readonly options: ImportOptions;
  readonly withConnection: WithConnection;
  /** Whether `withConnection` gives a new snapshot at each call, which is the import's own. */
  readonly ownsSnapshot: boolean;
  plan(connection: SourceConnection, env: Environment, leaveOut: LeaveOut): Promise<PlannedTable[]>;
  onRows(table: PlannedTable, count: number, plan: readonly PlannedTable[]): void;
}

export interface SourceRead {
  readonly plan: readonly PlannedTable[];
  readonly copied: CopiedTable[];
  readonly leftOut: readonly LeftOut[];
}

/** Waits before another attempt, longer each time. */
export async function pause(failures: number, signal: AbortSignal): Promise<void> {
  await sleep(FIRST_PAUSE_MS * 4 ** (failures - 1), undefined, { signal }).catch(() => signal.throwIfAborted());
}

/** Whether the source refused this one read, and the connection is good for others. */
export function isRefusal(error: unknown): error is PgError {
  return error instanceof PgError && error.fields.where?.startsWith('foreign server') === true && !isTransient(error);
}

export class SourceReader {
  private readonly env: Environment;
  private plan: PlannedTable[] = [];
  private copied: CopiedTable[] = [];
  private readonly leftOut: LeftOut[] = [];
  private readonly refused: PlannedTable[] = [];

  constructor(
    private readonly reading: Reading,
    env: Environment,
  ) {
    // A second attempt plans again, and has the same things to say.
    const said = new Set<string>();
    const notice = (given: Notice): void => void (said.size < said.add(given.message).size && env.notice(given));
    this.env = Object.create(env, { notice: { value: notice } }) as Environment;
  }

  async read(): Promise<SourceRead> {
    const { withConnection, ownsSnapshot, options } = this.reading;
    // The failures in a row, with no table finished between them.
    let failures: PgError[] = [];
    for (;;) {
      const before = this.copied.length;
      try {
        await withConnection((connection) => this.attempt(connection));
        return this.result();
      } catch (error) {
        if (!isTransient(error) || !ownsSnapshot || this.plan.length === 0) throw error;
        failures = [...(this.copied.length > before && !options.strict ? [] : failures), error];
        if (failures.length === ATTEMPTS) throw failures[0];
        this.env.notice({ severity: 'NOTICE', message: `trying again: ${error.message}` });
        if (options.strict) this.copied = [];
        await pause(failures.length, this.env.signal);
      }
    }
  }

  private async attempt(connection: SourceConnection): Promise<void> {
    const { options, ownsSnapshot } = this.reading;
    const isDone = ({ source }: PlannedTable): boolean =>
      [...this.copied, ...this.refused].some((done) => isSameTable(done.source, source));
    let waiting: PlannedTable[];
    do {
      this.plan = await this.reading.plan(connection, this.env, (name, cause) => this.leaveOut(name, cause));
      waiting = options.dryRun ? [] : this.plan.filter((table) => !isDone(table));
    } while (await connection.hold(waiting.map(({ source }) => source)));
    if (this.copied.length > 0 && waiting.length > 0) {
      const message = `"${waiting[0].name}" and the tables after it are read from a later snapshot than those before`;
      this.env.notice({ severity: 'WARNING', message, hint: 'Refresh the schema to have them all from one.' });
    }

    const others = ownsSnapshot ? await this.furtherJobs(connection, waiting) : [];
    try {
      // The largest first, so that no job is left with one at the end.
      if (others.length > 0)
        waiting.sort((one, other) => (other.source.estimatedRows ?? 0) - (one.source.estimatedRows ?? 0));
      const outcomes = await Promise.allSettled([connection, ...others].map((job) => this.copyAll(job, waiting)));
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    } finally {
      await Promise.all(others.map((other) => other.close()));
    }
  }

  /** As many further connections on the same snapshot as were asked for and can be had. */
  private async furtherJobs(
    connection: SourceConnection,
    tables: readonly PlannedTable[],
  ): Promise<SourceConnection[]> {
    const wanted = Math.min(this.reading.options.jobs ?? 1, tables.length);
    if (wanted <= 1) return [];
    const opening = Array.from({ length: wanted - 1 }, () => connectToSource(connection.address, this.env.signal));
    const others = (await Promise.allSettled(opening)).flatMap((outcome) =>
      outcome.status === 'fulfilled' ? [outcome.value] : [],
    );
    let shared = false;
    try {
      shared = await connection.shareSnapshot(
        others,
        tables.map(({ source }) => source),
      );
    } catch (error) {
      if (!isRefusal(error)) throw error;
    } finally {
      if (!shared) await Promise.all(others.splice(0).map((other) => other.close()));
    }
    if (others.length + 1 < wanted) {
      const cause = shared ? 'takes no more connections' : 'cannot give several connections one snapshot';
      const hint =
        !shared && connection.kind === 'mysql'
          ? 'That takes the LOCK TABLES privilege, and a moment with no open write.'
          : undefined;
      this.env.notice({
        severity: 'NOTICE',
        message: `reading with ${others.length + 1} of ${wanted} jobs: the source ${cause}`,
        hint,
      });
    }
    return others;
  }

  /** Takes tables from `waiting` until none is left. A failure empties it, which stops the other jobs too. */
  private async copyAll(connection: SourceConnection, waiting: PlannedTable[]): Promise<void> {
    const { options, onRows } = this.reading;
    const wantsDefinitions = options.including?.some((extra) => extra !== 'enums' && extra !== 'types');
    for (let table; (table = waiting.shift());) {
      const planned = table;
      try {
        onRows(planned, 0, this.plan);
        const copy = await copyTable(planned, connection, this.env, (count) => onRows(planned, count, this.plan));
        // A table that was truncated after the snapshot looks empty.
        if (copy.rows.rowCount === 0 && this.reading.ownsSnapshot) await connection.inspect(planned.source);
        // A view may have read further tables, through functions.
        if (planned.source.kind === 'view') await connection.hold([]);
        const wanted = wantsDefinitions && planned.source.kind === 'table';
        this.copied.push({
          ...copy,
          definitions: wanted ? await sourceDefinitions(connection, planned.source) : undefined,
        });
      } catch (error) {
        if (!isRefusal(error) || options.strict) waiting.length = 0;
        if (!isRefusal(error)) throw error;
        this.refused.push(planned);
        this.leaveOut(planned.source.name, error.message, error);
      }
    }
  }

  private leaveOut(name: string, cause: string, error?: PgError): void {
    if (this.reading.options.strict) {
      throw new PgError({ code: error?.code ?? 'HV000' }, `"${name}" cannot be imported: ${cause}`, {
        hint: 'Exclude it, or import without --strict.',
      });
    }
    if (!this.leftOut.some((one) => one.name === name && one.cause === cause)) this.leftOut.push({ name, cause });
    this.env.notice(leftOutWarning(name, cause));
  }

  private result(): SourceRead {
    const { plan, leftOut } = this;
    const read = plan.flatMap(({ source }) => this.copied.find((copy) => isSameTable(copy.source, source)) ?? []);
    const copied = read.filter(({ foldedBy, source }) => {
      const isOrphan = foldedBy && !read.some((parent) => isSameTable(parent.source, foldedBy.references));
      if (isOrphan) this.leaveOut(source.name, 'the table that it folds into is left out');
      return !isOrphan;
    });
    return { plan, copied, leftOut };
  }
}
