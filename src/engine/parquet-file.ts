import { FairQueue } from '../scheduling/fair-queue.js';
import duckdb, { type Database } from '@duckdb/node-bindings';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { randomUUID } from 'node:crypto';
import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import { MAX_DECIMAL_DIGITS, type Field, type PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { EngineConnection } from './connection.js';
import { esql, type EngineSql } from './engine-sql.js';
import { quoteString } from './literal.js';
import { parquetColumns, quoteName, writtenColumn, type ParquetColumn, type ParquetField } from './parquet-types.js';
import { physicalType } from './physical-type.js';
import type { Batch, RowStream } from './rows.js';

export interface ParquetContents {
  readonly columns: readonly ParquetColumn[];
  readonly rowCount: number;
  /** Fields whose types are finer than the engine's, with what is kept of their values. */
  readonly inexact: readonly { readonly name: string; readonly keeps: string }[];
}

/** One Parquet file, read or written by an engine instance of its own that can reach no other file. */
export class ParquetFile {
  private readonly connection: EngineConnection;

  private constructor(
    private readonly database: Database,
    private readonly path: string,
  ) {
    this.connection = this.connect();
  }

  /** The path must have none of `*?[`, which the engine would read as a pattern. */
  static async open(given: string): Promise<ParquetFile> {
    const path = resolve(given);
    const config = duckdb.create_config();
    for (const setting of ['autoinstall_known_extensions', 'autoload_known_extensions']) {
      duckdb.set_config(config, setting, 'false');
    }
    duckdb.set_config(config, 'temp_directory', join(tmpdir(), `didgets-${randomUUID()}`));
    const file = new ParquetFile(await duckdb.open(':memory:', config), path);
    await file.connection.run(
      esql`SET TimeZone = 'UTC'; SET allowed_paths = [${quoteString(path)}]; SET enable_external_access = false`,
    );
    return file;
  }

  private connect(): EngineConnection {
    return new EngineConnection({ newHandle: () => duckdb.connect(this.database), admission: new FairQueue(1) });
  }

  private get source(): EngineSql {
    return esql`read_parquet(${quoteString(this.path)}, hive_partitioning = false)`;
  }

  /** Whether it has the old LZ4 codec, or byte-stream-split for other types than floats. The engine reads neither. */
  async needsPlainCopy(): Promise<boolean> {
    const isSplit = `contains(encodings, 'BYTE_STREAM_SPLIT') AND type NOT IN ('FLOAT', 'DOUBLE')`;
    return (await this.columnWhere(`compression = 'LZ4' OR ${isSplit}`)) !== undefined;
  }

  /** The first column with a chunk that passes `test`. A footer that cannot be read has none. */
  private async columnWhere(test: string): Promise<string | undefined> {
    // A failed read leaves its own connection in an aborted transaction.
    const fresh = this.connect();
    const found = await fresh
      .run(esql`SELECT path_in_schema FROM parquet_metadata(${quoteString(this.path)}) WHERE ${test} LIMIT 1`)
      .catch(() => undefined)
      .finally(() => fresh.close());
    return found?.rows([T.text]).at(0)?.[0] as string | undefined;
  }

  /** `spreads` says whether the struct at a path is to become a column for each of its fields. */
  async describe(spreads: (path: readonly string[]) => boolean): Promise<ParquetContents> {
    const fields = await this.fields();
    const count = async (test: string): Promise<number> =>
      Number((await this.connection.run(esql`SELECT count(*) FROM ${this.source} WHERE ${test}`)).rows([T.int8])[0][0]);
    const anyRow = async (test: string): Promise<boolean> => (await count(test)) > 0;
    const columns = await parquetColumns(fields, spreads, anyRow).catch(async (error: unknown) => {
      throw (await this.unreadable()) ?? error;
    });
    const coarsened = await this.connection.run(
      esql`SELECT name, precision > ${MAX_DECIMAL_DIGITS} IS TRUE FROM parquet_schema(${quoteString(this.path)})
       WHERE precision > ${MAX_DECIMAL_DIGITS} OR type = 'INT96' OR regexp_matches(logical_type, 'UTC=1.*NANOS=Nano')`,
    );
    const inexact = coarsened.rows([T.text, T.bool]).map(([name, isDecimal]) => ({
      name: name as string,
      keeps: isDecimal ? 'about 15 digits' : 'whole microseconds',
    }));
    return { columns, rowCount: await count('true'), inexact };
  }

  async *read(columns: readonly ParquetColumn[]): AsyncGenerator<Batch> {
    const list = columns.map(({ sql, type }) => `CAST(${sql} AS ${physicalType(type)})`).join(', ');
    const types = columns.map(({ type }) => type);
    const query = esql`SELECT ${list} FROM ${this.source}`;
    let stream: RowStream | undefined;
    try {
      stream = await this.connection.open(query, types);
      for (let batch = await stream.next(); batch; batch = await stream.next()) yield batch;
    } catch (error) {
      stream?.close();
      throw (await this.unreadable()) ?? error;
    } finally {
      stream?.close();
    }
  }

  /** Why the file's values cannot be read, if the fault is the file's. */
  private async unreadable(): Promise<PgError | undefined> {
    const column = await this.columnWhere(`compression = 'LZO'`);
    if (column !== undefined) {
      const message = `Parquet column ${JSON.stringify(column)} is compressed with the LZO codec, which cannot be read`;
      return new PgError('feature_not_supported', message, { hint: 'Write it again with Snappy or zstd compression.' });
    }
    const probe = await duckdb.connect(this.database);
    try {
      await duckdb.query(probe, esql`SELECT max(hash(COLUMNS(*))) FROM ${this.source}`.text);
      return undefined;
    } catch (error) {
      return damaged(error);
    } finally {
      duckdb.disconnect_sync(probe);
    }
  }

  /** `decimalOf` is asked after the last row for the decimal type, if any, of a numeric that is held as text. */
  async write(
    columns: readonly Field[],
    batches: AsyncIterable<readonly Row[]>,
    decimalOf: (column: number) => PgType | undefined,
  ): Promise<void> {
    const types = columns.map(({ type }) => type);
    await this.connection.run(
      esql`CREATE TEMP TABLE staged (${types.map((type, at) => `c${at} ${physicalType(type)}`).join()})`,
    );
    await this.connection.append('staged', async (appender) => {
      for await (const rows of batches) await appender.addRows(rows, types);
    });
    const list = columns.map(
      ({ name, type }, at) => `${writtenColumn(`c${at}`, type, decimalOf(at))} AS ${quoteName(name)}`,
    );
    await this.connection.run(
      esql`COPY (SELECT ${list.join(', ')} FROM staged) TO ${quoteString(this.path)} (FORMAT parquet, USE_TMP_FILE false)`,
    );
  }

  private async fields(): Promise<ParquetField[]> {
    const probe = await duckdb.connect(this.database);
    try {
      const result = await duckdb.query(probe, esql`SELECT * FROM ${this.source} LIMIT 0`.text);
      return Array.from({ length: duckdb.column_count(result) }, (_, at) => ({
        name: duckdb.column_name(result, at),
        type: duckdb.column_logical_type(result, at),
      }));
    } catch (error) {
      throw damaged(error);
    } finally {
      duckdb.disconnect_sync(probe);
    }
  }

  async close(): Promise<void> {
    await this.connection.close();
    duckdb.close_sync(this.database);
  }
}

function damaged(error: unknown): PgError {
  const reason = (error as Error).message
    .split('\n')[0]
    .replace(/^[\w ]*Error: /, '')
    .replace(/ ?(file )?['"]\/.*['"]/i, '');
  return new PgError('bad_copy_file_format', `the Parquet data cannot be read: ${reason}`);
}
