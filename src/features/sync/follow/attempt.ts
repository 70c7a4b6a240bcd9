import type { LogSource } from '../../../connectors/replication/log-source.js';
import type { SourceAddress } from '../../../connectors/source-address.js';
import type { Catalog } from '../../../didgets/catalog.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Session } from '../../../session/session.js';
import type { Sessions } from '../../../session/sessions.js';
import { PgError } from '../../../types/pg-error.js';
import { followedCopies } from './copies.js';

/** Not a failure: what the follower had planned is out of date. It starts again from its bookmark. */
export class StartAgain extends Error {}

/** Whatever the role's or the database's own settings are. */
const SETTINGS = {
  application_name: 'didgets follow',
  statement_timeout: '0',
  lock_timeout: '0',
  idle_session_timeout: '0',
  default_transaction_read_only: 'off',
  default_transaction_isolation: 'read committed',
  search_path: 'pg_catalog',
};

/** A session of the role that follows this server. */
export function openFollowerSession(sessions: Sessions, server: number): Promise<Session> {
  const { catalog } = sessions.pod;
  const { parent, subscription } = catalog.require(server, 'connector');
  const [user, database] = [catalog.require(subscription!.role, 'role').name, catalog.require(parent, 'set').name];
  return sessions.open({ user, database, background: true, settings: SETTINGS });
}

/** All in the records that a follower's plan rests on. Names are not among it: they are looked up at each batch. */
function signatureOf(catalog: Catalog, server: number): string {
  const record = catalog.get(server);
  const copies = followedCopies(catalog, server).map(({ id, table, columns }) => [
    id,
    table.id,
    table.record.following,
    columns.map(({ sourceName, local }) => [
      sourceName,
      local.number,
      local.type.oid,
      local.type.typmod,
      local.type.labels,
    ]),
  ]);
  return JSON.stringify([
    record?.type === 'connector' && [record.options, record.mappings, record.subscription],
    copies,
  ]);
}

/** One run of a follower, from reading its bookmark until something makes it start again. */
export class Attempt {
  private readonly signature: string;
  private checked: Catalog;

  constructor(
    readonly server: number,
    /** The records that it plans by. */
    readonly catalog: Catalog,
    readonly address: SourceAddress,
    readonly log: LogSource,
    private readonly session: Session,
    readonly inOrderUntil: bigint,
    readonly signal: AbortSignal,
  ) {
    this.signature = signatureOf(catalog, server);
    this.checked = catalog;
  }

  requireUnchanged(catalog: Catalog): void {
    if (catalog === this.checked) return;
    if (signatureOf(catalog, this.server) !== this.signature) throw new StartAgain();
    this.checked = catalog;
  }

  /** One transaction. What it has read from the source cannot be read again, so it is never run twice. */
  async transact<Result>(work: (context: StatementContext) => Promise<Result>): Promise<Result> {
    let hasRun = false;
    let thrown: Error | undefined;
    const once = async (context: StatementContext): Promise<Result> => {
      try {
        if (hasRun) throw new StartAgain();
        hasRun = true;
        const result = await work(context);
        // What triggers write before the commit is the user's work.
        context.env.transaction.replica = false;
        return result;
      } catch (error) {
        // A session would report what is no PgError as a fault of its own.
        thrown = error instanceof StaleCatalog ? new StartAgain() : (error as Error);
        throw error instanceof PgError ? error : new PgError('transaction_rollback', 'the follower starts again');
      }
    };
    return this.session.perform('following a source', once).catch((error: Error) => Promise.reject(thrown ?? error));
  }

  async beginWrite(context: StatementContext): Promise<void> {
    await context.beginWrite('following a source');
    context.env.transaction.replica = true;
    followerTransactions.add(context.env.transaction);
  }
}

/** These see to the arrays of folded children themselves. */
export const followerTransactions = new WeakSet<object>();
