import mysql from 'mysql2';
import type { RowBatch } from '../../didgets/transaction.js';
import { PgError } from '../../types/pg-error.js';
import type { Condition } from '../../types/sql-state.js';
import type { BatchBuilder } from '../batch-builder.js';
import type {
  Description,
  ReadColumn,
  ReadOptions,
  SnapshotOptions,
  SourceColumn,
  SourceConnection,
  SourceTable,
  SourceTarget,
} from '../connector.js';
import { RowQueue } from '../row-queue.js';
import type { SourceAddress } from '../source-address.js';
import { Watchdog } from '../watchdog.js';
import { MysqlCatalog } from './mysql-catalog.js';
import { cellCodec } from './mysql-cells.js';
import { askAside, hangUp, openMysql, type MysqlClient } from './mysql-client.js';
import { quoteName, SORTED_BYTES, valueSql } from './mysql-types.js';

const KILL_WAIT_SECONDS = 2;
const LOCK_WAIT_SECONDS = 1;

const FACTS = `SELECT CONNECTION_ID(), VERSION(), @@lower_case_table_names,
  IF(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) NOT IN ('UTC', '+00:00')`;

/** The time zone stays the source's own, in which its views are computed for everybody else. */
function sessionSettings(mariadb: boolean): string {
  // MariaDB's cache of subqueries takes 'a' and 'A' for one key. MySQL 8 keeps estimates of rows for a day.
  const own = mariadb
    ? ", optimizer_switch = 'subquery_cache=off'"
    : '/*!80003 , information_schema_stats_expiry = 0 */';
  return `SET NAMES utf8mb4, SESSION sql_mode = '', sql_auto_is_null = 0, sql_quote_show_create = 1,
    sql_select_limit = 18446744073709551615, net_write_timeout = 86400, wait_timeout = 86400,
    max_sort_length = GREATEST(@@max_sort_length, ${SORTED_BYTES}) ${own}`;
}

const CONDITIONS: Record<number, Condition | undefined> = {
  1044: 'insufficient_privilege',
  1049: 'invalid_schema_name',
  1054: 'undefined_column',
  1060: 'duplicate_column',
  1064: 'syntax_error',
  1142: 'insufficient_privilege',
  1143: 'insufficient_privilege',
  1146: 'undefined_table',
  1205: 'lock_not_available',
  1213: 'deadlock_detected',
  1242: 'cardinality_violation',
  1305: 'undefined_function',
  1317: 'query_canceled',
  1356: 'invalid_object_definition',
  1412: 'serialization_failure',
  1449: 'invalid_object_definition',
  1690: 'numeric_value_out_of_range',
  1792: 'read_only_sql_transaction',
  1969: 'query_canceled',
  3024: 'query_canceled',
};
const [SERVER_SHUTDOWN, CONNECTION_KILLED] = [1053, 1927];

interface Packet {
  readonly buffer: Buffer;
  readonly offset: number;
  readonly end: number;
  isEOF(): boolean;
}
/** A state of mysql2's query command: it takes a packet and gives the next state. */
type State = (this: unknown, packet: Packet, connection: unknown) => State | null;

export class MysqlConnection implements SourceConnection {
  readonly kind = 'mysql';
  private readonly watchdog: Watchdog;
  private catalog!: MysqlCatalog;
  foldsNames = false;
  mariadb = false;
  private id = 0;
  private copying = false;
  /** Set for a copy, and once rows have been read: the snapshot must then not change. */
  private fixed = false;
  private reading?: RowQueue;

  private constructor(
    private readonly client: MysqlClient,
    readonly address: SourceAddress,
    signal: AbortSignal,
  ) {
    this.watchdog = new Watchdog(address, signal, {
      bytesRead: () => client.stream.bytesRead,
      isWorking: () => this.isWorking(),
    });
    // When the source drops, only the connection says so: the query hears nothing.
    client.on('error', (error: Error) => this.watchdog.lost(error.message));
    client.on('end', () => this.watchdog.lost('it closed the connection'));
  }

  static async connect(address: SourceAddress, signal: AbortSignal): Promise<MysqlConnection> {
    const connection = new MysqlConnection(await openMysql(address, signal), address, signal);
    try {
      await connection.setUp();
      return connection;
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  get defaultSchema(): string {
    if (this.address.database) return this.address.database;
    throw new PgError('fdw_schema_not_found', `no database is named for server "${this.address.name}"`, {
      hint: "Name one at the end of the URL, or in the server's dbname option.",
    });
  }

  get isOpen(): boolean {
    return !this.client.stream.destroyed && !this.watchdog.isLost;
  }

  get signal(): AbortSignal {
    return this.watchdog.signal;
  }

  set signal(signal: AbortSignal) {
    this.watchdog.signal = signal;
  }

  async begin({ purpose = 'copy' }: SnapshotOptions): Promise<void> {
    this.copying = this.fixed = purpose === 'copy';
    if (this.copying)
      await this.query(`SET SESSION ${this.mariadb ? 'max_statement_time' : 'max_execution_time'} = 0`).catch(
        unlessUnknown,
      );
    await this.query('START TRANSACTION WITH CONSISTENT SNAPSHOT');
    if (this.copying) await this.query('SAVEPOINT no_tables');
  }

  async end(): Promise<void> {
    await this.query('ROLLBACK');
  }

  /** InnoDB itself refuses to read a table that was rebuilt after the snapshot. `inspect` looks for a TRUNCATE. */
  hold(): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** MySQL cannot export a snapshot. Snapshots are alike when they are taken while nobody can write the tables. */
  async shareSnapshot(others: readonly SourceConnection[], targets: readonly SourceTarget[]): Promise<boolean> {
    const locker = await openMysql(this.address, this.signal).catch(() => undefined);
    if (!locker) return false;
    try {
      const tables = targets.map((target, index) => `${this.relationSql(target)} AS t${index} READ`);
      await locker.promise().query(`SET SESSION lock_wait_timeout = ${LOCK_WAIT_SECONDS}`);
      await locker.promise().query(`LOCK TABLES ${tables.join(', ')}`);
      await Promise.all([this, ...others].map((connection) => connection.begin({})));
      return true;
    } catch (error) {
      if (error instanceof PgError) throw error;
      return false;
    } finally {
      await hangUp(locker);
    }
  }

  async listTables(schema = this.defaultSchema, name?: string): Promise<SourceTable[]> {
    const tables = await this.catalog.tables(schema, name);
    await this.releaseTables();
    return tables;
  }

  async inspect(target: SourceTarget): Promise<Description> {
    if ('query' in target) return this.catalog.inspectResult(this.relationSql(target));
    const description = await this.catalog.inspect(target.schema, target.name);
    if (description.stored && !this.mariadb) await this.refuseTruncated(target.name, this.relationSql(target));
    return description;
  }

  async describe(target: SourceTarget): Promise<readonly SourceColumn[]> {
    return (await this.inspect(target)).columns;
  }

  async clock(): Promise<readonly string[]> {
    return (await this.ask('SELECT UTC_TIMESTAMP(), NOW()'))[0];
  }

  async ask(sql: string): Promise<string[][]> {
    return (await this.query(sql)).rows;
  }

  quoteName(name: string): string {
    return quoteName(name);
  }

  relationSql(target: SourceTarget): string {
    return 'query' in target ? `(${target.query}\n)` : `${quoteName(target.schema)}.${quoteName(target.name)}`;
  }

  columnSql(column: SourceColumn): string {
    return valueSql(column);
  }

  async *read(sql: string, columns: readonly ReadColumn[], options: ReadOptions = {}): AsyncGenerator<RowBatch> {
    this.fixed = true;
    const queue = (this.reading = new RowQueue(this.client.stream, columns.map(cellCodec), options.asValues));
    const query = this.client.query({ sql, rowsAsArray: true }) as mysql.Query & { row: State };
    const driverRow = query.row;
    // mysql2's own values are lossy, and its raw ones cost a Buffer a cell. So rows are read from its packets.
    query.row = function readRow(packet, connection) {
      if (packet.isEOF()) return driverRow.call(this, packet, connection);
      parseRow(packet, columns.length, queue.rows);
      return readRow;
    };
    query.on('error', (error) => queue.end(this.translate(error))).on('end', () => queue.end());
    try {
      yield* queue.read(this.watchdog, columns);
    } finally {
      if (!queue.ended) await this.close();
    }
    await this.releaseTables();
  }

  async close(): Promise<void> {
    if (this.client.stream.destroyed) return;
    if (!this.watchdog.abandoned && this.reading?.ended !== false) return hangUp(this.client);
    this.client.stream.destroy();
    // A closed socket alone would leave the source computing until it next writes.
    await askAside({ ...this.address, connectSeconds: KILL_WAIT_SECONDS }, `KILL ${this.id}`).catch(() => {});
  }

  private async setUp(): Promise<void> {
    const [[id, version, folds, zoned]] = await this.ask(FACTS);
    this.id = Number(id);
    this.mariadb = version.includes('MariaDB');
    this.foldsNames = folds === '1';
    const facts = { mariadb: this.mariadb, foldsNames: this.foldsNames, zoned: zoned === '1' };
    this.catalog = new MysqlCatalog((sql) => this.query(sql), facts);
    await this.query(sessionSettings(this.mariadb));
    // Under READ COMMITTED, WITH CONSISTENT SNAPSHOT does nothing.
    await this.query('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY');
  }

  /**
   * To a snapshot that is older than a TRUNCATE, MySQL shows an empty table, where MariaDB gives an error. So a table
   * that looks empty gets a new snapshot if it still can, and otherwise must be empty to a second connection too.
   */
  private async refuseTruncated(name: string, relation: string): Promise<void> {
    const probe = `SELECT 1 FROM ${relation} LIMIT 1`;
    if ((await this.ask(probe)).length > 0) return;
    if (!this.fixed) return this.begin({ purpose: 'query' });
    if ((await askAside(this.address, probe)).length === 0) return;
    throw new PgError(
      'serialization_failure',
      `"${name}" was truncated or first filled on its source after the snapshot was taken`,
      {
        hint: 'The transaction might succeed if retried.',
      },
    );
  }

  /** Gives up the metadata locks of the tables that a copy has read, so that an ALTER need not wait for the rest. */
  private async releaseTables(): Promise<void> {
    if (this.copying) await this.query('ROLLBACK TO SAVEPOINT no_tables');
  }

  /** Every cell as text, with '' for NULL: MySQL 8 gives parts of information_schema as binary strings. */
  private query(sql: string): Promise<{ rows: string[][]; fields: mysql.FieldPacket[] }> {
    const typeCast: mysql.TypeCast = (field) => field.string('utf8') ?? '';
    return this.watchdog.wait(
      () =>
        new Promise((resolve, reject) =>
          this.client.query({ sql, rowsAsArray: true, typeCast }, (error, rows, fields) =>
            error ? reject(this.translate(error)) : resolve({ rows: rows as string[][], fields }),
          ),
        ),
    );
  }

  private translate({ errno = 0, fatal, message }: mysql.QueryError): PgError {
    if (fatal || errno === SERVER_SHUTDOWN || errno === CONNECTION_KILLED) return this.watchdog.lost(message);
    return new PgError(CONDITIONS[errno] ?? 'fdw_error', message.replace(/\s+/g, ' '), {
      where: `foreign server "${this.address.name}"`,
    });
  }

  private async isWorking(): Promise<boolean> {
    const sql = `SELECT 1 FROM information_schema.processlist WHERE id = ${this.id} AND command = 'Query'
      AND COALESCE(state, '') NOT REGEXP 'lock|to net|to client'`;
    return (await askAside(this.address, sql)).length > 0;
  }
}

/** A server that has no such time limit has none to lift. */
function unlessUnknown(error: PgError): void {
  if (error.code !== 'HV000') throw error;
}

/** A row of the text protocol: each cell is 251 for NULL, or a length of 1, 3, 4 or 9 bytes and then its text. */
function parseRow({ buffer, offset, end }: Packet, count: number, rows: BatchBuilder): void {
  let at = offset;
  for (let index = 0; index < count; index++) {
    let length = buffer[at++];
    if (length === 251) {
      rows.addNull(index);
      continue;
    }
    if (length > 251) {
      const width = length === 252 ? 2 : length === 253 ? 3 : 8;
      length = buffer.readUIntLE(at, Math.min(width, 6));
      at += width;
    }
    rows.add(index, buffer, at, (at += length));
  }
  rows.endRow(end - offset);
}
