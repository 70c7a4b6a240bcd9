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
  indexRows,
  valueIndexesOf,
  tagOf,
  VALUE,
  valueTypeOf,
  type ValueIndex,
} from './value-index.js';

type Insert = Extract<ChangeSet, { op: 'insert' }>;
type RowChange = Extract<ChangeSet, { op: 'update' | 'delete' }>;

/** When one statement changes more than this share of the rows, sorting the index anew costs less than maintaining it. */
const MOST_MAINTAINED = 1 / 4;
/** Up to this many pairs are removed one by one, each found by its value. More take one scan of the index's keys. */
const FEW_PAIRS = 12;

/** Makes the value indexes follow a change. Call it while the table still has the old rows. */
export async function maintainValueIndexes(change: ChangeSet, target: WriteTarget): Promise<void> {
  const { table } = change;
  target.countChanged(table.id, change.op === 'truncate' ? 0 : change.rows.rowCount);
  // New row keys are the highest yet, so their rows are in the unsorted delta.
  if (change.op === 'insert' && !change.rowKey) return;
  const touched = table.columns.filter(({ number }) => change.op !== 'update' || change.values.has(number));
  for (const column of touched) {
    const tag = tagOf(target.catalog, column);
    if (!tag.byValue) continue;
    if (change.op === 'truncate' || change.rows.rowCount > rowsIn(tag.byValue) * MOST_MAINTAINED)
      await target.setValueIndex(tag, undefined);
  }
  if (change.op === 'truncate') return;
  const indexes = valueIndexesOf(target.catalog, table).filter(({ column }) => touched.includes(column));
  if (indexes.length === 0) return;
  const statements = await maintenanceSql(change, indexes, target);
  if (statements.length > 0) await target.apply(table.record, joinSql(statements, ';\n'));
}

async function maintenanceSql(
  change: Insert | RowChange,
  indexes: readonly ValueIndex[],
  target: WriteTarget,
): Promise<EngineSql[]> {
  if (change.op === 'insert') return indexes.map((index) => addOutOfOrder(change, index));
  return change.rows.rows
    ? maintainFewRows(change, indexes, target)
    : indexes.flatMap((index) => maintainManyRows(change, index));
}

function maintainManyRows(change: RowChange, index: ValueIndex): EngineSql[] {
  const byKey = change.op === 'delete' ? change.byKey : undefined;
  if (byKey?.columns.length === 1 && byKey.columns[0].number === index.column.number)
    return [esql`DELETE FROM ${index.sql} USING ${byKey.keys.sql} s WHERE ${VALUE} = s.${byKey.keys.columns[0].name}`];
  const remove = esql`DELETE FROM ${index.sql} WHERE ${ROW_KEY} IN (SELECT ${change.rowKey} FROM ${change.rows.sql})`;
  return change.op === 'delete' ? [remove] : [remove, addOutOfOrder(change, index)];
}

function addOutOfOrder(
  { rows, rowKey, values }: Extract<ChangeSet, { values: unknown }>,
  index: ValueIndex,
): EngineSql {
  const { sql, column, upTo } = index;
  const pairs = pairsOfCells(
    column,
    values.get(column.number)!,
    rowKey!,
    esql`${rows.sql} WHERE ${rowKey!} <= ${upTo}`,
  );
  return esql`INSERT INTO ${sql} ${indexRows(pairs, true, index.window)}`;
}

/** Reads the old cells, so that only the values that a row loses or gains are touched. */
async function maintainFewRows(
  change: RowChange,
  indexes: readonly ValueIndex[],
  target: WriteTarget,
): Promise<EngineSql[]> {
  const keys = stagedValues(change.rows, change.rowKey)!.map(Number);
  const sorted = keys.filter((key) => indexes.some(({ upTo }) => key <= upTo));
  if (sorted.length === 0) return [];
  const columns = indexes.map(({ column }) => column);
  const oldRows = await target.rows(
    esql`SELECT ${ROW_KEY}, ${columns.map(physicalColumn).join(', ')} FROM ${physicalTable(change.table.record)}
     WHERE ${rowKeyTest(ROW_KEY, sorted)}`,
    [T.int8, ...columns.map(({ type }) => type)],
  );
  return indexes.flatMap((index, at) => {
    const newCells = change.op === 'update' && stagedValues(change.rows, change.values.get(index.column.number)!);
    const removals: EngineSql[] = [];
    const additions: EngineSql[] = [];
    for (const row of oldRows) {
      const key = Number(row[0]);
      if (key > index.upTo) continue;
      const before = valuesIn(row[at + 1], index);
      const after = newCells ? valuesIn(newCells[keys.indexOf(key)], index) : [];
      const constant = (value: Value): EngineSql => literal(value, valueTypeOf(index.column));
      if (joinSql(before.map(constant)).equals(joinSql(after.map(constant)))) continue;
      for (const value of before) {
        removals.push(
          esql`${ROW_KEY} = ${key} AND ${VALUE} = ${constant(value)} AND ${windowTest(index.window, hintOf([value]))}`,
        );
      }
      for (const value of after) additions.push(esql`(${constant(value)}, ${key})`);
    }
    if (removals.length > FEW_PAIRS) return maintainManyRows(change, index);
    const statements = removals.map((pair) => esql`DELETE FROM ${index.sql} WHERE ${pair}`);
    if (additions.length === 0) return statements;
    const added = esql`SELECT * FROM (VALUES ${joinSql(additions)}) added(${VALUE}, ${ROW_KEY})`;
    return [...statements, esql`INSERT INTO ${index.sql} ${indexRows(added, true, index.window)}`];
  });
}

function valuesIn(cell: Value, { column }: ValueIndex): Value[] {
  return (is3D(column) ? ((cell as Value[] | null) ?? []) : [cell]).filter((value) => value !== null);
}
