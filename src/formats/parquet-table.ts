import { ParquetFile } from '../engine/parquet-file.js';
import type { ParquetColumn } from '../engine/parquet-types.js';
import { DEFAULT_FORMAT } from '../types/format-context.js';
import { BatchBuilder, CellKind, type CellBatch } from './cells.js';
import type { ColumnRules } from './column-rules.js';
import type { FileTable, Survey } from './file-table.js';
import { shown, type Notify } from './messages.js';
import type { ReadOptions } from './options.js';
import { ColumnStatistics } from './values/column-statistics.js';

/** A Parquet file states its types, so nothing is inferred. Its lines are its row numbers. */
export class ParquetTable implements FileTable {
  private columns: readonly ParquetColumn[] = [];

  private constructor(
    private readonly file: ParquetFile,
    private readonly options: ReadOptions,
    private readonly rules: ColumnRules,
    private readonly notify: Notify,
  ) {}

  static async open(path: string, options: ReadOptions, rules: ColumnRules, notify: Notify): Promise<ParquetTable> {
    return new ParquetTable(await ParquetFile.open(path), options, rules, notify);
  }

  async survey(): Promise<Survey> {
    const { rules } = this;
    const { columns, rowCount, inexact } = await this.file.describe(
      (path) => this.options.nested !== 'jsonb' && !rules.typeOf(path.join('_')),
    );
    this.columns = columns;
    for (const { name, keeps } of inexact) this.notify(`the values of field ${shown(name)} are read to ${keeps} only`);
    const headings = columns.map(({ path }) => path.join('_'));
    const surveyed = rules.names(headings).map((name, position) => {
      const { type } = columns[position];
      const separator = rules.separatorOf(name);
      const many = separator !== undefined || type.element !== undefined;
      return {
        name,
        heading: headings[position],
        position,
        evidence: new ColumnStatistics(),
        declared: type,
        many,
        separator,
      };
    });
    return { columns: surveyed, rowCount, named: true };
  }

  async *batches(): AsyncGenerator<CellBatch> {
    const kinds = this.columns.map(({ type }) =>
      type.element ? CellKind.list : type.category === 'N' ? CellKind.number : CellKind.string,
    );
    const builder = new BatchBuilder();
    const stream = await this.file.read(this.columns);
    let line = 0;
    try {
      for (let batch = await stream.next(); batch; batch = await stream.next()) {
        const writers = kinds.map((_, column) => batch.cellWriter(column, 'text', DEFAULT_FORMAT));
        for (let row = 0; row < batch.rowCount; row++) {
          for (let column = 0; column < kinds.length; column++) builder.written(writers[column], row, kinds[column]);
          builder.endRow(++line);
        }
        if (builder.isFull) yield builder.take();
      }
      yield builder.take();
    } finally {
      stream.close();
    }
  }

  close(): Promise<void> {
    return this.file.close();
  }
}
