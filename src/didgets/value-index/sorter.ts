import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { storageOf } from '../../engine/physical-type.js';
import { T } from '../../types/builtin-types.js';
import type { Column, Table } from '../catalog.js';
import { addMemberColumns } from '../member-columns/choose-members.js';
import { followsLog } from '../following.js';
import { physicalColumn, physicalValueIndex, physicalTable, ROW_KEY } from '../physical-names.js';
import type { SortedRun } from '../records.js';
import type { WriteTarget } from '../write/write-context.js';
import { windowOffset } from './text-window.js';
import { is3D, keepsValueIndex, pairsByKey, indexRows, tagOf, VALUE, valueTypeOf } from './value-index.js';

/** The most rows that a 3D column's unsorted delta holds. Columns that are quicker to scan have longer ones. */
export const DELTA_ROWS = 4096;
/** A new run takes in the runs before it while they are at most this many times its size, so runs stay few. */
const MERGE_RATIO = 4;
/** The share of out-of-order pairs at which a value index is sorted anew. */
const MOST_OUT_OF_ORDER = 1 / 32;
const SAMPLE_ROWS = 200;

/** Decides, at each commit, which value indexes to make, extend, sort anew or drop. One serves a pod. */
export class IndexSorter {
  /** Rows changed since each table was last reviewed. A table that is missing has not been reviewed in this run. */
  private readonly changed = new Map<number, number>();

  constructor(private readonly tailRows = DELTA_ROWS) {}

  /** `changedRows` is Infinity after DDL. Most small commits only add to a count. */
  async beforeCommit(table: Table, changedRows: number, target: WriteTarget): Promise<void> {
    if (table.record.storedOn) return;
    const changed = (this.changed.get(table.id) ?? Infinity) + changedRows;
    const due = changed >= this.tailRows / 4;
    for (const column of due ? table.columns : []) {
      const tag = tagOf(target.catalog, column);
      if (keepsValueIndex(table, column)) await this.review(table, column, target);
      else if (tag.byValue) await target.setValueIndex(tag, undefined);
    }
    if (due) await addMemberColumns(table, changedRows, target);
    this.changed.set(table.id, due ? 0 : changed);
  }

  private async review(table: Table, column: Column, target: WriteTarget): Promise<void> {
    const tag = tagOf(target.catalog, column);
    const { byValue } = tag;
    // A follower appends each updated row, which spoils the order. But an index would cost each batch another scan.
    const isFollowedKey = followsLog(table.record) && table.record.following!.key?.includes(column.number);
    if (byValue?.inOrder && isFollowedKey) return;
    const kept = [...(byValue?.runs ?? [])];
    const limit = this.tailRows * (is3D(column) ? 1 : ['VARCHAR', 'BLOB'].includes(storageOf(column.type)) ? 4 : 16);
    const delta = await rowsAfter(kept.at(-1), table, target);
    const outOfOrder = byValue && !byValue.inOrder ? await countOutOfOrder(physicalValueIndex(tag), target) : 0;
    if (outOfOrder > Math.max(limit, (kept[0]?.rows ?? 0) * MOST_OUT_OF_ORDER)) kept.length = 0;
    else if (delta.rows < limit) return;
    for (let { rows } = delta; kept.length > 0 && kept.at(-1)!.rows <= rows * MERGE_RATIO;) rows += kept.pop()!.rows;

    const last = kept.at(-1);
    if (!last) return this.sortWhole(table, column, target);
    if (byValue!.inOrder) return;
    const index = physicalValueIndex(tag);
    const newer = `${ROW_KEY} > ${last.upTo}`;
    const run = await rowsAfter(last, table, target);
    const sorted = esql`INSERT INTO ${index} ${indexRows(pairsByKey(table, column, newer), false, byValue!.window)}`;
    await target.apply(table.record, esql`DELETE FROM ${index} WHERE ${newer};\n${sorted}`);
    await target.setValueIndex(tag, { ...byValue!, runs: [...kept, run] });
  }

  private async sortWhole(table: Table, column: Column, target: WriteTarget): Promise<void> {
    await target.setValueIndex(tagOf(target.catalog, column), undefined);
    const tag = tagOf(target.catalog, column);
    const run = await rowsAfter(undefined, table, target);
    if (run.rows === 0) return;
    const window = await chooseWindow(table, column, run.rows, target);
    if (!is3D(column) && window === undefined && (await this.isInOrder(table, column, target))) {
      return target.setValueIndex(tag, { runs: [run], inOrder: true, rowsPerValue: 1 });
    }
    const index = physicalValueIndex(tag);
    await target.apply(
      table.record,
      esql`CREATE TABLE ${index} AS ${indexRows(pairsByKey(table, column, 'true'), false, window)}`,
    );
    const [[shared]] = await target.rows(
      esql`SELECT CAST(count(*) / greatest(approx_count_distinct(${VALUE}), 1) AS DOUBLE) FROM ${index}`,
      [T.float8],
    );
    await target.setValueIndex(tag, { runs: [run], window, rowsPerValue: Math.max(1, Math.round(shared as number)) });
  }

  /** Whether values rise with the rows, as serial ids and times do. The engine then skips to a value with no help. */
  private async isInOrder(table: Table, column: Column, target: WriteTarget): Promise<boolean> {
    const cell = physicalColumn(column);
    const [[inOrder]] = await target.rows(
      esql`SELECT avg(CAST(low < earlier AS INTEGER)) <= 0.05 FROM (
         SELECT min(${cell}) AS low,
                max(max(${cell})) OVER (ORDER BY block ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) AS earlier
         FROM (SELECT ${cell}, rowid // ${Math.ceil(this.tailRows / 2)} AS block FROM ${physicalTable(table.record)})
         GROUP BY block)`,
      [T.bool],
    );
    return inOrder === true;
  }
}

async function chooseWindow(
  table: Table,
  column: Column,
  rows: number,
  target: WriteTarget,
): Promise<number | undefined> {
  if (storageOf(valueTypeOf(column)) !== 'VARCHAR') return undefined;
  const sampled = pairsByKey(table, column, `hash(${ROW_KEY}) % ${Math.ceil(rows / SAMPLE_ROWS)} = 0`);
  const sample = await target.rows(
    esql`SELECT left(${VALUE}, 200) FROM (${sampled}) ORDER BY 1 LIMIT ${SAMPLE_ROWS * 50}`,
    [T.text],
  );
  return windowOffset(sample.flat() as string[]);
}

async function rowsAfter(run: SortedRun | undefined, table: Table, target: WriteTarget): Promise<SortedRun> {
  const [[upTo, rows]] = await target.rows(
    esql`SELECT max(${ROW_KEY}), count(*) FROM ${physicalTable(table.record)} WHERE ${ROW_KEY} > ${run?.upTo ?? 0}`,
    [T.int8, T.int8],
  );
  return { upTo: Number(upTo), rows: Number(rows) };
}

async function countOutOfOrder(index: EngineSql, target: WriteTarget): Promise<number> {
  return Number((await target.rows(esql`SELECT count(*) FROM ${index} WHERE stray = true`, [T.int8]))[0][0]);
}
