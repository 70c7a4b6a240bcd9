import type { KeyCeilings } from './key-ceilings.js';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import type { Value } from '../../types/value.js';
import type { Column, Table } from '../catalog.js';
import type { ChangeSet, ConstraintCompiler, Stage } from '../change-set.js';
import { physicalColumn } from '../physical-names.js';
import type { MemberColumn, PrecisionStatistics, TableDidget, TagDidget, ValueIndexState } from '../records.js';
import type { Transaction } from '../transaction.js';
import type { KnownValues } from './key-search.js';

/** What the write path needs from a transaction. */
export interface WriteTarget extends Pick<
  Transaction,
  'catalog' | 'changes' | 'capture' | 'replica' | 'rows' | 'stage' | 'load'
> {
  /** Runs and logs a statement that changes `table`. It may read only stages, that table and its value indexes. */
  apply(table: Pick<TableDidget, 'id' | 'subtype'>, sql: EngineSql, changesRows?: boolean): Promise<void>;
  /** How many rows the last `apply` changed, if it was one statement. */
  readonly rowsApplied: number;
  /** Whether the transaction has changed the table. */
  hasChangedRowsOf(table: number): boolean;
  readonly keyCeilings: KeyCeilings;
  /** The first of `count` new row keys. */
  newRowKeys(count: number): number;
  /** Records the state of a column's value index. With none, the index's pairs are dropped. */
  setValueIndex(tag: TagDidget, state: ValueIndexState | undefined): Promise<void>;
  setDigits(tag: TagDidget, digits: PrecisionStatistics): void;
  /** The caller sees to the physical columns. */
  setMembers(tag: TagDidget, members: readonly MemberColumn[] | undefined): void;
  newId(): number;
  /** Counts changed rows toward the next review of the table's value indexes. */
  countChanged(table: number, rows: number): void;
}

export interface WriteContext {
  readonly target: WriteTarget;
  readonly rules: ConstraintCompiler;
}

/** Some rows of a table, under its physical column names. */
export interface RowSet {
  /** Goes after FROM, and may be followed by an alias. */
  readonly sql: EngineSql;
  /** Infinity when it is not known. */
  readonly count: number;
  /** Set for rows that are about to be inserted: the table does not have them yet. */
  readonly pending?: boolean;
  /** The values that the rows have in a column, when they are at hand. */
  readonly valuesOf?: (column: Column) => Value[] | undefined;
}

/** The values in one column of a stage, when it has few rows. */
export function stagedValues(stage: Stage, name: string): Value[] | undefined {
  return stage.rows && heldValues(stage, name);
}

export function heldValues({ rows, held = rows, columns }: Stage, name: string): Value[] | undefined {
  const position = columns.findIndex((column) => column.name === name);
  return held?.map((row) => row[position] ?? null);
}

export function newValuesOf({ rows, values }: Extract<ChangeSet, { op: 'insert' | 'update' }>): RowSet['valuesOf'] {
  return ({ number }) => (values.has(number) ? heldValues(rows, values.get(number)!) : undefined);
}

export function knownValues(rows: RowSet, columns: readonly Column[]): (KnownValues | undefined)[] {
  return columns.map((column) => {
    const values = rows.valuesOf?.(column);
    return values && { column, values };
  });
}

export function columnsOf(table: Table, numbers: readonly number[]): Column[] {
  return numbers.map((number) => table.columns.find((column) => column.number === number)!);
}

export function operandsOf(columns: readonly Column[], alias: string): Operand[] {
  return columns.map((column) => ({ sql: esql`${alias}.${physicalColumn(column)}`, type: column.type }));
}

export const listOf = (operands: readonly Operand[]): EngineSql => joinSql(operands.map(({ sql }) => sql));

export function allPresent(operands: readonly Operand[]): EngineSql {
  return joinSql(
    operands.map(({ sql }) => esql`${sql} IS NOT NULL`),
    ' AND ',
  );
}

export function allEqual(
  left: readonly Operand[],
  right: readonly Operand[],
  rules: ConstraintCompiler,
  operator = '=',
): EngineSql {
  return joinSql(
    left.map((operand, index) => esql`(${joinSql(rules.equalityKeys(operand, right[index]), ` ${operator} `)})`),
    ' AND ',
  );
}
