import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { Row } from '../../types/value.js';
import { isTable, type Table } from '../catalog.js';
import type { ChangeSet, Stage } from '../change-set.js';
import { physicalTable } from '../physical-names.js';
import type { Transaction } from '../transaction.js';
import { allRows, rowsNamedBy } from '../write/apply-change.js';
import { netChanges, type History } from './net-changes.js';
import { insertedImages, updatedImages } from './new-images.js';
import { FEW_ROWS, imageColumns, imageList, rowKeyOf, type TableChanges } from './table-changes.js';

export interface LogHost extends Pick<Transaction, 'catalog' | 'rows' | 'stage' | 'load'> {
  /** Makes a stage last as long as the changes that follow it. */
  keep(stage: Stage): Promise<void>;
}

type Entry = {
  readonly table: number;
  /** The rows that the change left in place of the old ones, when its stage had them in memory. */
  readonly after?: { readonly shape: string; readonly rows: readonly Row[] };
} & (
  | { readonly kind: 'inserted'; readonly firstKey: number; readonly count: number }
  | { readonly kind: 'old rows'; readonly shape: string; readonly rows: readonly Row[] }
  | { readonly kind: 'old stage'; readonly shape: string; readonly stage: Stage }
  | { readonly kind: 'unknown' }
);

const shapeOf = (table: Table): string =>
  JSON.stringify(table.columns.map(({ tag, type }) => [tag, type.oid, type.typmod, type.form]));

/**
 * What one transaction has done to the rows of stored tables. For an observed table it keeps the rows as they were
 * before each change; the table itself has them as they are. For any other it notes only that there was a change.
 */
export class ChangeLog {
  /** Observes every table from now on. */
  observesAll = false;

  private readonly entries: Entry[] = [];
  private readonly known = new Map<number, { since: number; shape: string; changes: TableChanges }>();

  constructor(
    private readonly host: LogHost,
    private readonly isObserved: (table: Table) => boolean,
  ) {}

  /** A place in the log, for `since` and `cutTo`. */
  get mark(): number {
    return this.entries.length;
  }

  cutTo(mark: number): void {
    this.entries.length = mark;
    this.known.clear();
  }

  /** The write path calls this just before it applies a change. */
  async before(change: Exclude<ChangeSet, { op: 'insert' }>): Promise<void> {
    const { table } = change;
    if (table.record.subtype === 'temporary') return;
    if (!this.observes(table)) return this.rewrote(table.id);
    const old = change.op === 'truncate' ? allRows(table) : rowsNamedBy(table, change.rows, change.rowKey);
    const sql = esql`SELECT ${imageList(table)} FROM ${old.sql}`;
    const columns = imageColumns(table);
    const place = { table: table.id, shape: shapeOf(table) };
    const few = change.op === 'truncate' ? await this.isSmall(table) : old.count <= FEW_ROWS;
    if (few) {
      const types = columns.map(({ type }) => type);
      const rows = await this.host.rows(sql, types);
      const after = change.op === 'update' ? updatedImages(change, rows) : [];
      return this.add({ ...place, kind: 'old rows', rows, after: after && { shape: place.shape, rows: after } });
    }
    const stage = await this.host.stage(sql, columns);
    await this.host.keep(stage);
    this.add({ ...place, kind: 'old stage', stage });
  }

  inserted(change: Extract<ChangeSet, { op: 'insert' }>, firstKey: number): void {
    const { table } = change;
    if (table.record.subtype === 'temporary') return;
    const rows = this.observes(table) ? insertedImages(change, firstKey) : undefined;
    const after = rows && { shape: shapeOf(table), rows };
    this.add({ table: table.id, kind: 'inserted', firstKey, count: change.rows.rowCount, after });
  }

  /** Notes a change whose old rows were not kept. */
  rewrote(table: number): void {
    this.add({ table, kind: 'unknown' });
  }

  /** The tables that were written and still exist, in the order of their first change. */
  tables(since = 0): Table[] {
    const ids = new Set(this.entries.slice(since).map(({ table }) => table));
    return [...ids].flatMap((id) => {
      const table = this.host.catalog.relation(id);
      return table && isTable(table) && table.record.subtype !== 'temporary' ? [table] : [];
    });
  }

  /** Undefined when the old rows are not known: nobody observed the table in time, or its columns were changed. */
  async changesTo(table: Table, since = 0): Promise<TableChanges | undefined> {
    const shape = shapeOf(table);
    const last = this.known.get(table.id);
    if (last?.since === since && last.shape === shape) return { ...last.changes, table };
    const history = this.historyOf(table.id, shape, since);
    const changes = history && (await netChanges(table, history, this.host));
    if (changes?.rows) this.known.set(table.id, { since, shape, changes });
    return changes;
  }

  /** The first place from `since` on at which a table's rows are changed and not just rewritten. */
  afterRewrites(table: Table, since: number): number {
    const at = this.entries.findIndex(
      (entry, index) => index >= since && entry.table === table.id && entry.kind !== 'unknown',
    );
    return at < 0 ? this.mark : at;
  }

  private historyOf(table: number, shape: string, since: number): History | undefined {
    const history: History = { old: [], inserted: 0, latest: new Map() };
    for (const entry of this.entries.slice(since)) {
      if (entry.table !== table) continue;
      if (entry.after?.shape !== shape) history.latest = undefined;
      if (entry.kind === 'old rows') for (const image of entry.rows) history.latest?.delete(rowKeyOf(image));
      for (const image of entry.after?.rows ?? []) history.latest?.set(rowKeyOf(image), image);
      if (entry.kind === 'inserted') {
        history.firstKey ??= BigInt(entry.firstKey);
        history.inserted += entry.count;
      } else if (entry.kind === 'unknown' || entry.shape !== shape) {
        return undefined;
      } else {
        history.old.push(entry.kind === 'old rows' ? entry.rows : entry.stage);
      }
    }
    return history;
  }

  observes(table: Table): boolean {
    return this.observesAll || this.isObserved(table);
  }

  private async isSmall(table: Table): Promise<boolean> {
    const beyond = esql`SELECT true FROM ${physicalTable(table.record)} LIMIT 1 OFFSET ${FEW_ROWS}`;
    return (await this.host.rows(beyond, [T.bool])).length === 0;
  }

  private add(entry: Entry): void {
    this.entries.push(entry);
    this.known.delete(entry.table);
  }
}
