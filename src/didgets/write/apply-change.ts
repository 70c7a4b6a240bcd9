import { T } from '../../types/builtin-types.js';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import { storageOf } from '../../engine/physical-type.js';
import type { Column, Table } from '../catalog.js';
import type { ChangeSet, Stage } from '../change-set.js';
import { cellsSql, knownCellsSql, memberColumnsOf, memberName } from '../member-columns/member-column.js';
import { physicalColumn, physicalTable, ROW_KEY, rowKeyTest } from '../physical-names.js';
import { replaceTableSql } from '../table-storage.js';
import { maintainValueIndexes } from '../value-index/maintain-index.js';
import { applyDeleteByKey } from './delete-by-key.js';
import { maintainPrecision } from './precision-statistics.js';
import { columnsOf, heldValues, stagedValues, type RowSet, type WriteTarget } from './write-context.js';

type Insert = Extract<ChangeSet, { op: 'insert' }>;

/** Enough for more than one of the engine's row groups to be written at a time. */
const PARALLEL_ROWS = 250_000;

/** Applies a change to a table and its value indexes. */
export function applyChange(change: ChangeSet, target: WriteTarget): Promise<void> {
  return target.keyCeilings.keepThrough(change, () => apply(change, target));
}

async function apply(change: ChangeSet, target: WriteTarget): Promise<void> {
  const { record, columns } = change.table;
  const name = physicalTable(record);
  if (change.op !== 'insert') await target.changes.before(change);
  const isLogged = target.capture.wants(change.table);
  if (isLogged && change.op !== 'insert') await target.capture.before(change);
  await maintainValueIndexes(change, target);
  switch (change.op) {
    case 'insert': {
      const { rowCount, sql } = change.rows;
      const first = change.rowKey ? 0 : (change.firstKey ?? target.newRowKeys(rowCount));
      const key = change.rowKey ?? newKeys(change.rows, first);
      if (change.rowKey) target.changes.rewrote(record.id);
      else target.changes.inserted(change, first);
      const cells = newCells(change, columns, target);
      const values = [key, ...cells.values()];
      const names = [ROW_KEY, ...cells.keys()];
      const from = isLone(change.rows) && !change.rowKey ? '' : esql` FROM ${sql} s`;
      const insert = esql`INSERT INTO ${name} (${names.join(', ')}) SELECT ${joinSql(values)}${from}`;
      await target.apply(record, sql.tables.length === 0 ? insert.marked('preparable') : insert);
      if (isLogged) await target.capture.inserted(change, first);
      return maintainPrecision(change, first, target);
    }
    case 'update': {
      const cells = newCells(change, columnsOf(change.table, [...change.values.keys()]), target);
      const set = [...cells].map(([cell, value]) => esql`${cell} = ${value}`);
      if (set.length === 0) return;
      const rows = esql`${isLone(change.rows) ? '' : esql`FROM ${change.rows.sql} s `}WHERE ${namedRows(change.rows, change.rowKey)}`;
      const first = displacements(change).map(
        ([value, test]) => esql`UPDATE ${name} t SET ${value} ${rows} AND ${test}`,
      );
      const update = esql`UPDATE ${name} t SET ${joinSql(set)} ${rows}`;
      await target.apply(record, joinSql([...first, update], ';\n'), true);
      return maintainPrecision(change, 0, target);
    }
    case 'delete':
      if (change.byKey) return applyDeleteByKey(change, change.byKey, target);
      return target.apply(record, esql`DELETE FROM ${name} t WHERE ${rowKeyIn(change.rows, change.rowKey)}`, true);
    case 'truncate':
      return target.apply(record, replaceTableSql(record, esql`SELECT * FROM ${name} LIMIT 0`));
  }
}

/**
 * The engine skips an update to a value that compares equal to the old one, as -0 does to 0 and `24 hours` to `1 day`.
 * So such cells first get some other value. Each pair is an assignment and the test of the rows that need it.
 */
function displacements(change: Extract<ChangeSet, { op: 'update' }>): [EngineSql, EngineSql][] {
  return columnsOf(change.table, [...change.values.keys()]).flatMap((column): [EngineSql, EngineSql][] => {
    const storage = storageOf(column.type);
    const held = heldValues(change.rows, change.values.get(column.number)!);
    const mayBeZero = (storage === 'FLOAT' || storage === 'DOUBLE') && (held?.some((value) => value === 0) ?? true);
    if (storage !== 'INTERVAL' && !mayBeZero) return [];
    const [cell, value] = [physicalColumn(column), newValue(change, column)];
    const other = mayBeZero ? '1' : `to_seconds(CAST(t.${cell} = INTERVAL 0 SECOND AS INTEGER))`;
    const isRespelt = mayBeZero
      ? esql`${value} = 0 AND signbit(t.${cell}) <> signbit(${value})`
      : esql`CAST(t.${cell} AS VARCHAR) <> CAST(${value} AS VARCHAR)`;
    return [[esql`${cell} = ${other}`, esql`t.${cell} = ${value} AND ${isRespelt}`]];
  });
}

const isLone = (stage: Stage): boolean => stage.rows?.length === 1;

/** By physical column: the new values of these columns, and of their member columns. */
function newCells(
  change: Extract<ChangeSet, { values: unknown }>,
  columns: readonly Column[],
  { catalog }: WriteTarget,
): Map<string, EngineSql> {
  const cells = new Map(columns.map((column) => [physicalColumn(column), newValue(change, column)]));
  for (const column of columns) {
    const members = column.type.kind === 'jsonb' ? memberColumnsOf(catalog, column) : [];
    if (members.length === 0) continue;
    const values = isLone(change.rows)
      ? knownCellsSql(members, stagedValues(change.rows, change.values.get(column.number)!)![0] as string | null)
      : cellsSql(members, newValue(change, column));
    members.forEach((member, at) => cells.set(memberName(member), values[at]));
  }
  return cells;
}

/** A column's value in stage `s`. That of a lone row is a constant, for which the engine plans less. */
function newValue({ rows, values }: Extract<ChangeSet, { values: unknown }>, column: Column): EngineSql {
  const name = values.get(column.number)!;
  if (!isLone(rows)) return esql`s.${name}`;
  return literal(stagedValues(rows, name)![0], rows.columns.find((field) => field.name === name)!.type);
}

/** Numbers a stage's rows in order. A window runs on one thread, so a large stage table gives its own row ids. */
function newKeys({ sql, rowCount }: Stage, first: number): EngineSql {
  if (rowCount === 1) return literal(first, T.int8);
  const byRowId =
    rowCount >= PARALLEL_ROWS && sql.tables.some(({ kind, name }) => kind === 'stage' && name === sql.text);
  return byRowId
    ? esql`${first} + (rowid - (SELECT min(rowid) FROM ${sql}))`
    : esql`${literal(first - 1, T.int8)} + row_number() OVER ()`;
}

/** Joins table `t` to stage `s`. A lone row's key is given as a constant, which needs no hash table. */
export function namedRows(stage: Stage, rowKey: string): EngineSql {
  if (isLone(stage)) return rowKeyIn(stage, rowKey);
  return esql`t.${ROW_KEY} = s.${rowKey}${stage.rows ? esql` AND ${rowKeyIn(stage, rowKey)}` : ''}`;
}

function rowKeyIn(stage: Stage, rowKey: string): EngineSql {
  const keys = stagedValues(stage, rowKey) as bigint[] | undefined;
  return keys ? rowKeyTest(`t.${ROW_KEY}`, keys) : esql`t.${ROW_KEY} IN (SELECT ${rowKey} FROM ${stage.sql})`;
}

export function insertedRows({ table, rows, values }: Insert, pending: boolean): RowSet {
  const columns = table.columns.map((column) => `s.${values.get(column.number)} AS ${physicalColumn(column)}`);
  return { sql: esql`(SELECT ${columns.join(', ') || '1'} FROM ${rows.sql} s)`, count: rows.rowCount, pending };
}

/** The rows of a table that a stage names, as they are when the SQL runs. */
export function rowsNamedBy(table: Table, stage: Stage, rowKey: string): RowSet {
  return {
    sql: esql`(SELECT * FROM ${physicalTable(table.record)} t WHERE ${rowKeyIn(stage, rowKey)})`,
    count: stage.rowCount,
  };
}

export function allRows(table: Table): RowSet {
  return { sql: physicalTable(table.record), count: Infinity };
}
