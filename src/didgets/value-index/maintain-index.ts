import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import type { Value } from '../../types/value.js';
import type { ChangeSet } from '../change-set.js';
import { physicalColumn, physicalTable, ROW_KEY, rowKeyTest } from '../physical-names.js';
import { stagedValues, type WriteTarget } from '../write/write-context.js';
import { hintOf, windowTest } from './text-window.js';
import {
  is3D,
  pairsOfCells,
  rowsIn,
  sideRows,
  valueIndexesOf,
  tagOf,
  VALUE,
  valueTypeOf,
  type Side,
} from './value-index.js';

type Insert = Extract<ChangeSet, { op: 'insert' }>;
type RowChange = Extract<ChangeSet, { op: 'update' | 'delete' }>;

/** When one statement changes more than this share of the rows, sorting the side anew costs less than mending it. */
const MOST_MENDED = 1 / 4;
/** Up to this many pairs are removed one by one, each found by its value. More take one scan of the side's keys. */
const FEW_PAIRS = 12;

/** Makes the value indexes follow a change. Call it while the by-key side still has the old rows. */
export async function maintainValueIndexes(change: ChangeSet, target: WriteTarget): Promise<void> {
  const { table } = change;
  target.countChanged(table.id, change.op === 'truncate' ? 0 : change.rows.rowCount);
  // New row keys are the highest yet, so their rows are in the tail.
  if (change.op === 'insert' && !change.rowKey) return;
  const touched = table.columns.filter(({ number }) => change.op !== 'update' || change.values.has(number));
  for (const column of touched) {
    const tag = tagOf(target.catalog, column);
    if (!tag.byValue) continue;
    if (change.op === 'truncate' || change.rows.rowCount > rowsIn(tag.byValue) * MOST_MENDED)
      await target.setSide(tag, undefined);
  }
  if (change.op === 'truncate') return;
  const sides = valueIndexesOf(target.catalog, table).filter(({ column }) => touched.includes(column));
  if (sides.length === 0) return;
  const statements = await mend(change, sides, target);
  if (statements.length > 0) await target.apply(table.record, joinSql(statements, ';\n'));
}

async function mend(change: Insert | RowChange, sides: readonly Side[], target: WriteTarget): Promise<EngineSql[]> {
  if (change.op === 'insert') return sides.map((side) => addOutOfOrder(change, side));
  return change.rows.rows
    ? maintainFewRows(change, sides, target)
    : sides.flatMap((side) => maintainManyRows(change, side));
}

function maintainManyRows(change: RowChange, side: Side): EngineSql[] {
  const remove = esql`DELETE FROM ${side.sql} WHERE ${ROW_KEY} IN (SELECT ${change.rowKey} FROM ${change.rows.sql})`;
  return change.op === 'delete' ? [remove] : [remove, addOutOfOrder(change, side)];
}

function addOutOfOrder({ rows, rowKey, values }: Extract<ChangeSet, { values: unknown }>, side: Side): EngineSql {
  const { sql, column, upTo } = side;
  const pairs = pairsOfCells(
    column,
    values.get(column.number)!,
    rowKey!,
    esql`${rows.sql} WHERE ${rowKey!} <= ${upTo}`,
  );
  return esql`INSERT INTO ${sql} ${sideRows(pairs, true, side.window)}`;
}

/** Reads the old cells, so that only the values that a row loses or gains are touched. */
async function maintainFewRows(change: RowChange, sides: readonly Side[], target: WriteTarget): Promise<EngineSql[]> {
  const keys = stagedValues(change.rows, change.rowKey)!.map(Number);
  const sorted = keys.filter((key) => sides.some(({ upTo }) => key <= upTo));
  if (sorted.length === 0) return [];
  const columns = sides.map(({ column }) => column);
  const oldRows = await target.rows(
    esql`SELECT ${ROW_KEY}, ${columns.map(physicalColumn).join(', ')} FROM ${physicalTable(change.table.record)}
     WHERE ${rowKeyTest(ROW_KEY, sorted)}`,
    [T.int8, ...columns.map(({ type }) => type)],
  );
  return sides.flatMap((side, at) => {
    const newCells = change.op === 'update' && stagedValues(change.rows, change.values.get(side.column.number)!);
    const removals: EngineSql[] = [];
    const additions: EngineSql[] = [];
    for (const row of oldRows) {
      const key = Number(row[0]);
      if (key > side.upTo) continue;
      const before = valuesIn(row[at + 1], side);
      const after = newCells ? valuesIn(newCells[keys.indexOf(key)], side) : [];
      const constant = (value: Value): EngineSql => literal(value, valueTypeOf(side.column));
      if (joinSql(before.map(constant)).equals(joinSql(after.map(constant)))) continue;
      for (const value of before) {
        removals.push(
          esql`${ROW_KEY} = ${key} AND ${VALUE} = ${constant(value)} AND ${windowTest(side.window, hintOf([value]))}`,
        );
      }
      for (const value of after) additions.push(esql`(${constant(value)}, ${key})`);
    }
    if (removals.length > FEW_PAIRS) return maintainManyRows(change, side);
    const statements = removals.map((pair) => esql`DELETE FROM ${side.sql} WHERE ${pair}`);
    if (additions.length === 0) return statements;
    const added = esql`SELECT * FROM (VALUES ${joinSql(additions)}) added(${VALUE}, ${ROW_KEY})`;
    return [...statements, esql`INSERT INTO ${side.sql} ${sideRows(added, true, side.window)}`];
  });
}

function valuesIn(cell: Value, { column }: Side): Value[] {
  return (is3D(column) ? ((cell as Value[] | null) ?? []) : [cell]).filter((value) => value !== null);
}
