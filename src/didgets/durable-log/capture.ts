import { esql, joinSql, tableSql, type EngineSql } from '../../engine/engine-sql.js';
import { physicalType, storageOf } from '../../engine/physical-type.js';
import { T } from '../../types/builtin-types.js';
import type { Field } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import type { Table } from '../catalog.js';
import type { ChangeSet, RowChange, Stage } from '../change-set.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../physical-names.js';
import { isPublished } from '../publications.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { Didget, TableDidget, TagDidget } from '../records.js';
import { rowsNamedBy } from '../write/apply-change.js';
import { heldValues, type WriteTarget } from '../write/write-context.js';
import { loggedFields, packRows, type LoggedRows, type Operation, type RowOperation } from './entry.js';
import type { Scope } from './slots.js';
import { bulkTable } from './tables.js';

/** Past any of these, a change's rows are copied within the engine. Bytes are often large, as in a file's chunks. */
const INLINE = { rows: 2048, rowsWithBytes: 16, bytes: 2 ** 20 };
/** Once a transaction holds this much, only small changes stay in its entry. */
const CROWDED = { after: 32 * 2 ** 20, bytes: 16 * 2 ** 10 };

type Insert = Extract<ChangeSet, { op: 'insert' }>;

export interface CaptureHost extends Pick<WriteTarget, 'rows' | 'apply' | 'newRowKeys'> {
  readonly catalog: RecordCatalog;
}

export interface Writers {
  /** Gives the scope that the writer must keep to. */
  enter(writer: LogCapture): Scope;
  leave(writer: LogCapture): void;
}

export type Captured = Pick<LogCapture, 'operations' | 'localState'>;

/** Rows to log: a query of them, and the rows themselves when they are in memory. */
interface Source {
  readonly count: number;
  readonly sql: () => EngineSql;
  readonly held?: () => Promise<Row[]> | Row[];
}

/** What one transaction will add to the durable log. */
export class LogCapture {
  readonly operations: Operation[] = [];
  /** Values of the local state that commit with it. */
  readonly localState = new Map<string, unknown>();
  /** Fixed at its first change. */
  scope: Scope | undefined;
  private inlineBytes = 0;

  constructor(
    private readonly host: () => CaptureHost,
    private readonly writers: Writers,
  ) {}

  /** Whether changes to this table's rows are logged. */
  wants(table: Table): boolean {
    if (table.record.subtype === 'temporary') return false;
    return this.currentScope().everything || this.needsOldRows(table);
  }

  needsOldRows(table: Table): boolean {
    return this.currentScope().published && isPublished(table, this.host().catalog);
  }

  /** `catalog` has the records. */
  put(records: readonly Didget[], catalog: RecordCatalog): void {
    const stored = records.filter((record) => !catalog.isTemporary(record));
    if (stored.length === 0 || !this.isOn()) return;
    this.operations.push({ op: 'put', records: stored.map(({ id }) => catalog.get(id)!) });
  }

  /** `catalog` still has the records. */
  removed(records: readonly Didget[], catalog: RecordCatalog): void {
    const ids = records.flatMap((record) => (catalog.isTemporary(record) ? [] : record.id));
    if (ids.length > 0 && this.isOn()) this.operations.push({ op: 'remove', ids });
  }

  async filled(tag: TagDidget, count: number): Promise<void> {
    const { catalog } = this.host();
    if (catalog.isTemporary(tag) || !this.isOn()) return;
    const table = catalog.require(tag.parent, 'table');
    const sql = (): EngineSql =>
      esql`SELECT ${ROW_KEY}, ${physicalColumn({ tag: tag.id })} FROM ${physicalTable(table)}`;
    const fields = loggedFields({ op: 'fill', tag }, catalog);
    const rows = this.currentScope().everything ? await this.keep(table, fields, { count, sql }) : [];
    this.operations.push({ op: 'fill', tag, rows });
  }

  /** Call it while the table still has the old rows. */
  async before(change: Exclude<ChangeSet, Insert>): Promise<void> {
    const table = this.current(change.table);
    if (change.op === 'truncate') return void this.operations.push({ op: 'truncate', table: table.id });
    const set = change.op === 'update' ? [...change.values.keys()] : undefined;
    if (set?.length === 0) return;
    const whole = this.needsOldRows(table);
    await this.add(table, { op: change.op, table: table.id, whole, set }, this.changedRows(change, table, whole));
  }

  /** Call it once the table has the new rows. */
  inserted(change: Insert, firstKey: number): Promise<void> {
    const table = this.current(change.table);
    const { rows, rowKey, values } = change;
    const drawn = `${ROW_KEY} >= ${firstKey} AND ${ROW_KEY} < ${firstKey + rows.rowCount}`;
    const from = (): EngineSql =>
      rowKey ? rowsNamedBy(table, rows, rowKey).sql : esql`${physicalTable(table.record)} WHERE ${drawn}`;
    const names = table.columns.map(({ number }) => values.get(number)!);
    const held = (): Row[] =>
      rowKey
        ? heldRows(rows, [rowKey, ...names])
        : heldRows(rows, names).map((row, at) => [BigInt(firstKey + at), ...row]);
    return this.add(
      table,
      { op: 'insert', table: table.id, whole: true, keyed: rowKey ? true : undefined },
      {
        count: rows.rowCount,
        sql: () => esql`SELECT ${wholeRow(table)} FROM ${from()}`,
        held: (rows.rows ?? rows.held) && held,
      },
    );
  }

  /** For a table whose rows were all replaced without a change set. */
  async loaded(table: Table): Promise<void> {
    if (!this.wants(table)) return;
    const name = physicalTable(table.record);
    const [[count]] = await this.host().rows(esql`SELECT count(*) FROM ${name}`, [T.int8]);
    const source = { count: Number(count), sql: (): EngineSql => esql`SELECT ${wholeRow(table)} FROM ${name}` };
    this.operations.push({ op: 'truncate', table: table.id });
    if (source.count > 0) await this.add(table, { op: 'insert', table: table.id, whole: true, keyed: true }, source);
  }

  end(): void {
    if (this.scope) this.writers.leave(this);
  }

  private currentScope(): Scope {
    return (this.scope ??= this.writers.enter(this));
  }

  private isOn(): boolean {
    const { published, everything } = this.currentScope();
    return published || everything;
  }

  /** A reader of the log knows the table by the records alone. */
  private current({ id }: Table): Table {
    return this.host().catalog.relation(id) as Table;
  }

  private changedRows(change: RowChange, table: Table, whole: boolean): Source {
    const { rows, rowKey, located } = change;
    const set = change.op === 'update' ? [...change.values.values()] : [];
    const isHeld = (rows.rows ?? rows.held) !== undefined;
    const old = whole ? table.columns.map(({ number }) => located?.get(number)) : [];
    if (old.every((name) => name !== undefined)) {
      const names = [rowKey, ...old, ...set];
      const sql = (): EngineSql => esql`SELECT ${names.join(', ')} FROM ${rows.sql}`;
      return { count: rows.rowCount, sql, held: isHeld ? () => heldRows(rows, names) : undefined };
    }

    const items = [
      `s.${rowKey}`,
      ...table.columns.map((column) => `o.${physicalColumn(column)}`),
      ...set.map((name) => `s.${name}`),
    ];
    const sql = (): EngineSql =>
      esql`SELECT ${items.join(', ')} FROM ${rows.sql} s JOIN ${physicalTable(table.record)} o ON o.${ROW_KEY} = s.${rowKey}`;
    const held = async (): Promise<Row[]> => {
      const types = [T.int8, ...table.columns.map(({ type }) => type)];
      const read = await this.host().rows(
        esql`SELECT ${wholeRow(table)} FROM ${rowsNamedBy(table, rows, rowKey).sql}`,
        types,
      );
      const byKey = new Map(read.map((row) => [row[0], row]));
      return heldRows(rows, [rowKey, ...set]).flatMap(([key, ...values]) =>
        byKey.has(key) ? [[...byKey.get(key)!, ...values]] : [],
      );
    };
    return { count: rows.rowCount, sql, held: isHeld ? held : undefined };
  }

  private async add(table: Table, operation: Omit<RowOperation, 'rows'>, source: Source): Promise<void> {
    const rows = await this.keep(table.record, loggedFields(operation, this.host().catalog), source);
    this.operations.push({ ...operation, rows });
  }

  private async keep(table: TableDidget, fields: readonly Field[], source: Source): Promise<LoggedRows> {
    const types = fields.map(({ type }) => type);
    const hasBytes = !source.held && types.some((type) => storageOf(type) === 'BLOB');
    if (source.count <= (hasBytes ? INLINE.rowsWithBytes : INLINE.rows)) {
      const rows = await (source.held?.() ?? this.host().rows(source.sql(), types));
      const bytes = sizeOf(rows);
      if (bytes <= (this.inlineBytes > CROWDED.after ? CROWDED.bytes : INLINE.bytes)) {
        this.inlineBytes += bytes;
        return packRows(rows);
      }
    }
    return this.keepInEngine(table, fields, source.sql());
  }

  /** The copy is part of the transaction's replay log, so it goes and comes back with the change itself. */
  private async keepInEngine(table: TableDidget, fields: readonly Field[], query: EngineSql): Promise<LoggedRows> {
    const host = this.host();
    const id = host.newRowKeys(1);
    const typed = fields.map(({ name, type }) => `CAST(${name} AS ${physicalType(type)}) AS ${name}`).join(', ');
    const names = fields.map(({ name }) => name).join(', ');
    await host.apply(table, esql`CREATE TABLE ${bulkTable(id)} AS SELECT ${typed} FROM (${query}) logged(${names})`);
    const measure = esql`SELECT count(*), CAST(${joinSql(fields.map(sizeSql), ' + ')} AS BIGINT)
      FROM ${tableSql({ kind: 'stored', name: bulkTable(id), table: table.id })}`;
    const [[count, bytes]] = await host.rows(measure, [T.int8, T.int8]);
    return { id, count: Number(count), bytes: Number(bytes) };
  }
}

const wholeRow = ({ columns }: Table): string => [ROW_KEY, ...columns.map(physicalColumn)].join(', ');

/** Some columns of a stage whose rows are in memory. */
function heldRows(stage: Stage, names: readonly string[]): Row[] {
  const columns = names.map((name) => heldValues(stage, name)!);
  return Array.from({ length: stage.rowCount }, (_, at) => columns.map((column) => column[at]));
}

/** Roughly, in bytes. */
function sizeOf(value: Value): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length + 4;
  return Array.isArray(value) ? (value as Value[]).reduce<number>((sum, item) => sum + sizeOf(item), 2) : 8;
}

/** The same for a whole column. */
function sizeSql({ name, type }: Field): string {
  const storage = storageOf(type);
  if (storage === 'BLOB') return `coalesce(sum(octet_length(${name})), 0)`;
  const varies = storage === 'VARCHAR' || storage === 'LIST' || storage === 'STRUCT';
  return varies ? `coalesce(sum(strlen(CAST(${name} AS VARCHAR))), 0)` : '8 * count(*)';
}
