import { esql, EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import type { Field, PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Table } from '../catalog.js';
import type { ConstraintCompiler, Stage } from '../change-set.js';
import type { Transaction } from '../transaction.js';
import { shortName, FileStore } from './file-store.js';
import { storeRecords, type StoreTable } from './layout.js';

/** An explicit cast, which the planner supplies. */
export type Cast = (operand: Operand, to: PgType) => Operand;

export interface WriterTools {
  readonly transaction: Transaction;
  readonly rules: ConstraintCompiler;
  readonly cast: Cast;
  /** The transaction's start, as a timestamptz. */
  readonly now: bigint;
  readonly signal: AbortSignal;
}

export function fieldsOf(types: Readonly<Record<string, PgType>>): Field[] {
  return Object.entries(types).map(([name, type]) => ({ name, type }));
}

const KEY: Field = { name: 'row_key', type: T.int8 };

/** Changes the hidden tables by ordinary change sets. Its transaction has the write lock. */
export class FileStoreWriter extends FileStore {
  readonly transaction: Transaction;

  private constructor(
    readonly tools: WriterTools,
    role: number,
  ) {
    super(tools.transaction, role);
    this.transaction = tools.transaction;
  }

  static async open(tools: WriterTools, role: number): Promise<FileStoreWriter> {
    const writer = new FileStoreWriter(tools, role);
    if (!writer.exists) await tools.transaction.put(...storeRecords());
    return writer;
  }

  stage(sql: EngineSql, types: Readonly<Record<string, PgType>>): Promise<Stage> {
    return this.transaction.stage(sql, fieldsOf(types));
  }

  async first(sql: EngineSql, ...types: PgType[]): Promise<Row | undefined> {
    return (await this.transaction.rows(esql`SELECT * FROM (${sql}) LIMIT 1`, types)).at(0);
  }

  /** `source` gives the table's columns in order. */
  async insert(which: StoreTable | Table, source: EngineSql | readonly Row[]): Promise<number> {
    const table = this.resolve(which);
    const fields = this.valueFields(table.columns);
    const rows = await (source instanceof EngineSql
      ? this.transaction.stage(source, fields)
      : this.transaction.load(fields, () => [source]));
    return this.write({ table, op: 'insert', rows, values: this.values(table.columns) });
  }

  /** `sql` gives the row key and then the table's columns. */
  async insertKeyed(which: StoreTable | Table, sql: EngineSql): Promise<number> {
    const table = this.resolve(which);
    const rows = await this.transaction.stage(sql, [KEY, ...this.valueFields(table.columns)]);
    return this.write({ table, op: 'insert', rows, rowKey: KEY.name, values: this.values(table.columns) });
  }

  /** `sql` gives the row key and then the new values of the named columns. */
  async update(which: StoreTable | Table, names: readonly string[], sql: EngineSql): Promise<number> {
    const table = this.resolve(which);
    const columns = names.map((name) => table.columns.find((column) => shortName(column) === name)!);
    const rows = await this.transaction.stage(sql, [KEY, ...this.valueFields(columns)]);
    return this.write({ table, op: 'update', rows, rowKey: KEY.name, values: this.values(columns) });
  }

  /** `condition` reads `id` and the columns by their short names. */
  async delete(which: StoreTable | Table, condition: EngineSql): Promise<number> {
    const table = this.resolve(which);
    const rows = await this.transaction.stage(esql`SELECT id FROM ${this.rows(table)} WHERE ${condition}`, [KEY]);
    return this.write({ table, op: 'delete', rows, rowKey: KEY.name });
  }

  private async write(change: Parameters<Transaction['write']>[0][number] & { rows: Stage }): Promise<number> {
    if (change.rows.rowCount > 0) await this.transaction.write([change], this.tools.rules);
    return change.rows.rowCount;
  }

  private resolve(which: StoreTable | Table): Table {
    return typeof which === 'string' ? this.table(which) : which;
  }

  private valueFields(columns: Table['columns']): Field[] {
    return columns.map(({ number, type }) => ({ name: `v${number}`, type }));
  }

  private values(columns: Table['columns']): Map<number, string> {
    return new Map(columns.map(({ number }) => [number, `v${number}`]));
  }
}
