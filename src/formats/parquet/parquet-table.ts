import { ParquetFile } from '../../engine/parquet-file.js';
import type { ParquetColumn } from '../../engine/parquet-types.js';
import { yieldIfDue } from '../../scheduling/time-slice.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { BatchBuilder, CellKind, type CellBatch } from '../cells.js';
import type { ColumnRules } from '../column-rules.js';
import type { FileTable, Survey } from '../file-table.js';
import { shown, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import { ScratchFolder } from '../sources/scratch-folder.js';
import { ColumnStatistics } from '../values/column-statistics.js';

const ROWS_A_LOOK = 256;

/** A Parquet file states its types, so nothing is inferred. Its lines are its row numbers. It is open only while it is read. */
export class ParquetTable implements FileTable {
  private columns: readonly ParquetColumn[] = [];
  private readonly scratch = new ScratchFolder();

  constructor(
    private path: string,
    private readonly options: ReadOptions,
    private readonly rules: ColumnRules,
    private readonly notify: Notify,
  ) {}

  async survey(): Promise<Survey> {
    const { rules } = this;
    const spreads = (path: readonly string[]): boolean =>
      this.options.nested !== 'jsonb' && !rules.typeOf(path.join('_'));
    const file = await this.openReadable();
    const { columns, rowCount, inexact } = await file.describe(spreads).finally(() => file.close());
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
    const file = await ParquetFile.open(this.path);
    let line = 0;
    try {
      for await (const batch of file.read(this.columns)) {
        const writers = kinds.map((_, column) => batch.cellWriter(column, 'text', DEFAULT_FORMAT));
        for (let row = 0; row < batch.rowCount; row++) {
          for (let column = 0; column < kinds.length; column++) builder.written(writers[column], row, kinds[column]);
          builder.endRow(++line);
          if (line % ROWS_A_LOOK === 0) await yieldIfDue();
        }
        yield builder.take();
      }
    } finally {
      await file.close();
    }
  }

  close(): Promise<void> {
    return this.scratch.remove();
  }

  /** Goes over to a copy of the file, if the engine cannot read it as it is. */
  private async openReadable(): Promise<ParquetFile> {
    const file = await ParquetFile.open(this.path);
    if (!(await file.needsPlainCopy())) return file;
    await file.close();
    const { readableCopy } = await import('./readable-copy.js');
    this.path = await readableCopy(this.path, this.scratch);
    return ParquetFile.open(this.path);
  }
}
