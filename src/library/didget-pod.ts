import { compareText } from '../types/compare.js';
import { PgError } from '../types/pg-error.js';
import { Files, findDidgets, Sets, Tags, type Didget } from './didgets.js';
import { hostPod, type HostedPod, type HostOptions } from '../server/host-pod.js';
import { Link } from './link.js';
import { listen, type ServeOptions, type Server } from '../server/listen.js';
import { plainRow, type PlainRow } from './plain-values.js';
import { parametersOf, query, stream, type Result } from './queries.js';
import { defineTable, type TableOptions } from './schema/define-table.js';
import { jsonSchemaOf } from './schema/json-schema.js';
import type { PropertyOf, SchemaTypes } from './schema/schema-types.js';
import { getJson, readableTables, setJson } from './tables/json.js';
import { onChange, onReject, onWrite, type Change, type Filter, type Rejection } from './tables/listeners.js';
import { Live } from './tables/live.js';
import type { BackupPlace, Storage } from './tables/persisted-places.js';
import { Persister } from './tables/persister.js';
import { shortName } from './tables/table-sql.js';
import type { Stop, TableTypes, UntypedTable } from './tables/table-types.js';
import { Table } from './tables/table.js';
import { inTransaction, type Transaction } from './tables/transaction.js';
import { Values } from './tables/values.js';

export interface OpenOptions extends Omit<HostOptions, 'transient'> {
  /** Whose privileges the library's calls have, and where. Both are `postgres` unless given. No password is asked. */
  readonly user?: string;
  readonly database?: string;
  /** Hears what a listener has thrown and what has failed in the background. The default emits a process warning. */
  onError?(error: unknown): void;
  /** Hears the notifications of the channels that `query` has run LISTEN on. */
  onNotification?(notification: { readonly channel: string; readonly payload: string }): void;
}

type TableMap<Tables> = { readonly [Name in keyof Tables]: TableTypes };

/** Opens a pod in this process, creating it if need be. `Tables` is what `didgets types` writes. */
export async function openPod<Tables extends TableMap<Tables> = Record<string, UntypedTable>>(
  path = ':memory:',
  options: OpenOptions = {},
): Promise<DidgetPod<Tables>> {
  const {
    user = 'postgres',
    database = 'postgres',
    onError = (error) => process.emitWarning(error as Error),
  } = options;
  const hosted = await hostPod(path, options);
  try {
    const link: Link = await Link.open(
      hosted.sessions,
      {
        user,
        database,
        background: true,
        settings: { application_name: 'didget-gateway' },
        onNotification: ({ channel, payload }) => link.tell(() => options.onNotification?.({ channel, payload })),
      },
      onError,
    );
    return new DidgetPod(hosted, link);
  } catch (error) {
    await hosted.close();
    throw error;
  }
}

/** An open pod. One process has a pod's file open at a time; others reach it through `serve`. */
export class DidgetPod<Tables extends TableMap<Tables> = Record<string, UntypedTable>> {
  readonly values: Values;
  readonly files: Files;
  readonly tags: Tags;
  readonly sets: Sets;

  private closing: Promise<void> | undefined;

  /** @internal */
  constructor(
    private readonly hosted: HostedPod,
    private readonly link: Link,
  ) {
    this.values = new Values(link);
    this.files = new Files(link);
    this.tags = new Tags(link);
    this.sets = new Sets(link);
  }

  /** The file's absolute path, or `:memory:`. */
  get path(): string {
    return this.hosted.pod.path;
  }

  /** Whether opening made the pod. */
  get created(): boolean {
    return this.hosted.pod.created;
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
    const text = { sql, parameters: parametersOf(parameters) };
    return Live.open(
      this.link,
      () => Promise.resolve(text),
      (columns, row) => plainRow(columns, row) as Row,
    );
  }

  /**
   * Every call that `work` makes on this pod and its tables joins one transaction, which commits when `work` returns
   * and is rolled back when it throws. One inside another is a savepoint.
   */
  transaction<Value>(work: (transaction: Transaction) => Value | Promise<Value>): Promise<Value> {
    return inTransaction(this.link, work);
  }

  /** A table or view by its name in SQL. It is looked up at each call. */
  table<Name extends keyof Tables & string>(name: Name): Table<Tables[Name]> {
    return new Table(this.link, name);
  }

  tableNames(): Promise<string[]> {
    return this.link.perform(async ({ env }) => readableTables(env).map(shortName).sort(compareText));
  }

  /** From a Zod, Valibot, ArkType or TypeBox schema, or from JSON Schema. A table that exists gains the columns it lacks. */
  async defineTable<
    const Schema extends object,
    const Key extends PropertyOf<Schema> | 'id' | readonly PropertyOf<Schema>[] = 'id',
  >(
    name: string,
    schema: Schema,
    options: TableOptions<Schema, Key, PropertyOf<Schema>> = {},
  ): Promise<Table<SchemaTypes<Schema, Key>>> {
    const json = options.toJsonSchema?.(schema) ?? (await jsonSchemaOf(schema));
    await this.link.perform((context) => defineTable(name, json, options, context));
    return new Table(this.link, name);
  }

  /** The rows of every table and the keyed values that are set. */
  getJson(): Promise<string> {
    return this.link.perform(getJson);
  }

  /** Gives the tables that the JSON names its rows, creating those that are missing, in one transaction. */
  setJson(json: string): Promise<void> {
    return this.link.perform((context) => setJson(json, context));
  }

  /** Hears each net change to a row once it is committed, whoever made it. */
  onChange(listener: (change: Change) => unknown, filter: Filter = {}): Promise<Stop> {
    return onChange(this.link, filter, listener);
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

  /** Lets Postgres clients and the `didgets` command connect, until the server or the pod is closed. */
  async serve(options: ServeOptions = {}): Promise<Server> {
    if (this.closing) throw new PgError('connection_does_not_exist', 'the pod is closed');
    const { owner, ...server } = await listen(this.hosted, options);
    return server;
  }

  /** Ends servers, listeners and open transactions. All that was committed is kept. */
  close(): Promise<void> {
    return (this.closing ??= this.hosted.servers
      .run()
      .then(() => this.link.close())
      .finally(() => this.hosted.close()));
  }
}
