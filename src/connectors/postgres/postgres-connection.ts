import pg from 'pg';
import type { RowBatch } from '../../didgets/transaction.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { formatType } from '../../types/typmod.js';
import { holdsExactly } from '../cell-reader.js';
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
import { PostgresCatalog } from './postgres-catalog.js';
import { cellCodec } from './postgres-cells.js';
import { cancelQuery, isComputing, openPostgres, type PostgresClient } from './postgres-client.js';
import { FACTS, postgresFacts, type FactsRow, type PostgresFacts } from './postgres-facts.js';
import { rowReader } from './postgres-rows.js';
import { PostgresSnapshot } from './postgres-snapshot.js';
import { PostgresTypes } from './postgres-types.js';
import { sendCopy } from './postgres-copy.js';
import { sendBatch } from './postgres-batch.js';

const GOODBYE_MS = 1000;
const quote = pg.escapeIdentifier;

interface RelationRow {
  relkind: string;
  estimate: number;
  hides: boolean;
  /** Whether it has no children, and its rows are in the file that the snapshot knows. */
  intact: boolean;
}

function relationQuery(relation: string): string {
  return `SELECT relkind, reltuples::float8 AS estimate, relrowsecurity AND row_security_active(oid) AS hides,
      NOT relhassubclass AND relfilenode = pg_relation_filenode(oid) AS intact
    FROM pg_class WHERE oid = ${pg.escapeLiteral(relation)}::regclass`;
}

const GRANTED_COLUMNS = `SELECT attname FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped
  AND has_column_privilege(attrelid, attnum, 'SELECT') ORDER BY attnum`;

export class PostgresConnection implements SourceConnection {
  readonly kind = 'postgres';
  readonly defaultSchema = 'public';
  readonly foldsNames = false;
  facts!: PostgresFacts;
  /** Until the next transaction: gives the error for a statement that the server has refused. */
  reportError?: (error: pg.DatabaseError) => Error;
  private snapshot!: PostgresSnapshot;
  private readonly watchdog: Watchdog;
  private readonly types = new PostgresTypes((sql, values) => this.rows(sql, values));
  private readonly catalog = new PostgresCatalog((sql, values) => this.rows(sql, values), this.types);
  private reading?: RowQueue;

  private constructor(
    private readonly client: PostgresClient,
    readonly address: SourceAddress,
    signal: AbortSignal,
  ) {
    this.watchdog = new Watchdog(address, signal, {
      bytesRead: () => client.connection.stream.bytesRead,
      isWorking: () => isComputing(address, this.snapshot.pid),
    });
    client.on('error', (error) => this.watchdog.lost(error.message));
  }

  static async connect(address: SourceAddress, signal: AbortSignal): Promise<PostgresConnection> {
    const connection = new PostgresConnection(await openPostgres(address, signal), address, signal);
    try {
      // In one transaction with the query, so that even a very short limit of the role's does not stop it.
      const [, { rows }] = await connection.send(`SET LOCAL statement_timeout = 0; ${FACTS}`);
      connection.facts = postgresFacts(rows[0] as FactsRow);
      connection.snapshot = new PostgresSnapshot(
        (sql) => connection.send(sql),
        (statements) => connection.executeAll(statements),
        connection.facts,
      );
      return connection;
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  get isOpen(): boolean {
    return !this.client.connection.stream.destroyed && !this.watchdog.isLost;
  }

  get signal(): AbortSignal {
    return this.watchdog.signal;
  }

  set signal(signal: AbortSignal) {
    this.watchdog.signal = signal;
  }

  begin(options: SnapshotOptions): Promise<void> {
    this.types.forget();
    this.reportError = undefined;
    return this.snapshot.begin(options);
  }

  end(): Promise<void> {
    return this.snapshot.end();
  }

  async hold(targets: readonly SourceTarget[]): Promise<boolean> {
    await this.snapshot.touchAll(
      targets.filter((target) => !('query' in target)).map((target) => this.relationSql(target)),
    );
    return this.verify();
  }

  async shareSnapshot(others: readonly SourceConnection[]): Promise<boolean> {
    const snapshot = await this.snapshot.export();
    for (const other of others) {
      await other.end();
      await other.begin({ snapshot });
    }
    return true;
  }

  listTables(schema?: string, name?: string): Promise<SourceTable[]> {
    return this.catalog.tables(schema, name);
  }

  async inspect(target: SourceTarget): Promise<Description> {
    const relation = this.relationSql(target);
    if ('query' in target) {
      const columns = await this.resultColumns(target.query);
      return (await this.verify()) ? this.inspect(target) : { columns, stored: false };
    }
    const results = await this.snapshot.touch(relation, '*', relationQuery(relation)).catch(async (error: PgError) => {
      const granted = error.code === '42501' ? await this.rows<{ attname: string }>(GRANTED_COLUMNS, [relation]) : [];
      if (granted.length === 0) throw error;
      return this.snapshot.touch(
        relation,
        granted.map(({ attname }) => quote(attname)).join(', '),
        relationQuery(relation),
      );
    });
    // A view that is newer than the snapshot has no row in its catalog.
    const row = results.at(-1)!.rows.at(0) as RelationRow | undefined;
    if (!row?.intact && (await this.verify())) return this.inspect(target);
    const columns = await this.columnsOf(results[0].fields);
    if (!row) return { columns, stored: false };
    const stored = 'rpm'.includes(row.relkind) && !row.hides;
    return { columns, stored, hidesRows: row.hides, estimatedRows: row.estimate > 0 ? row.estimate : undefined };
  }

  async describe(target: SourceTarget): Promise<readonly SourceColumn[]> {
    return (await this.inspect(target)).columns;
  }

  /** The columns of a query, or undefined when the source lacks something that it uses. */
  async prepare(query: string, timeZone?: string): Promise<readonly SourceColumn[] | undefined> {
    try {
      return await this.resultColumns(query, timeZone);
    } catch (error) {
      if (error instanceof PgError && /^(42|0A|22)/.test(error.code)) return undefined;
      throw error;
    }
  }

  async clock(): Promise<readonly string[]> {
    return (await this.ask("SELECT clock_timestamp() AT TIME ZONE 'UTC', clock_timestamp()::timestamp"))[0];
  }

  async ask(sql: string): Promise<string[][]> {
    await this.snapshot.ready();
    const types = { getTypeParser: () => String };
    const { rows } = await this.query({ text: sql, rowMode: 'array', types, queryMode: 'extended' } as pg.QueryConfig);
    return (rows as (string | null)[][]).map((row) => row.map((cell) => cell ?? ''));
  }

  /** This and the next three are for a transaction that was begun with `opening`. */
  execute(statement: string): Promise<pg.QueryResult> {
    return this.query({ text: statement });
  }

  /** In one round trip. It gives the rows of all, as text. */
  executeAll(statements: readonly string[]): Promise<(string | null)[][]> {
    return this.watchdog.wait(() =>
      sendBatch(this.client, statements).catch((error) => Promise.reject(this.translate(error))),
    );
  }

  copyIn(sql: string, chunks: AsyncIterable<Buffer>): Promise<number> {
    return sendCopy(this.client, sql, chunks, this.watchdog, (error) => this.translate(error));
  }

  commit(): Promise<boolean> {
    return this.snapshot.commit();
  }

  quoteName(name: string): string {
    return quote(name);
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

  async *read(sql: string, columns: readonly ReadColumn[], options: ReadOptions = {}): AsyncGenerator<RowBatch> {
    await this.snapshot.ready(options.timeZone);
    this.snapshot.fixed = true;
    const cells = columns.map(cellCodec);
    const queue = (this.reading = new RowQueue(this.client.connection.stream, cells, options.asValues));
    this.client.query(rowReader(sql, cells, queue, (error) => this.translate(error)));
    try {
      yield* queue.read(this.watchdog, columns);
    } finally {
      if (!queue.ended) await this.close();
    }
  }

  async close(): Promise<void> {
    const { stream } = this.client.connection;
    if (stream.destroyed) return;
    if (this.watchdog.abandoned || this.reading?.ended === false) {
      // A closed socket alone would leave the source computing until it next writes.
      this.watchdog.abandoned = true;
      await cancelQuery(this.address, this.client);
    } else {
      // Once the source has closed its end, the login has a connection to spare again.
      const timer = setTimeout(() => stream.destroy(), GOODBYE_MS);
      await this.client.end().catch(() => {});
      clearTimeout(timer);
    }
    stream.destroy();
  }

  private async verify(): Promise<boolean> {
    const restarted = await this.snapshot.verify();
    if (restarted) this.types.forget();
    return restarted;
  }

  private async resultColumns(query: string, timeZone?: string): Promise<SourceColumn[]> {
    await this.snapshot.ready(timeZone);
    // The extended protocol takes one statement only.
    const text = `SELECT * FROM (${query}\n) AS t LIMIT 0`;
    const { fields } = await this.query({ text, queryMode: 'extended' } as pg.QueryConfig);
    return this.columnsOf(fields);
  }

  private async columnsOf(fields: readonly pg.FieldDef[]): Promise<SourceColumn[]> {
    const columns: SourceColumn[] = [];
    for (const { name, dataTypeID, dataTypeModifier } of fields) {
      columns.push({ name, ...(await this.types.columnType(dataTypeID, dataTypeModifier)) });
    }
    return columns;
  }

  private async rows<Shape>(text: string, values: unknown[]): Promise<Shape[]> {
    await this.snapshot.ready();
    return (await this.query({ text, values })).rows as Shape[];
  }

  private async send(text: string): Promise<pg.QueryResult[]> {
    return [await this.query({ text })].flat();
  }

  private query(config: pg.QueryConfig): Promise<pg.QueryResult> {
    return this.watchdog.wait(() => this.client.query(config).catch((error) => Promise.reject(this.translate(error))));
  }

  private translate(error: Error): Error {
    if (error instanceof PgError) return error;
    const fatal = !(error instanceof pg.DatabaseError) || /^(57P0|08|25P04)/.test(error.code ?? '08');
    if (fatal) return this.watchdog.lost(error.message);
    if (this.snapshot) this.snapshot.aborted = true;
    if (this.reportError) return this.reportError(error);
    return new PgError({ code: error.code! }, error.message, {
      detail: error.detail,
      hint: error.hint,
      where: `foreign server "${this.address.name}"`,
    });
  }
}
