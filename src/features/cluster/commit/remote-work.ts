import type { Table } from '../../../didgets/catalog.js';
import type { RemoteStorage } from '../../../didgets/remote-storage.js';
import { StaleCatalog, type Transaction } from '../../../didgets/transaction.js';
import { leasesOf } from '../../../executor/foreign/load-foreign.js';
import type { StatementContext } from '../../../executor/statement.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { hasForeignKeys, refuseKeysAcrossPlaces } from '../define/limits.js';
import { loginTo, type ServerLogin } from '../server/place.js';
import { ServerLink } from '../server/server-link.js';
import { Intents } from './intents.js';

const BOTH_PLACES = {
  detail: 'A transaction cannot commit in two places atomically.',
  hint: 'Use a transaction for each.',
};

export function writesInBothPlaces(one: string, other: string): PgError {
  return new PgError('feature_not_supported', `cannot write to ${one} and to ${other} in one transaction`, BOTH_PLACES);
}

/** What one transaction has done on the servers that store tables. A rollback to a savepoint cuts each list back. */
export class RemoteWork {
  private static readonly byTransaction = new WeakMap<Transaction, RemoteWork>();
  /** The one link that has changed anything. */
  writer?: ServerLink;
  /** The statements that undo its DDL, oldest first. */
  readonly undo: string[] = [];
  /** The statements that drop the columns which it has retired, to be run after the commit. */
  readonly garbage: string[] = [];
  /** The tables that it has made. Nobody reads them unless the pod commits, so their rows are no write of their own. */
  readonly created: RemoteStorage[] = [];
  /** Holds the first of the older tables whose rows it has changed, in words. */
  readonly written: string[] = [];
  /** The names of the intents that its commit stores. */
  readonly intents: string[] = [];
  /** Set by its commit: finishes those intents. */
  settle?: () => Promise<void>;
  private readonly links = new Map<string, ServerLink>();

  static find(transaction: Transaction): RemoteWork | undefined {
    return this.byTransaction.get(transaction);
  }

  static of(context: StatementContext): RemoteWork {
    const { transaction } = context.env;
    const known = this.find(transaction);
    if (known) return known;
    const work = new RemoteWork();
    this.byTransaction.set(transaction, work);
    context.onTransactionEnd(() => work.links.forEach((link) => link.release()));
    return work;
  }

  note<Item>(list: Item[], item: Item, context: StatementContext): void {
    list.push(item);
    context.afterRollback(() => list.pop());
  }

  /** A link that is ready for use. */
  async link(place: ServerLogin, context: StatementContext): Promise<ServerLink> {
    const { env, pod } = context;
    const server = env.catalog.require(place.server, 'connector');
    if (env.transaction.isolation === 'serializable')
      throw unsupported(`using the tables on server "${server.name}" in a SERIALIZABLE transaction`);
    if (await Intents.of(pod).resolveDoubts(server.id)) throw new StaleCatalog();

    const address = loginTo(server, place.role, env.catalog, pod);
    const key = `${server.id} ${address.user}`;
    const link = this.links.get(key) ?? new ServerLink(place, address, leasesOf(context));
    this.links.set(key, link);
    await link.ready(context);
    return link;
  }

  /** The same for a change, after which the statement cannot be run again. */
  async linkToChange(place: ServerLogin, context: StatementContext): Promise<ServerLink> {
    const link = await this.link(place, context);
    const title = ({ address }: ServerLink): string => `server "${address.name}" as "${address.user}"`;
    if (this.writer && this.writer !== link) throw writesInBothPlaces(title(this.writer), title(link));
    context.env.transaction.forbidRestart();
    this.writer = link;
    link.hasWritten = true;
    return link;
  }

  /** The same for a change to a table's rows. */
  async linkToWrite(table: Table, context: StatementContext): Promise<ServerLink> {
    const { catalog, transaction } = context.env;
    const storage = table.record.storedOn!;
    refuseKeysAcrossPlaces(table, catalog);
    // A foreign key's action may carry the change to an older table.
    const reached = [table, ...catalog.referencesTo(table.id).map((key) => key.table)];
    if (this.written.length === 0 && !reached.every(({ record }) => this.hasCreated(record.storedOn))) {
      this.note(this.written, `table "${table.name}" on server "${catalog.get(storage.server)!.name}"`, context);
      this.refusePodRows(transaction.changes.tables());
    }
    const link = await this.linkToChange(storage, context);
    if (context.inTransactionBlock && hasForeignKeys(table, catalog)) link.beSequential();
    link.changing = table;
    // Watchers hear that the table has changed, though not which rows.
    transaction.changes.rewrote(table.id);
    return link;
  }

  hasCreated(storage: RemoteStorage | undefined): boolean {
    return this.created.some(({ name }) => name === storage?.name);
  }

  /** Refuses to go on if both rows on a server and some of these tables of the pod are written. */
  refusePodRows(tables: readonly Table[]): void {
    const own = tables.find(({ record }) => !record.storedOn && record.subtype !== 'temporary');
    if (own && this.written.length > 0) throw writesInBothPlaces(this.written[0], `table "${own.name}" in the pod`);
  }

  async rollBackTo(savepoint: object): Promise<void> {
    for (const link of this.links.values()) await link.rollBackTo(savepoint);
  }
}
