import type pg from 'pg';
import { Leases } from '../../../connectors/leases.js';
import { PostgresConnection } from '../../../connectors/postgres/postgres-connection.js';
import type { SourceAddress } from '../../../connectors/source-address.js';
import type { Table } from '../../../didgets/catalog.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { concurrentUpdate } from '../../../didgets/transactions/snapshot.js';
import type { StatementContext } from '../../../executor/statement.js';
import { savepointsOf } from '../../../session/statement-run.js';
import { quoteLiteral } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { reportedError } from './errors.js';
import { leaseFor, loginTo, openingSql, SEQUENTIAL, setLocal, type PostgresLease, type ServerLogin } from './place.js';

const NEVER = new AbortController().signal;

/** What a server says when it cannot plan a statement. Citus gives some of its refusals no code of their own. */
const REFUSED = /^(0A|42|22|XX)/;

/** A savepoint of the client's that the server has too. */
interface Mirror {
  readonly savepoint: object;
  readonly name: string;
}

/**
 * One transaction's connection to one server.
 *
 * It follows the client's savepoints, which it makes on the server only when they are about to matter. Until it has
 * written, a READ COMMITTED transaction holds the connection only for the length of a statement, so an idle reader
 * uses none and blocks no DDL.
 */
export class ServerLink {
  /** The table that it has last written or made, for errors. */
  changing?: Table;
  hasWritten = false;
  private lease?: PostgresLease;
  private context!: StatementContext;
  private readonly users = new Set<StatementContext>();
  private mirrors: Mirror[] = [];
  private mirrorCount = 0;
  /** The settings that are in force, of those that change within a transaction. */
  private settings?: string;
  private isSequential = false;
  private passesSettingsOn = false;

  constructor(
    readonly place: ServerLogin,
    readonly address: SourceAddress,
    private readonly leases: Leases,
  ) {}

  get connection(): PostgresConnection {
    return this.lease!.connection;
  }

  /** Whether a table is on its server, under its login. */
  reaches({ server, role }: ServerLogin, { env: { catalog }, pod }: StatementContext): boolean {
    if (server !== this.place.server) return false;
    return (
      role === this.place.role ||
      loginTo(catalog.require(server, 'connector'), role, catalog, pod).user === this.address.user
    );
  }

  /** Call it before each use of `connection`. */
  async ready(context: StatementContext): Promise<void> {
    const { env, pod } = context;
    this.context = context;
    if (this.lease && !this.connection.isOpen) this.requireReplaceable();
    if (!this.lease) {
      const settings = this.wantedSettings();
      const isolation = env.transaction.isolation === 'read committed' ? 'read committed' : 'repeatable read';
      this.lease = await leaseFor(pod, this.address, openingSql(isolation, settings), env.signal);
      this.connection.reportError = (error) => this.report(error);
      [this.settings, this.mirrors] = [settings.join(), []];
    }
    this.holdFor(context);
    this.connection.signal = env.signal;
    await this.leases.openReads.get(this.connection)?.finish();

    const statements = this.savepointStatements();
    const settings = this.wantedSettings();
    if (settings.join() !== this.settings) statements.push(...settings);
    this.settings = settings.join();
    if (statements.length > 0) await this.connection.executeAll(statements);
  }

  async execute(sql: string, context: StatementContext): Promise<pg.QueryResult> {
    await this.ready(context);
    return this.connection.execute(sql);
  }

  async executeAll(statements: readonly string[], context: StatementContext): Promise<void> {
    await this.ready(context);
    await this.connection.executeAll(statements);
  }

  async copyIn(sql: string, chunks: AsyncIterable<Buffer>, context: StatementContext): Promise<number> {
    await this.ready(context);
    return this.connection.copyIn(sql, chunks);
  }

  /** Whether the server can plan a statement. Nothing is run. */
  async canPlan(sql: string, context: StatementContext): Promise<boolean> {
    await this.ready(context);
    try {
      await this.connection.executeAll(['SAVEPOINT probe', `EXPLAIN (COSTS OFF) ${sql}`, 'RELEASE probe']);
      return true;
    } catch (error) {
      if (!(error instanceof PgError && REFUSED.test(error.code))) throw error;
      await this.connection.executeAll(['ROLLBACK TO probe', 'RELEASE probe']);
      return false;
    }
  }

  /** For a transaction that may come to touch a foreign key. It must be asked for before the work that it is about. */
  beSequential(): void {
    this.isSequential = true;
  }

  /** For a query whose answer depends on settings. The workers get those only in a transaction, which takes time. */
  async passSettingsOn(context: StatementContext): Promise<void> {
    this.passesSettingsOn = true;
    await this.ready(context);
  }

  /** It never rejects. A connection that cannot go back is closed, which fails the transaction if that matters. */
  async rollBackTo(savepoint: object): Promise<void> {
    const at = this.mirrors.findIndex((mirror) => mirror.savepoint === savepoint);
    if (!this.lease || at < 0) return;
    const { connection } = this;
    this.mirrors.length = at + 1;
    this.settings = undefined;
    connection.signal = NEVER;
    try {
      await this.leases.openReads.get(connection)?.finish();
      await connection.execute(`ROLLBACK TO ${this.mirrors[at].name}`);
    } catch {
      await connection.close();
    }
  }

  /** A cancel no longer stops it, since that would leave the outcome unknown. */
  async commit(context: StatementContext): Promise<void> {
    await this.ready(context);
    this.connection.signal = NEVER;
    const isCommitted = await this.connection.commit().catch((error: Error) => {
      if (this.connection.isOpen) throw error;
      throw new PgError(
        { code: '08007' },
        `server "${this.address.name}" may or may not have committed the transaction`,
        {
          detail: `${error.message}.`,
          hint: 'It is all or nothing. Look at the rows once the server is back.',
        },
      );
    });
    if (!isCommitted)
      throw new PgError('in_failed_sql_transaction', `server "${this.address.name}" has rolled the transaction back`);
  }

  /** Rolls back what is not committed. */
  release(): void {
    const { lease } = this;
    this.lease = undefined;
    if (!lease) return;
    const isBusy = this.leases.openReads.delete(lease.connection);
    void (isBusy ? lease.connection.close().then(() => lease.release()) : lease.release());
  }

  private get hasState(): boolean {
    return this.hasWritten || this.context.env.transaction.isolation !== 'read committed';
  }

  private holdFor(context: StatementContext): void {
    if (this.users.has(context)) return;
    this.users.add(context);
    context.onEnd(() => {
      this.users.delete(context);
      if (this.users.size === 0 && !this.hasState) this.release();
    });
  }

  private requireReplaceable(): void {
    if (!this.hasState) return this.release();
    const message = `lost the connection to server "${this.address.name}" earlier in this transaction`;
    throw new PgError('connection_failure', message, { hint: 'Its work there went with it. Start a new transaction.' });
  }

  private report(error: pg.DatabaseError): Error {
    const reported = reportedError(error, this.address.name, this.changing, this.context);
    if (!(reported instanceof StaleCatalog)) return reported;
    if (this.hasState) return concurrentUpdate('Another transaction has altered or moved the table.');
    // The statement runs again, and needs a transaction that has not failed.
    this.release();
    return reported;
  }

  private savepointStatements(): string[] {
    const open = savepointsOf(this.context);
    const firstGone = this.mirrors.findIndex(({ savepoint }, at) => savepoint !== open[at]);
    const statements = firstGone < 0 ? [] : [`RELEASE ${this.mirrors.splice(firstGone)[0].name}`];
    for (const savepoint of open.slice(this.mirrors.length)) {
      const name = `s${++this.mirrorCount}`;
      this.mirrors.push({ savepoint, name });
      statements.push(`SAVEPOINT ${name}`);
    }
    return statements;
  }

  private wantedSettings(): string[] {
    const { format, transaction } = this.context.env;
    const keepsSnapshot = transaction.isolation !== 'read committed';
    return setLocal(
      `TimeZone = ${quoteLiteral(format.timeZone)}`,
      // Such a join needs new connections to the workers, which would not see what this transaction sees.
      `citus.enable_repartition_joins = ${this.hasState ? 'off' : 'on'}`,
      `citus.select_opens_transaction_block = ${this.hasState || this.passesSettingsOn ? 'on' : 'off'}`,
      ...(keepsSnapshot ? ['citus.max_adaptive_executor_pool_size = 1'] : []),
      ...(this.isSequential ? [SEQUENTIAL] : []),
    );
  }
}
