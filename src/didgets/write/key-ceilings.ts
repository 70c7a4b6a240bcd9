/**
 * For a unique column of whole numbers, a number that none of its values exceeds. New keys that rise from there, as
 * serial ids do, are known to be unique with no engine statement.
 *
 * A ceiling is measured on committed rows and then only raised, so it holds whatever is rolled back. Only the holder of
 * a table's lock reads or changes those of the table.
 */

import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { Value } from '../../types/value.js';
import type { Column, Table } from '../catalog.js';
import type { ChangeSet } from '../change-set.js';
import { physicalColumn, physicalTable } from '../physical-names.js';
import { heldValues, type WriteTarget } from './write-context.js';

type WholeNumber = number | bigint;

export class KeyCeilings {
  /** By table id, and then by column number. */
  private readonly tables = new Map<number, Map<number, WholeNumber>>();

  /** Whether new values of a column rise, from above all that it has. */
  async areAllNew(table: Table, column: Column, values: readonly Value[], target: WriteTarget): Promise<boolean> {
    if (!['int2', 'int4', 'int8'].includes(column.type.kind) || !rise(values)) return false;
    const known = this.tables.get(table.id)?.get(column.number);
    if (known !== undefined) return values[0] > known;

    const cell = physicalColumn(column);
    const higher = esql`FROM ${physicalTable(table.record)} WHERE ${cell} >= ${values[0]}`;
    if (table.record.subtype === 'temporary' || target.hasChangedRowsOf(table.id))
      return values.length > 1 && (await target.rows(esql`SELECT 1 ${higher} LIMIT 1`, [])).length === 0;

    const [[highest]] = await target.rows(esql`SELECT CAST(max(${cell}) AS BIGINT) ${higher}`, [T.int8]);
    const ceilings = this.tables.get(table.id) ?? new Map<number, WholeNumber>();
    this.tables.set(table.id, ceilings.set(column.number, (highest as bigint | null) ?? BigInt(values[0]) - 1n));
    return highest === null;
  }

  /** Every statement that changes a table does this, so one that knows nothing of ceilings cannot leave a wrong one. */
  forget(table: number): void {
    this.tables.delete(table);
  }

  /** Raises the ceilings to cover a change that `apply` makes. A column whose new values are not at hand loses its own. */
  async keepThrough(change: ChangeSet | { readonly table: Table }, apply: () => Promise<void>): Promise<void> {
    const ceilings = this.tables.get(change.table.id);
    await apply();
    if (!ceilings) return;
    for (const [number, ceiling] of ceilings) {
      if (!('values' in change) || !change.values.has(number)) continue;
      const values = heldValues(change.rows, change.values.get(number)!) as (WholeNumber | null)[] | undefined;
      if (values) ceilings.set(number, values.reduce<WholeNumber>(higherOf, ceiling));
      else ceilings.delete(number);
    }
    this.tables.set(change.table.id, ceilings);
  }
}

function rise(values: readonly Value[]): values is readonly WholeNumber[] {
  return values.every((value, at) => value !== null && (at === 0 || value > values[at - 1]!));
}

function higherOf(ceiling: WholeNumber, value: WholeNumber | null): WholeNumber {
  return value !== null && value > ceiling ? value : ceiling;
}
