import type { Row } from '../../types/value.js';
import type { ChangeSet, Stage } from '../change-set.js';
import { rowKeyOf } from './table-changes.js';

/** The rows that a change leaves, without a look at the table. Each is undefined unless the stage holds its rows in memory. */

type Change<Op> = Extract<ChangeSet, { op: Op }>;

const positionIn = ({ columns }: Stage, name: string | undefined): number =>
  columns.findIndex((column) => column.name === name);

/** For each column of the table, where its new value stands in the stage, or -1. */
function sources({ table, rows, values }: Change<'insert' | 'update'>): number[] {
  return table.columns.map(({ number }) => positionIn(rows, values.get(number)));
}

export function insertedImages(change: Change<'insert'>, firstKey: number): Row[] | undefined {
  const places = sources(change);
  return change.rows.rows?.map((row, at) => [...places.map((place) => row[place] ?? null), BigInt(firstKey + at)]);
}

export function updatedImages(change: Change<'update'>, old: readonly Row[]): Row[] | undefined {
  if (!change.rows.rows) return undefined;
  const [places, key] = [sources(change), positionIn(change.rows, change.rowKey)];
  const staged = new Map(change.rows.rows.map((row) => [row[key], row]));
  return old.map((image) => {
    const row = staged.get(rowKeyOf(image))!;
    return image.map((value, at) => ((places[at] ?? -1) < 0 ? value : (row[places[at]] ?? null)));
  });
}
