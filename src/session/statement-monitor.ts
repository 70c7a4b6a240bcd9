import { channel } from 'node:diagnostics_channel';
import { withZeroedIntegers } from '../planner/parse/integer-parameters.js';
import { PgError } from '../types/pg-error.js';
import { withoutLiterals } from './log.js';
import { normalize, type NormalizedText } from './normalize.js';
import type { SessionState } from './session-state.js';

/** Published when a session starts work on a statement, and with no `query` when that work ends. */
export interface StatementEvent {
  readonly pid: number;
  /** Without its constants. */
  readonly query?: string;
}

/** `server/running-statements.ts` listens to it. */
const statementChannel = channel('didgets.statement');

/** Texts up to this long are remembered with their normal form. */
const LONGEST_CACHED = 4096;
const MAX_CACHED = 1024;
const normalized = new Map<string, NormalizedText>();

function normalizedOnce(given: string): NormalizedText {
  if (given.length > LONGEST_CACHED) return normalize(given);
  // Digits between quotes, or beside other letters than ASCII's, may be a part of a name.
  const text = /^[^"\u0080-\uffff]*$/.test(given) ? withZeroedIntegers(given) : given;
  let known = normalized.get(text);
  if (known) return known;
  if (normalized.size >= MAX_CACHED) normalized.clear();
  // A copy, since a part of a long script would keep all of the script in memory.
  const copy = Buffer.from(text).toString();
  normalized.set(copy, (known = normalize(copy)));
  return known;
}

/** Times the statements of one session: their timeout, the log of slow ones, and their statistics. */
export class StatementMonitor {
  constructor(
    private readonly state: SessionState,
    private readonly cancel: (reason: PgError) => void,
  ) {}

  /** For work on a statement that is not its execution: parsing it, describing it, or what its commit brings about. */
  async limited<Result>(text: string, work: () => Promise<Result>): Promise<Result> {
    const { pid } = this.state;
    const timeout = this.timeout;
    const expire = (): void =>
      this.cancel(new PgError('query_canceled', 'canceling statement due to statement timeout'));
    const timer = timeout < Infinity ? setTimeout(expire, timeout) : undefined;
    if (statementChannel.hasSubscribers) statementChannel.publish({ pid, query: normalizedOnce(text).text });
    try {
      return await work();
    } finally {
      clearTimeout(timer);
      if (statementChannel.hasSubscribers) statementChannel.publish({ pid });
    }
  }

  /** `rowsOf` gives undefined for a result that is not to be counted as a call. */
  async executed<Result>(
    text: string,
    work: () => Promise<Result>,
    rowsOf: (result: Result) => number | undefined,
  ): Promise<Result> {
    const { settings, sessions, pid } = this.state;
    const slow = Number(settings.raw('log_min_duration_statement'));
    const start = performance.now();
    try {
      const result = await this.limited(text, work);
      const rows = rowsOf(result);
      if (rows !== undefined) this.count(text, performance.now() - start, rows);
      return result;
    } catch (error) {
      sessions.statistics.addFailure(performance.now() - start);
      throw error;
    } finally {
      const ms = Math.round(performance.now() - start);
      if (slow >= 0 && ms >= slow) sessions.log('slow query', { pid, ms, query: withoutLiterals(text) });
    }
  }

  private count(text: string, time: number, rows: number): void {
    const { sessions, catalog, settings, loginRole, login } = this.state;
    const actingAs = settings.raw('role') === 'none' ? settings.raw('session_authorization') : settings.raw('role');
    const role = catalog.find(0, actingAs, 'role') ?? loginRole;
    const database = catalog.find(0, login.database, 'set');
    if (database) sessions.statistics.add(role.id, database.id, normalizedOnce(text), time, rows);
  }

  /** The shorter of the session's own timeout and the limit that only a superuser can change. */
  private get timeout(): number {
    const { settings } = this.state;
    const [own, limit] = [settings.raw('statement_timeout'), settings.raw('didgets.statement_time_limit')];
    return Math.min(Number(own) || Infinity, Number(limit) || Infinity);
  }
}

/** Of a command tag such as `INSERT 0 5`. A portal that is suspended has none, and is counted when it ends. */
export function rowsInTag(tag: string | undefined): number | undefined {
  return tag === undefined ? undefined : Number(tag.slice(tag.lastIndexOf(' ') + 1)) || 0;
}
