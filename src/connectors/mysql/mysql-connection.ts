import mysql from 'mysql2';
import type { RowBatch } from '../../didgets/transaction.js';
import { PgError } from '../../types/pg-error.js';
import type { Condition } from '../../types/sql-state.js';
import type { BatchBuilder } from '../batch-builder.js';
import type { ReadColumn, SourceColumn, SourceConnection, SourceTable, SourceTarget } from '../connector.js';
import { RowQueue } from '../row-queue.js';
import type { SourceAddress } from '../source-address.js';
import { Watchdog } from '../watchdog.js';
import { MysqlCatalog } from './mysql-catalog.js';
import { cellCodec } from './mysql-cells.js';
import { askAside, hangUp, openMysql, type MysqlClient } from './mysql-client.js';
import { declaredType, mysqlColumnType, quoteName, valueSql } from './mysql-types.js';

const KILL_WAIT_SECONDS = 2;

/** The level must be set first: under READ COMMITTED, WITH CONSISTENT SNAPSHOT does nothing. */
const BEGIN = [
  `SET NAMES utf8mb4, SESSION time_zone = '+00:00', sql_mode = '', sql_auto_is_null = 0, sql_quote_show_create = 1,
    sql_select_limit = 18446744073709551615, net_write_timeout = 86400, wait_timeout = 86400`,
  'SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY',
  'START TRANSACTION WITH CONSISTENT SNAPSHOT',
];

const CONDITIONS: Record<number, Condition | undefined> = {
  1044: 'insufficient_privilege',
  1049: 'invalid_schema_name',
  1054: 'undefined_column',
  1060: 'duplicate_column',
  1064: 'syntax_error',
  1142: 'insufficient_privilege',
  1143: 'insufficient_privilege',
  1146: 'undefined_table',
  1305: 'undefined_function',
  1317: 'query_canceled',
  1356: 'invalid_object_definition',
  1792: 'read_only_sql_transaction',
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
  private mariadb = false;
  private id = 0;
  private reading?: RowQueue;

  private constructor(
    private readonly client: MysqlClient,
    private readonly address: SourceAddress,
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
      await connection.begin();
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

  listTables(schema = this.defaultSchema): Promise<SourceTable[]> {
    return this.catalog.tables(schema);
  }

  async describe(target: SourceTarget): Promise<readonly SourceColumn[]> {
    if (!('query' in target)) {
      const found = await this.catalog.columns(target.schema, target.name);
      const columns = found.get(target.name);
      if (columns) return columns;
    }
    // For a table that information_schema does not list, this gives the source's own error.
    const { fields } = await this.query(`SELECT * FROM ${this.relationSql(target)} AS t LIMIT 0`);
    return fields.map((field) => ({ name: field.name, ...mysqlColumnType(declaredType(field), this.mariadb) }));
  }

  relationSql(target: SourceTarget): string {
    return 'query' in target ? `(${target.query}\n)` : `${quoteName(target.schema)}.${quoteName(target.name)}`;
  }

  columnSql(column: SourceColumn): string {
    return valueSql(column);
  }

  async *read(sql: string, columns: readonly ReadColumn[]): AsyncGenerator<RowBatch> {
    const queue = (this.reading = new RowQueue(this.client.stream, columns.map(cellCodec)));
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
      yield* queue.read(this.watchdog);
    } finally {
      if (!queue.ended) await this.close();
    }
  }

  async close(): Promise<void> {
    if (this.client.stream.destroyed) return;
    if (!this.watchdog.abandoned && this.reading?.ended !== false) return hangUp(this.client);
    this.client.stream.destroy();
    // A closed socket alone would leave the source computing until it next writes.
    await askAside({ ...this.address, connectSeconds: KILL_WAIT_SECONDS }, `KILL ${this.id}`).catch(() => {});
  }

  private async begin(): Promise<void> {
    const [[id, version]] = (await this.query('SELECT CONNECTION_ID(), VERSION()')).rows;
    this.id = Number(id);
    this.mariadb = version.includes('MariaDB');
    this.catalog = new MysqlCatalog(
      async (sql, values) => (await this.query(mysql.format(sql, values))).rows,
      this.mariadb,
    );
    for (const statement of BEGIN) await this.query(statement);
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
