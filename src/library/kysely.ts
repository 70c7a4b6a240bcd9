/** `didget-gateway/kysely`: a typed query builder for a pod, in this process or over a connection. */

import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
import type {
  ColumnType,
  Compilable,
  CompiledQuery,
  DatabaseConnection,
  Dialect,
  Driver,
  QueryResult,
  TransactionSettings,
} from 'kysely';
import { quoteIdentifier } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';
import type { DidgetPod } from './didget-pod.js';
import type { Live } from './tables/live.js';
import type { TableTypes } from './tables/table-types.js';
import type { Table } from './tables/table.js';
import type { OpenTransaction } from './tables/transaction.js';

type Pod = Pick<DidgetPod, 'query' | 'stream' | 'begin' | 'liveQuery'>;

/** A query gives SQL's own values, whatever the table's schema makes of them. */
type Selected<Cell> = Cell extends Date
  ? string
  : Cell extends bigint
    ? number | bigint
    : Cell extends (infer Item)[]
      ? Selected<Item>[]
      : Cell;
type Written<T extends TableTypes, Column> = [T['input']] extends [never]
  ? never
  : Column extends keyof T['input']
    ? T['input'][Column]
    : never;
type Columns<T extends TableTypes> = {
  [Column in keyof T['row']]: ColumnType<
    Selected<T['row'][Column]>,
    Written<T, Column>,
    Exclude<Written<T, Column>, undefined>
  >;
};

/** Kysely's type for a database, from the interface that `didgets types` writes or from the handles of `defineTable`. */
export type Database<Tables> = {
  [Name in keyof Tables]: Tables[Name] extends Table<infer T>
    ? Columns<T>
    : Tables[Name] extends TableTypes
      ? Columns<Tables[Name]>
      : never;
};

/** A query's result, kept up to date. */
export function live<Row>(pod: Pod, query: Compilable<Row>): Promise<Live<Row>> {
  const { sql, parameters } = query.compile();
  return pod.liveQuery<Row>(sql, parameters);
}

/** Destroying the Kysely instance leaves the pod open. */
export class DidgetDialect implements Dialect {
  constructor(private readonly pod: Pod) {}

  createDriver(): Driver {
    return new PodDriver(this.pod);
  }

  createQueryCompiler(): PostgresQueryCompiler {
    return new PostgresQueryCompiler();
  }

  createAdapter(): PostgresAdapter {
    return new PostgresAdapter();
  }

  createIntrospector(db: Parameters<Dialect['createIntrospector']>[0]): PostgresIntrospector {
    return new PostgresIntrospector(db);
  }
}

/** Outside a transaction of Kysely's, its queries are the pod's own, and so join `pod.transaction`. */
class PodConnection implements DatabaseConnection {
  transaction: OpenTransaction | undefined;

  constructor(private readonly pod: Pod) {}

  async executeQuery<Row>({ sql, parameters, query }: CompiledQuery): Promise<QueryResult<Row>> {
    const { rows, rowCount } = await (this.transaction ?? this.pod).query<Row>(sql, parameters);
    return query.kind === 'SelectQueryNode' ? { rows } : { rows, numAffectedRows: BigInt(rowCount) };
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    if (this.transaction) return yield await this.executeQuery<Row>(query);
    for await (const row of this.pod.stream<Row>(query.sql, query.parameters)) yield { rows: [row] };
  }

  takeTransaction(): OpenTransaction | undefined {
    const { transaction } = this;
    this.transaction = undefined;
    return transaction;
  }
}

class PodDriver implements Driver {
  constructor(private readonly pod: Pod) {}

  init(): Promise<void> {
    return Promise.resolve();
  }

  acquireConnection(): Promise<PodConnection> {
    return Promise.resolve(new PodConnection(this.pod));
  }

  async beginTransaction(
    connection: PodConnection,
    { isolationLevel, accessMode }: TransactionSettings,
  ): Promise<void> {
    if (isolationLevel === 'snapshot')
      throw new PgError('invalid_parameter_value', 'invalid isolation level "snapshot"');
    const isolation = isolationLevel === 'read uncommitted' ? 'read committed' : isolationLevel;
    connection.transaction = await this.pod.begin({ isolation, readOnly: accessMode === 'read only' });
  }

  async commitTransaction(connection: PodConnection): Promise<void> {
    await connection.takeTransaction()?.commit();
  }

  async rollbackTransaction(connection: PodConnection): Promise<void> {
    await connection.takeTransaction()?.rollback();
  }

  async savepoint(connection: PodConnection, name: string): Promise<void> {
    await connection.transaction!.query(`SAVEPOINT ${quoteIdentifier(name)}`);
  }

  async rollbackToSavepoint(connection: PodConnection, name: string): Promise<void> {
    await connection.transaction!.query(`ROLLBACK TO ${quoteIdentifier(name)}`);
  }

  async releaseSavepoint(connection: PodConnection, name: string): Promise<void> {
    await connection.transaction!.query(`RELEASE ${quoteIdentifier(name)}`);
  }

  releaseConnection(connection: PodConnection): Promise<void> {
    return this.rollbackTransaction(connection);
  }

  destroy(): Promise<void> {
    return Promise.resolve();
  }
}
