import { connect } from 'node:net';
import pg from 'pg';
import type { RowBatch } from '../../didgets/transaction.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { formatType } from '../../types/typmod.js';
import { holdsExactly } from '../cell-reader.js';
import type { ReadColumn, SourceColumn, SourceConnection, SourceTable, SourceTarget } from '../connector.js';
import { RowQueue } from '../row-queue.js';
import type { SourceAddress } from '../source-address.js';
import { Watchdog } from '../watchdog.js';
import { PostgresCatalog } from './postgres-catalog.js';
import { cellCodec } from './postgres-cells.js';
import { openPostgres, type PostgresClient } from './postgres-client.js';
import { rowReader } from './postgres-rows.js';

const CANCEL_REQUEST = 80877102;
const CANCEL_WAIT_MS = 2000;
const quote = pg.escapeIdentifier;

const BEGIN = `
  BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL client_encoding = 'UTF8'; SET LOCAL standard_conforming_strings = on; SET LOCAL bytea_output = 'hex';
  SET LOCAL DateStyle = 'ISO, MDY'; SET LOCAL IntervalStyle = 'postgres'; SET LOCAL TimeZone = 'UTC';
  SET LOCAL extra_float_digits = 3; SET LOCAL idle_in_transaction_session_timeout = 0;
  SELECT pg_catalog.pg_backend_pid() AS pid`;

/** How a source must be told to sort and fold text as a pod does. */
export interface TextRules {
  /** Its own default already does. */
  readonly same: boolean;
  /** Else a collation that does, if it has one. "C" sorts alike but knows only ASCII letters. */
  readonly collation?: string;
  readonly utf8: boolean;
}

export class PostgresConnection implements SourceConnection {
  readonly kind = 'postgres';
  readonly defaultSchema = 'public';
  private readonly watchdog: Watchdog;
  private readonly catalog = new PostgresCatalog((sql, values) => this.rows(sql, values));
  private pid = 0;
  private reading?: RowQueue;
  private rules?: TextRules;

  private constructor(
    private readonly client: PostgresClient,
    private readonly address: SourceAddress,
    signal: AbortSignal,
  ) {
    this.watchdog = new Watchdog(address, signal, {
      bytesRead: () => client.connection.stream.bytesRead,
      isWorking: () => this.isWorking(),
    });
    client.on('error', (error) => this.watchdog.lost(error.message));
  }

  static async connect(address: SourceAddress, signal: AbortSignal): Promise<PostgresConnection> {
    const connection = new PostgresConnection(await openPostgres(address, signal), address, signal);
    try {
      const results = (await connection.query({ text: BEGIN })) as unknown as pg.QueryResult<{ pid: number }>[];
      connection.pid = results.at(-1)!.rows[0].pid;
      return connection;
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  listTables(schema?: string): Promise<SourceTable[]> {
    return this.catalog.tables(schema);
  }

  async describe(target: SourceTarget): Promise<readonly SourceColumn[]> {
    const text = `SELECT * FROM ${this.relationSql(target)} AS t LIMIT 0`;
    // The extended protocol takes one statement only.
    const { fields } = await this.query({ text, queryMode: 'extended' } as pg.QueryConfig);
    return this.catalog.resultColumns(fields);
  }

  /** Whether row-level security keeps rows of this table from us. */
  async hidesRows(target: SourceTarget): Promise<boolean> {
    return !('query' in target) && this.catalog.hidesRows(target.schema, target.name);
  }

  /** The columns of a query to be run in a time zone, or undefined when the source lacks something that it uses. */
  async prepare(query: string, timeZone: string): Promise<readonly SourceColumn[] | undefined> {
    await this.query({ text: 'SAVEPOINT prepare' });
    try {
      await this.query({ text: `SET LOCAL TimeZone = ${pg.escapeLiteral(timeZone)}` });
      const columns = await this.describe({ query });
      await this.query({ text: 'RELEASE SAVEPOINT prepare' });
      return columns;
    } catch (error) {
      if (!(error instanceof PgError) || !/^(42|0A|22)/.test(error.code)) throw error;
      await this.query({ text: 'ROLLBACK TO SAVEPOINT prepare; RELEASE SAVEPOINT prepare' });
      return undefined;
    }
  }

  async textRules(): Promise<TextRules> {
    return (this.rules ??= await this.catalog.textRules());
  }

  relationSql(target: SourceTarget): string {
    return 'query' in target ? `(${target.query}\n)` : `${quote(target.schema)}.${quote(target.name)}`;
  }

  /** A cast to the type that a column already has costs nothing, and takes off any domain. */
  columnSql(column: SourceColumn, type: PgType): string {
    const name = quote(column.name);
    const scalar = type.element ?? type;
    if (scalar.labels || (type.kind !== 'text' && !holdsExactly(column, type))) return name;
    const value = `${name}::${formatType(type)}`;
    return scalar.category === 'S' ? `${value} COLLATE "default"` : value;
  }

  async *read(sql: string, columns: readonly ReadColumn[]): AsyncGenerator<RowBatch> {
    const cells = columns.map(cellCodec);
    const queue = (this.reading = new RowQueue(this.client.connection.stream, cells));
    this.client.query(rowReader(sql, cells, queue, (error) => this.translate(error)));
    try {
      yield* queue.read(this.watchdog);
    } finally {
      if (!queue.ended) await this.close();
    }
  }

  async close(): Promise<void> {
    const { stream } = this.client.connection;
    if (stream.destroyed) return;
    if (this.watchdog.abandoned || this.reading?.ended === false) {
      stream.destroy();
      await this.cancel();
    } else {
      this.client.end().catch(() => {});
      stream.destroySoon();
    }
  }

  private async rows<Shape>(text: string, values: unknown[]): Promise<Shape[]> {
    return (await this.query({ text, values })).rows as Shape[];
  }

  private query(config: pg.QueryConfig): Promise<pg.QueryResult> {
    return this.watchdog.wait(() => this.client.query(config).catch((error) => Promise.reject(this.translate(error))));
  }

  private translate(error: Error): PgError {
    if (error instanceof PgError) return error;
    const fatal = !(error instanceof pg.DatabaseError) || /^(57P0|08)/.test(error.code ?? '08');
    if (fatal) return this.watchdog.lost(error.message);
    return new PgError({ code: error.code! }, error.message, {
      detail: error.detail,
      hint: error.hint,
      where: `foreign server "${this.address.name}"`,
    });
  }

  /** A closed socket alone would leave the source computing until it next writes. */
  private cancel(): Promise<void> {
    const request = Buffer.alloc(16);
    [16, CANCEL_REQUEST, this.client.processID, this.client.secretKey].forEach((word, index) =>
      request.writeInt32BE(word, index * 4),
    );
    return new Promise((resolve) => {
      const socket = connect(this.address.port, this.address.host, () => socket.end(request));
      socket.setTimeout(CANCEL_WAIT_MS, () => socket.destroy());
      socket.on('error', () => {}).on('close', () => resolve());
    });
  }

  private async isWorking(): Promise<boolean> {
    const other = await openPostgres(this.address);
    const timer = setTimeout(() => other.connection.stream.destroy(), this.address.connectSeconds * 1000);
    try {
      const { rows } = await other.query<{ state: string; wait_event_type: string | null }>(
        'SELECT state, wait_event_type FROM pg_catalog.pg_stat_activity WHERE pid = $1',
        [this.pid],
      );
      return rows.some((row) => row.state === 'active' && !['Client', 'Lock'].includes(row.wait_event_type ?? ''));
    } finally {
      clearTimeout(timer);
      other.connection.stream.destroy();
    }
  }
}
