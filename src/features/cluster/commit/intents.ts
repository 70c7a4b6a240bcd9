/**
 * Intent records, by which DDL commits on a server and in the pod as one.
 *
 * 1. The server's transaction adds the intent's name to its table of commits.
 * 2. The pod stores the `prepared` intent, in a transaction of its own.
 * 3. The server commits.
 * 4. The pod commits, with the `committed` intent among its records.
 * 5. The server drops what is no longer needed, and both intents are removed.
 *
 * A `prepared` intent that stands alone is in doubt, and the table of commits says whether step 3 happened. If so, the
 * DDL is undone there. But when rows were changed with it, which cannot be undone, step 4 is done now instead.
 * Nothing is dropped before step 5, so the rows are whole in one place at every moment.
 */

import { PostgresConnection } from '../../../connectors/postgres/postgres-connection.js';
import { Pod } from '../../../didgets/pod.js';
import { BOOTSTRAP_ROLE, type ConnectorDidget, type Didget } from '../../../didgets/records.js';
import { INTENTS, type IntentDidget } from '../../../didgets/remote-storage.js';
import type { Transaction } from '../../../didgets/transaction.js';
import type { Log } from '../../../session/log.js';
import { shuttingDown } from '../../../session/sessions.js';
import { quoteLiteral } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { remoteTableSql } from '../remote-names.js';
import { leaseFor, loginTo, openingSql, SEQUENTIAL, setLocal } from '../server/place.js';

export interface Intent {
  /** As it was then, for when it has been dropped since. */
  readonly server: ConnectorDidget;
  readonly role: number;
  readonly schema: string;
  /** The statements of step 5. */
  readonly cleanUp: readonly string[];
  /** In the order in which to run them. */
  readonly undo?: readonly string[];
  /** The records of step 4, and by id the versions of those that they replace. */
  readonly redo?: {
    readonly put: readonly Didget[];
    readonly remove: readonly number[];
    readonly versions: Readonly<Record<number, number | undefined>>;
  };
}

/** Locks here are only ever waited for briefly: the holder may be the very statement that waits for us. */
const LOCK_WAIT_MS = 2000;

/** Errors that another try would meet again. */
const LASTING = /^(0A|2[23]|42|3F)/;

export function commitsTable(schema: string): string {
  return remoteTableSql({ schema, name: 'commits' });
}

export function intentRecord(id: number, name: string, subtype: IntentDidget['subtype'], intent: Intent): IntentDidget {
  const place = { id, parent: INTENTS, owner: BOOTSTRAP_ROLE };
  return { ...place, type: 'intent', subtype, name: `${name} ${subtype}`, detail: JSON.stringify(intent) };
}

const nameOf = (record: IntentDidget): string => record.name.split(' ')[0];
const detailOf = (record: IntentDidget): Intent => JSON.parse(record.detail) as Intent;

/** The intents of one pod. */
export class Intents {
  private static readonly byPod = new WeakMap<Pod, Intents>();
  /** Those whose transactions are still committing. */
  readonly underWay = new Set<string>();
  log: Log = () => undefined;
  private readonly settling = new Map<string, Promise<void>>();
  /** For each that this process has prepared, how often the pod had been opened again by then. */
  private readonly reopenings = new Map<string, number>();
  private readonly stopping = new AbortController();

  private constructor(private readonly pod: Pod) {}

  static of(pod: Pod): Intents {
    if (!this.byPod.has(pod)) this.byPod.set(pod, new Intents(pod));
    return this.byPod.get(pod)!;
  }

  /** Step 2. */
  prepare(name: string, intent: Intent): Promise<void> {
    this.reopenings.set(name, this.pod.reopenings);
    return this.inPod((transaction) => transaction.put(intentRecord(transaction.newId(), name, 'prepared', intent)));
  }

  /** A server is not used while its tables may differ from their records. Gives whether records have changed. */
  async resolveDoubts(server: number): Promise<boolean> {
    // On a standby they are the primary's, whose commit may be on its way.
    if (this.pod.durableLog.isStandby) return false;
    let hasChanged = false;
    for (const name of this.leftOver()) {
      const { prepared, committed } = this.recordsOf(name);
      if (committed || !prepared || detailOf(prepared).server.id !== server) continue;
      await this.settle(name);
      hasChanged ||= detailOf(prepared).redo !== undefined;
    }
    return hasChanged;
  }

  /** It never rejects: what cannot be settled now is tried again later. */
  async trySettling(names: readonly string[] = this.leftOver()): Promise<void> {
    const report = (error: Error): void => this.log('intent_unsettled', { message: error.message });
    await Promise.all(names.map((name) => this.settle(name).catch(report)));
  }

  async stop(): Promise<void> {
    this.stopping.abort(shuttingDown());
    await Promise.allSettled(this.settling.values());
  }

  private leftOver(): string[] {
    return [...new Set(this.pod.catalog.all('intent').map(nameOf))].filter((name) => !this.underWay.has(name));
  }

  private recordsOf(name: string): Partial<Record<IntentDidget['subtype'], IntentDidget>> {
    const own = this.pod.catalog.all('intent').filter((record) => nameOf(record) === name);
    return Object.fromEntries(own.map((record) => [record.subtype, record]));
  }

  private settle(name: string): Promise<void> {
    const running = this.settling.get(name) ?? this.finish(name).finally(() => this.settling.delete(name));
    this.settling.set(name, running);
    return running;
  }

  private async finish(name: string): Promise<void> {
    const { prepared, committed } = this.recordsOf(name);
    const record = committed ?? prepared;
    if (!record) return;
    const intent = detailOf(record);
    // After a fault of the disk, only a new start can tell whether step 4 is in the pod's file.
    if (!committed && (this.reopenings.get(name) ?? this.pod.reopenings) !== this.pod.reopenings) {
      throw new PgError('object_not_in_prerequisite_state', `a change on server "${intent.server.name}" is in doubt`, {
        hint: 'Restart the gateway.',
      });
    }
    const commits = commitsTable(intent.schema);

    await this.onServer(intent, async (connection) => {
      // The insert waits for the transaction that added the same name, if that is still open.
      const claim = `INSERT INTO ${commits} VALUES (${quoteLiteral(name)}) ON CONFLICT DO NOTHING`;
      const isCommittedThere = committed !== undefined || (await connection.execute(claim)).rowCount === 0;
      if (!committed && isCommittedThere && intent.redo) await this.redo(name, intent);
      const outcome = this.recordsOf(name).committed;
      const statements = outcome ? detailOf(outcome).cleanUp : (intent.undo ?? []);
      if (isCommittedThere) for (const sql of statements) await this.attempt(sql, connection);
      if (prepared) await connection.execute(`DELETE FROM ${commits} WHERE name = ${quoteLiteral(name)}`);
    });
    const ids = Object.values(this.recordsOf(name)).map(({ id }) => id);
    await this.inPod((transaction) => transaction.remove(...ids));
    this.reopenings.delete(name);
  }

  /** A statement that can never succeed, because someone has changed the server by hand, must not block it for ever. */
  private async attempt(sql: string, connection: PostgresConnection): Promise<void> {
    try {
      await connection.executeAll(['SAVEPOINT step', sql, 'RELEASE step']);
    } catch (error) {
      if (!(error instanceof PgError && LASTING.test(error.code))) throw error;
      this.log('intent_step_skipped', { code: error.code, message: error.message });
      await connection.executeAll(['ROLLBACK TO step', 'RELEASE step']);
    }
  }

  private redo(name: string, intent: Intent): Promise<void> {
    const { put, remove, versions } = intent.redo!;
    return this.inPod(async (transaction) => {
      // Only a DROP or a rename, which need no server, can have come between. Those stand.
      const isUntouched = Object.entries(versions).every(
        ([id, version]) => transaction.catalog.get(Number(id))?.version === version,
      );
      if (isUntouched) await transaction.remove(...remove);
      if (isUntouched) await transaction.put(...put);
      else this.log('intent_overtaken', { server: intent.server.name });
      await transaction.put(
        intentRecord(transaction.newId(), name, 'committed', isUntouched ? intent : { ...intent, cleanUp: [] }),
      );
    });
  }

  private async onServer(intent: Intent, work: (connection: PostgresConnection) => Promise<void>): Promise<void> {
    const { pod } = this;
    const current = pod.catalog.get(intent.server.id);
    const server = current?.type === 'connector' && current.mappings.length > 0 ? current : intent.server;
    const settings = setLocal(`lock_timeout = ${LOCK_WAIT_MS}`, SEQUENTIAL);
    const address = loginTo(server, intent.role, pod.catalog, pod);
    const lease = await leaseFor(pod, address, openingSql('read committed', settings), this.stopping.signal);
    try {
      await work(lease.connection);
      await lease.connection.commit();
    } finally {
      await lease.release();
    }
  }

  private async inPod(work: (transaction: Transaction) => Promise<void>): Promise<void> {
    const client = this.pod.connect('the record of a change on a foreign server');
    try {
      const transaction = client.begin();
      await transaction.beginStatement(this.stopping.signal);
      await transaction.restartable(async () => {
        await transaction.beginWrite(LOCK_WAIT_MS);
        await work(transaction);
      });
      await transaction.commit();
    } finally {
      await client.close();
    }
  }
}
