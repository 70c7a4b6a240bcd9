import type { ValueChange } from '../../features/library/changes.js';
import type { PlainRow } from '../../features/library/plain-values.js';
import { PgError } from '../../types/pg-error.js';
import type { Runner } from '../backend.js';
import type { Link } from '../link.js';
import { query, type Result } from '../queries.js';
import { changeOf, type Change } from './listeners.js';
import type { TableTypes, UntypedTable } from './table-types.js';
import { Table } from './table.js';
import { Values } from './values.js';

/** Given to the callback of `DidgetPod.transaction`. */
export interface Transaction {
  /** The net changes to rows since the outermost transaction began. */
  changes(): Promise<Change[]>;
  valueChanges(): Promise<ValueChange[]>;
  /** Undoes the callback's work when it returns, without an error. */
  rollback(): void;
}

export interface TransactionOptions {
  readonly isolation?: 'read committed' | 'repeatable read' | 'serializable';
  readonly readOnly?: boolean;
}

const ISOLATION_LEVELS = ['read committed', 'repeatable read', 'serializable'];

let lastSavepoint = 0;

/** A transaction that is finished by hand, or by `await using`, which rolls it back unless it was committed. */
export class OpenTransaction implements AsyncDisposable {
  readonly values: Values;
  private readonly link: Link;
  private isOpen = true;

  private constructor(
    link: Link,
    private readonly runner: Runner,
    private readonly ends: { readonly commit: string; readonly rollback: string; release?(): Promise<void> },
  ) {
    this.link = link.pinnedTo(runner);
    this.values = new Values(this.link);
  }

  /** @internal Inside another transaction, it is a savepoint. */
  static async begin(link: Link, { isolation, readOnly }: TransactionOptions): Promise<OpenTransaction> {
    if (isolation !== undefined && !ISOLATION_LEVELS.includes(isolation))
      throw new PgError('invalid_parameter_value', `invalid isolation level "${isolation}"`);
    const { enclosing } = link;
    if (enclosing) {
      if (isolation ?? readOnly)
        throw new PgError('active_sql_transaction', 'a transaction inside another takes no options');
      const name = `nested_${++lastSavepoint}`;
      await enclosing.query(`SAVEPOINT ${name}`);
      return new OpenTransaction(link, enclosing, {
        commit: `RELEASE ${name}`,
        rollback: `ROLLBACK TO ${name}; RELEASE ${name}`,
      });
    }
    const { connection, release } = await link.connect();
    try {
      await connection.query(`BEGIN${isolation ? ` ISOLATION LEVEL ${isolation}` : ''}${readOnly ? ' READ ONLY' : ''}`);
      await connection.perform('read', (context) => context.ask('trackChanges'));
      return new OpenTransaction(link, connection, { commit: 'COMMIT', rollback: 'ROLLBACK', release });
    } catch (error) {
      await release();
      throw error;
    }
  }

  query<Row = PlainRow>(sql: string, parameters: readonly unknown[] = []): Promise<Result<Row>> {
    return query(this.link, sql, parameters);
  }

  /** A table, by its name or its handle, whose calls join this transaction. */
  table<T extends TableTypes = UntypedTable>(table: string | Table<T>): Table<T> {
    return new Table(this.link, typeof table === 'string' ? table : table.name);
  }

  /** Every call that `work` makes on the pod joins this transaction. */
  run<Value>(work: () => Value | Promise<Value>): Promise<Value> {
    return this.link.within(this.runner, work);
  }

  /** The net changes to rows since the outermost transaction began. */
  async changes(): Promise<Change[]> {
    const changes = await this.link.perform('read', (context) => context.ask('changes'));
    return changes.map((change) => changeOf(this.link, change));
  }

  valueChanges(): Promise<ValueChange[]> {
    return this.link.perform('read', (context) => context.ask('valueChanges'));
  }

  /** When it rejects, the transaction has been rolled back. */
  async commit(): Promise<void> {
    if (!this.isOpen) throw new PgError('no_active_sql_transaction', 'the transaction has ended');
    try {
      const { tag } = await this.runner.query(this.ends.commit);
      if (tag === 'ROLLBACK')
        throw new PgError(
          'in_failed_sql_transaction',
          'the transaction was rolled back because one of its statements failed',
        );
    } catch (error) {
      await this.rollback();
      throw error;
    }
    this.isOpen = false;
    await this.ends.release?.();
  }

  /** Does nothing once the transaction has ended. */
  async rollback(): Promise<void> {
    if (!this.isOpen) return;
    this.isOpen = false;
    // It fails only when the session has ended, which rolls back too.
    await this.runner.query(this.ends.rollback).catch(() => undefined);
    await this.ends.release?.();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.rollback();
  }
}

export async function inTransaction<Value>(
  link: Link,
  work: (transaction: Transaction) => Value | Promise<Value>,
  options: TransactionOptions,
): Promise<Value> {
  const open = await OpenTransaction.begin(link, options);
  let keep = true;
  const transaction = {
    changes: () => open.changes(),
    valueChanges: () => open.valueChanges(),
    rollback: () => void (keep = false),
  };
  try {
    const result = await open.run(() => work(transaction));
    if (keep) await open.commit();
    return result;
  } finally {
    await open.rollback();
  }
}
