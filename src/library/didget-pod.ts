import type { Writable } from 'node:stream';
import type { PlainRow } from '../features/library/plain-values.js';
import type { ImportedTable, ImportOptions } from '../formats/index.js';
import type { ServeOptions, Server } from '../server/listen.js';
import { PgError, unsupported } from '../types/pg-error.js';
import type { Connection } from './backend.js';
import { Files, findDidgets, Sets, Tags, type Didget } from './didgets.js';
import type { Link } from './link.js';
import { parametersOf, query, rowOf, stream, type Result } from './queries.js';
import { defineTable, type TableOptions } from './schema/define-table.js';
import { inferSchema } from './schema/infer-schema.js';
import { RowSchema } from './schema/row-schema.js';
import type { InferredTypes, PropertyOf, SchemaTypes, Sides } from './schema/schema-types.js';
import { TypedValues } from './schema/typed-values.js';
import { getJson, setJson } from './tables/json.js';
import {
  onChange,
  onExistence,
  onReject,
  onTableExistence,
  onWrite,
  tableNames,
  type Change,
  type Existence,
  type Filter,
  type Rejection,
} from './tables/listeners.js';
import { Live } from './tables/live.js';
import { getTables, setTables } from './tables/many-tables.js';
import type { BackupPlace, Storage } from './tables/persisted-places.js';
import { Persister } from './tables/persister.js';
import type { Stop, TableTypes, UntypedTable } from './tables/table-types.js';
import { Table } from './tables/table.js';
import { inTransaction, OpenTransaction, type Transaction, type TransactionOptions } from './tables/transaction.js';
import { Values } from './tables/values.js';
import { exportRows, type ExportOptions } from './transfer/export-rows.js';
import { importFiles, type ImportSource } from './transfer/import-files.js';
import {
  importDatabase,
  refresh,
  type DatabaseOptions,
  type PulledTable,
  type RefreshOptions,
} from './transfer/pulls.js';

export type TableMap<Tables> = { readonly [Name in keyof Tables]: TableTypes };

/** Where a pod is, and how to let go of it. */
interface Place {
  readonly path: string;
  readonly created: boolean;
  serve?(options: ServeOptions): Promise<Server>;
  close(): Promise<void>;
}

/** An open pod. One process has a pod's file open at a time; others reach it through `serve` and its URL. */
export class DidgetPod<Tables extends TableMap<Tables> = Record<string, UntypedTable>> implements AsyncDisposable {
  readonly values: Values;
  readonly files: Files;
  readonly tags: Tags;
  readonly sets: Sets;

  private closing: Promise<void> | undefined;

  /** @internal */
  constructor(
    private readonly link: Link,
    private readonly place: Place,
  ) {
    this.values = new Values(link);
    this.files = new Files(link);
    this.tags = new Tags(link);
    this.sets = new Sets(link);
  }

  /** The file's absolute path, `:memory:`, or the server's URL without its login. */
  get path(): string {
    return this.place.path;
  }

  /** Whether opening made the pod. */
  get created(): boolean {
    return this.place.created;
  }

  /** `$1` and so on stand for the parameters. With none, the text may be several statements, and the last gives the result. */
  query<Row = PlainRow>(sql: string, parameters: readonly unknown[] = []): Promise<Result<Row>> {
    return query(this.link, sql, parameters);
  }

  /** Rows are computed as they are read, so a result of any size takes little memory. */
  stream<Row = PlainRow>(sql: string, parameters: readonly unknown[] = []): AsyncIterable<Row> {
    return stream(this.link, sql, parameters);
  }

  liveQuery<Row = PlainRow>(sql: string, parameters: readonly unknown[] = []): Promise<Live<Row>> {
    return Live.open(
      this.link,
      { sql, parameters: parametersOf(parameters) },
      (columns, cells) => rowOf(columns, cells) as Row,
    );
  }

  /**
   * Every call that `work` makes on this pod and its tables joins one transaction, which commits when `work` returns
   * and is rolled back when it throws. One inside another is a savepoint.
   */
  transaction<Value>(
    work: (transaction: Transaction) => Value | Promise<Value>,
    options: TransactionOptions = {},
  ): Promise<Value> {
    return inTransaction(this.link, work, options);
  }

  /** A transaction to commit or roll back by hand. Only the calls that are made through it join it. */
  begin(options: TransactionOptions = {}): Promise<OpenTransaction> {
    return OpenTransaction.begin(this.link, options);
  }

  /** A table or view by its name in SQL. It is looked up at each call. */
  table<Name extends keyof Tables & string>(name: Name): Table<Tables[Name]> {
    return new Table(this.link, name);
  }

  tableNames(): Promise<string[]> {
    return tableNames(this.link);
  }

  async hasTable(name: string): Promise<boolean> {
    return (await this.link.perform('read', (context) => context.ask('table', name))) !== undefined;
  }

  /** The rows of these tables, or of all, as they were at one moment. */
  getTables<Name extends keyof Tables & string>(
    names?: readonly Name[],
  ): Promise<{ [Each in Name]: Tables[Each]['row'][] }> {
    return getTables(this.link, names) as Promise<{ [Each in Name]: Tables[Each]['row'][] }>;
  }

  /** Makes each named table hold just its rows, all or nothing. */
  setTables(tables: { readonly [Name in keyof Tables]?: readonly Tables[Name]['input'][] }): Promise<void> {
    return setTables(this.link, tables as Record<string, PlainRow[]>);
  }

  /** From a Zod, Valibot, ArkType, TypeBox, Yup or Effect schema, or from JSON Schema, which then validates its writes. */
  async defineTable<
    const Schema extends object,
    const Key extends PropertyOf<Schema> | 'id' | readonly PropertyOf<Schema>[] = 'id',
  >(
    name: string,
    schema: Schema,
    options: TableOptions<Schema, Key, PropertyOf<Schema>> = {},
  ): Promise<Table<SchemaTypes<Schema, Key>>> {
    const rowSchema = await RowSchema.of(schema, options.toJsonSchema);
    await this.define(name, rowSchema, options);
    return new Table(this.link, name);
  }

  /** Makes a table whose columns suit these objects, unless it exists, and adds them. */
  inferTable<
    Row extends object,
    const Key extends (keyof Row & string) | 'id' | readonly (keyof Row & string)[] = 'id',
  >(
    name: string,
    rows: readonly Row[],
    options: Pick<TableOptions<never, Key, keyof Row & string>, 'key' | 'references'> = {},
  ): Promise<Table<InferredTypes<Row, Key>>> {
    return this.transaction(async () => {
      await this.define(name, new RowSchema(inferSchema(rows as PlainRow[], [options.key ?? 'id'].flat())), options);
      await new Table(this.link, name).addRows(rows as PlainRow[]);
      return new Table(this.link, name);
    });
  }

  /** Defines a keyed value for each property of an object's schema, and gives them typed and validated. */
  async defineValues<const Schema extends object>(
    schema: Schema,
  ): Promise<TypedValues<Sides<Schema>['input'], Sides<Schema>['output']>> {
    return TypedValues.define(this.link, await RowSchema.of(schema));
  }

  /** The rows of every table and the keyed values that are set. */
  getJson(): Promise<string> {
    return getJson(this.link);
  }

  /** Gives the tables that the JSON names its rows, creating those that are missing, in one transaction. */
  setJson(json: string): Promise<void> {
    return setJson(this.link, json);
  }

  /** Hears each net change to a row once it is committed, whoever made it. */
  onChange(listener: (change: Change) => unknown, filter: Filter = {}): Promise<Stop> {
    return onChange(this.link, filter, listener);
  }

  /** Hears when rows come and go, or with a column in the filter, when its cells stop being null or become so. */
  onExistence(listener: (existence: Existence) => unknown, filter: Filter = {}): Promise<Stop> {
    return onExistence(this.link, filter, listener);
  }

  /** Hears when a table is created or dropped. */
  onTableExistence(listener: (existence: { table: string; exists: boolean }) => unknown): Promise<Stop> {
    return onTableExistence(this.link, listener);
  }

  /**
   * As `onChange`, but inside the transaction, just before it commits. The listener's calls join that transaction,
   * and by throwing it rolls all back. What it writes is heard by `onChange` and not by `onWrite`.
   */
  onWrite(listener: (change: Change) => unknown, filter: Filter = {}): Promise<Stop> {
    return onWrite(this.link, filter, listener);
  }

  /** Hears each write through a table's methods or `values.set` that is refused. The call itself also rejects. */
  onReject(listener: (rejection: Rejection) => unknown): Stop {
    return onReject(this.link, listener);
  }

  /** The Didgets that have all the given properties. */
  didgets(filter: Partial<Didget> = {}): Promise<Didget[]> {
    return findDidgets(this.link, filter);
  }

  persister(place: Storage | BackupPlace): Persister {
    return new Persister(this.link, place);
  }

  /** As `didgets import` does for files, folders, archives and patterns. It joins a transaction. */
  importFiles(sources: ImportSource | readonly ImportSource[], options: ImportOptions = {}): Promise<ImportedTable[]> {
    const [{ enclosing }, all] = [this.link, [sources].flat()];
    if (enclosing) return importFiles(enclosing, all, options, { nested: true });
    return this.link.withConnection(options.signal, (connection) => importFiles(connection, all, options));
  }

  /** As `didgets export`: writes a table, a view or a query to a file or a stream. Gives the number of rows. */
  export(source: string, target: string | Writable, options: ExportOptions = {}): Promise<number> {
    return this.apart('export', options.signal, (connection) => exportRows(connection, source, target, options));
  }

  /** As `didgets import` does for a `mysql://` or `postgres://` URL. */
  importDatabase(url: string, options: DatabaseOptions = {}): Promise<PulledTable[]> {
    return this.apart('importDatabase', options.signal, (connection) => importDatabase(connection, url, options));
  }

  /** Reads an imported table, or each of a schema, from its source again. */
  refresh(name = 'public', options: RefreshOptions = {}): Promise<PulledTable[]> {
    return this.apart('refresh', options.signal, (connection) => refresh(connection, name, options));
  }

  /** Keeps an imported table or schema in step with its source's log. */
  async follow(name: string): Promise<void> {
    await this.query('CALL didgets.follow($1)', [name]);
  }

  async unfollow(name: string): Promise<void> {
    await this.query('CALL didgets.unfollow($1)', [name]);
  }

  /** Resolves once all that the source has committed is here. `timeout` is an interval. */
  async catchUp(name: string, { timeout = '1 min' } = {}): Promise<void> {
    await this.apart('catchUp', undefined, (connection) =>
      connection.query('CALL didgets.catch_up($1, timeout => $2)', [name, timeout]),
    );
  }

  /** Lets Postgres clients and the `didgets` command connect, until the server or the pod is closed. */
  async serve(options: ServeOptions = {}): Promise<Server> {
    if (this.closing) throw new PgError('connection_does_not_exist', 'the pod is closed');
    if (!this.place.serve) throw unsupported('serving a pod over a connection');
    return this.place.serve(options);
  }

  /** Ends servers, listeners and open transactions. All that was committed is kept. */
  close(): Promise<void> {
    return (this.closing ??= this.place.close());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async define(name: string, schema: RowSchema, options: TableOptions<never>): Promise<void> {
    const id = await this.link.perform('write', (context) => defineTable(name, schema.columns, options, context));
    this.link.schemas.set(id, schema);
  }

  /** For long work, which has a session of its own and so would not see a transaction's writes, or would wait for them. */
  private async apart<Value>(
    method: string,
    signal: AbortSignal | undefined,
    work: (connection: Connection) => Promise<Value>,
  ): Promise<Value> {
    if (this.link.enclosing) throw new PgError('active_sql_transaction', `${method} cannot run inside a transaction`);
    return this.link.withConnection(signal, work);
  }
}
