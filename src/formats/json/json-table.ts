import { joinArray } from '../../types/array-text.js';
import { T } from '../../types/builtin-types.js';
import { printJsonb, type Json, type JsonObject } from '../../types/json/json-value.js';
import { freeName } from '../../types/local-names.js';
import { PgError } from '../../types/pg-error.js';
import { BatchBuilder, CellKind, type CellBatch, type RowProblem } from '../cells.js';
import type { ColumnRules } from '../column-rules.js';
import { MAX_COLUMNS, type FileTable, type Survey } from '../file-table.js';
import { badFile, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import type { TextFile } from '../text/text-file.js';
import { findRecords, recordsOf, type FileRecord, type RecordPlace } from './json-records.js';
import { scalarKind, scalarText, Shape } from './json-shape.js';
import { RecordParser } from './record-parser.js';

interface JsonColumn {
  readonly shape: Shape;
  readonly asJson: boolean;
}

/** The records of a JSON or JSON Lines file as rows: arrays become 3D columns, and objects columns or jsonb. */
export class JsonTable implements FileTable {
  private place: RecordPlace = 'values';
  private columns: JsonColumn[] = [];
  private named = false;
  private readonly parser: RecordParser;

  constructor(
    private readonly file: TextFile,
    private readonly options: ReadOptions,
    private readonly rules: ColumnRules,
    private readonly notify: Notify,
  ) {
    this.parser = new RecordParser(options.verbatim === true, notify);
  }

  async survey(): Promise<Survey> {
    const { rules, options } = this;
    this.place = await findRecords(this.file, options, this.notify);
    const root = new Shape([], {
      nulls: options.nulls ?? [],
      separatorOf: (path) => rules.separatorOf(path.join('_')),
    });
    let rowCount = 0;
    let firstProblem: string | undefined;
    for await (const found of recordsOf(this.file, this.place, this.parser)) {
      const { line } = found;
      const record = this.parse(found);
      if (record instanceof Map) root.add(record, line);
      else firstProblem ??= `line ${line}: ${record.message}`;
      if (record instanceof Map) rowCount++;
      if (root.members.size > MAX_COLUMNS) throw badFile(`the records have more than ${MAX_COLUMNS} different keys`);
    }
    if (root.members.size === 0 && firstProblem) throw badFile(firstProblem);
    this.columns = [...root.members.values()].flatMap((shape) => this.columnsOf(shape));
    const headings = this.columns.map(({ shape }) => shape.path.join('_'));
    const columns = rules.names(headings).map((name, position) => {
      const { shape, asJson } = this.columns[position];
      const { evidence, separator } = shape;
      const many = !asJson && (shape.hasArrays || separator !== undefined);
      return {
        name,
        heading: headings[position],
        position,
        evidence,
        separator,
        many,
        declared: asJson ? T.jsonb : undefined,
      };
    });
    return { columns, rowCount, named: this.named || rowCount === 0 };
  }

  async *batches(): AsyncGenerator<CellBatch> {
    const builder = new BatchBuilder();
    for await (const found of recordsOf(this.file, this.place, this.parser)) {
      const { line } = found;
      const record = this.parse(found);
      if (record instanceof Map) for (const column of this.columns) this.addCell(builder, record, column);
      else builder.cell(found.content as string, CellKind.string);
      builder.endRow(line, record instanceof Map ? undefined : record);
      if (builder.isFull) yield builder.take();
    }
    yield builder.take();
  }

  private columnsOf(shape: Shape): JsonColumn[] {
    const wanted = this.rules.typeOf(shape.path.join('_'));
    const spread = shape.isGroup && !wanted && this.options.nested !== 'jsonb';
    if (spread) return [...shape.members.values()].flatMap((member) => this.columnsOf(member));
    return [{ shape, asJson: shape.needsJson || wanted?.kind === 'jsonb' || wanted?.kind === 'json' }];
  }

  private parse({ content, key, line }: FileRecord): JsonObject | RowProblem {
    try {
      const members = this.membersOf(typeof content === 'string' ? this.parser.parse(content, line) : content);
      if (key === undefined) return members;
      return new Map([[freeName('key', (name) => members.has(name)), key], ...members]);
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      return { message: `invalid JSON: ${(error.fields.detail ?? error.message).slice(0, 120)}` };
    }
  }

  /** A record that is an array has the file's column names or numbered ones, and a scalar has the column `value`. */
  private membersOf(value: Json): JsonObject {
    const names = typeof this.place === 'string' ? undefined : this.place.names;
    this.named ||= value instanceof Map || names !== undefined;
    if (value instanceof Map) return value;
    if (value === null) return new Map();
    if (!Array.isArray(value)) return new Map([['value', value]]);
    const members: JsonObject = new Map();
    for (const [at, item] of value.entries()) {
      const name = names?.[at] || `column_${at + 1}`;
      members.set(members.has(name) ? freeName(name, (taken) => members.has(taken)) : name, item);
    }
    return members;
  }

  private addCell(builder: BatchBuilder, record: JsonObject, { shape, asJson }: JsonColumn): void {
    let value: Json = record;
    for (const key of shape.path) value = value instanceof Map ? (value.get(key) ?? null) : null;
    if (value === null || (typeof value === 'string' && this.options.nulls?.includes(value)))
      builder.cell('', CellKind.empty);
    else if (asJson) builder.cell(printJsonb(value), CellKind.string);
    else if (!Array.isArray(value)) builder.cell(scalarText(value), scalarKind(value));
    else builder.cell(joinArray(value.map((item) => (item === null ? null : scalarText(item)))), CellKind.list);
  }
}
