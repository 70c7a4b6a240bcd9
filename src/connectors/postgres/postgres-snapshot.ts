/**
 * The read-only transaction on a Postgres source.
 *
 * TRUNCATE, REFRESH MATERIALIZED VIEW and a rewriting ALTER are not MVCC-safe: to an older snapshot the table looks
 * empty. So once a relation is locked, the snapshot's pg_class row is compared with the current one. If they differ,
 * the transaction starts again, and locks that relation before it takes its snapshot.
 */

import pg from 'pg';
import { PgError } from '../../types/pg-error.js';
import type { SnapshotOptions } from '../connector.js';
import type { PostgresFacts } from './postgres-facts.js';

const RESTARTS = 5;

/** The order of day and month stays the source's own, like its zone, since its views may depend on both. */
export const SETTINGS = `SET LOCAL client_encoding = 'UTF8'; SET LOCAL standard_conforming_strings = on;
  SET LOCAL bytea_output = 'hex'; SET LOCAL DateStyle = 'ISO'; SET LOCAL IntervalStyle = 'postgres';
  SET LOCAL extra_float_digits = 3; SET LOCAL idle_in_transaction_session_timeout = 0`;

/** After an error the transaction goes back to this savepoint. Renewing it keeps the locks taken so far. */
const SAVE = 'SAVEPOINT didgets';
const KEEP = `RELEASE ${SAVE}; ${SAVE}`;

/** The locked relations whose rows are not in the file that the snapshot knows, or that it does not know at all. */
const REWRITTEN = `
  SELECT l.relation::int8 AS oid, l.relation::regclass::text AS name, c.oid IS NULL AS unknown
  FROM pg_locks l LEFT JOIN pg_class c ON c.oid = l.relation
  WHERE l.pid = pg_backend_pid() AND l.locktype = 'relation' AND l.relation >= 16384
    AND (c.oid IS NULL OR c.relkind IN ('r', 'm') AND c.relfilenode <> pg_relation_filenode(c.oid))`;

const IDENTIFY = 'SELECT pg_catalog.pg_backend_pid() AS pid';

/** Sends statements by the simple protocol, and gives the result of each. */
type Send = (sql: string) => Promise<pg.QueryResult[]>;

export class PostgresSnapshot {
  /** Set after an error, until the transaction has gone back to its savepoint. */
  aborted = false;
  /** Set once rows have been read or the snapshot is shared, after which it must not change. */
  fixed = false;
  /** The backend, which PgBouncer may change from one transaction to the next. */
  pid = 0;
  private options: SnapshotOptions = {};
  private zone?: string;
  private isCommitted = false;
  private readonly held = new Set<string>();

  constructor(
    private readonly send: Send,
    private readonly sendBatch: (statements: readonly string[]) => Promise<(string | null)[][]>,
    private readonly facts: PostgresFacts,
  ) {}

  async begin(options: SnapshotOptions): Promise<void> {
    this.options = options;
    this.fixed = options.snapshot !== undefined;
    this.held.clear();
    this.isCommitted = false;
    if (options.opening) this.pid = Number((await this.sendBatch([...options.opening, IDENTIFY])).at(-1)![0]);
    else await this.start([]);
  }

  async end(): Promise<void> {
    this.aborted = false;
    if (!this.isCommitted) await this.send('ROLLBACK');
  }

  /** False when the server rolled back instead, because a statement had failed. */
  async commit(): Promise<boolean> {
    this.isCommitted = true;
    return (await this.send('COMMIT'))[0].command === 'COMMIT';
  }

  /** Makes the transaction ready for a statement that is to be computed in this zone. */
  async ready(zone = this.facts.timeZone): Promise<void> {
    if (this.options.opening !== undefined) return;
    if (this.aborted) {
      this.aborted = false;
      this.zone = undefined;
      await this.send(`ROLLBACK TO ${SAVE}`);
    }
    if (zone === this.zone) return;
    await this.send(`SET LOCAL TimeZone = ${pg.escapeLiteral(zone)}`);
    this.zone = zone;
  }

  /**
   * Locks a relation, with all that it reads, to the end of the transaction.
   * The first result describes the `columns`, and the last is that of the statement `then`.
   */
  async touch(relation: string, columns = '', then = ''): Promise<pg.QueryResult[]> {
    await this.ready(this.zone);
    const results = await this.send(`SELECT ${columns} FROM ${relation} AS t LIMIT 0; ${KEEP}; ${then}`);
    this.held.add(relation);
    return results;
  }

  /** Touches those that can be read. The read of any other reports why it cannot. */
  async touchAll(relations: readonly string[]): Promise<void> {
    for (const relation of relations) await this.touch(relation).catch(unlessRefused);
  }

  /** Checks the relations that are locked, and gives whether it had to take a new snapshot. */
  async verify(): Promise<boolean> {
    const locks = new Set<string>();
    for (let restarts = 0; ; restarts++) {
      await this.ready(this.zone);
      const rewritten = await this.rewrittenTables();
      if (rewritten.length === 0) return restarts > 0;
      if (this.fixed || restarts === RESTARTS) {
        const message = `"${rewritten[0].name}" was created, truncated or rewritten on its source after the snapshot was taken`;
        throw new PgError('serialization_failure', message, { hint: 'The transaction might succeed if retried.' });
      }
      for (const { name } of rewritten) locks.add(name);
      await this.end();
      await this.start([...locks]);
      await this.touchAll([...this.held]);
    }
  }

  /** `pg_identify_object` sees past the snapshot. A pod lacks it, so it is called only when there is a need. */
  private async rewrittenTables(): Promise<{ name: string }[]> {
    const [{ rows }] = await this.send(REWRITTEN);
    const tables: { name: string }[] = [];
    for (const { oid, name, unknown } of rows as { oid: string; name: string; unknown: boolean | string }[]) {
      const isKnown = unknown === false || unknown === 'f';
      const kind = `SELECT FROM pg_identify_object('pg_class'::regclass, ${Number(oid)}::oid, 0) WHERE type IN ('table', 'materialized view')`;
      if (isKnown || (await this.send(kind))[0].rows.length > 0) tables.push({ name });
    }
    return tables;
  }

  async export(): Promise<string> {
    await this.ready();
    this.fixed = true;
    const results = await this.send(`RELEASE ${SAVE}; SELECT pg_export_snapshot() AS name; ${SAVE}`);
    return (results[1].rows as { name: string }[])[0].name;
  }

  private async start(locks: readonly string[]): Promise<void> {
    const { purpose = 'copy', snapshot } = this.options;
    const limits = ['statement_timeout', 'lock_timeout', ...(this.facts.version >= 17 ? ['transaction_timeout'] : [])];
    const opening = [
      'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY',
      ...(snapshot === undefined ? [] : [`SET TRANSACTION SNAPSHOT ${pg.escapeLiteral(snapshot)}`]),
      ...(purpose === 'copy' ? limits.map((limit) => `SET LOCAL ${limit} = 0`) : []),
      SETTINGS,
      SAVE,
    ].join('; ');
    this.aborted = false;
    this.zone = this.facts.timeZone;
    if (locks.length > 0) await this.send(opening);
    for (const name of locks) {
      // LOCK takes no snapshot. It refuses a materialized view, and a login with grants on columns only.
      await this.send(`LOCK TABLE ${name} IN ACCESS SHARE MODE; ${KEEP}`).catch(unlessRefused);
      await this.ready();
    }
    const results = await this.send(locks.length > 0 ? IDENTIFY : `${opening}; ${IDENTIFY}`);
    this.pid = (results.at(-1)!.rows as { pid: number }[])[0].pid;
  }
}

/** A lost connection, a deadlock or a cancel is still an error. */
function unlessRefused(error: unknown): void {
  if (!(error instanceof PgError) || /^(08|40|57)/.test(error.code)) throw error;
}
