import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import type { Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Column, Table } from '../catalog.js';
import type { Stage } from '../change-set.js';
import { physicalColumn, ROW_KEY } from '../physical-names.js';
import type { Transaction } from '../transaction.js';
import { exactSql, imageColumns, imageList, rowKeyOf, sameSql, type Difference } from './table-changes.js';

/** Pairs the old and new rows of a change that is too large to leave the engine, and keeps the pairs that differ. */

/** The part of a table in which a difference counts. */
export interface ChangeScope {
  readonly table: Table;
  readonly readable: readonly Column[];
  /** The columns by which an old row finds its new one. With none, equal rows cancel and the rest pair by row key. */
  readonly identity: readonly Column[];
  /** Only the row with these values of `identity`. */
  readonly key?: Row;
  /** Only this column, in the place of all the readable ones. */
  readonly column?: Column;
  /** Only a row, or a value of `column`, that comes or goes. */
  readonly existence: boolean;
}

export interface ChangeCounts {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
}

export async function countChangedRows(
  scope: ChangeScope,
  change: Difference<Stage>,
  transaction: Transaction,
): Promise<ChangeCounts> {
  const sql = esql`SELECT count(*), count(o.${ROW_KEY}), count(n.${ROW_KEY}) FROM ${pairsSql(scope, change)}`;
  const [row] = await transaction.rows(sql, [T.int8, T.int8, T.int8]);
  const [pairs, withOld, withNew] = row.map(Number);
  return { inserted: pairs - withOld, updated: withOld + withNew - pairs, deleted: pairs - withNew };
}

export async function readChangedRows(
  scope: ChangeScope,
  change: Difference<Stage>,
  transaction: Transaction,
): Promise<Difference<Row[]>> {
  const { table } = scope;
  const types = imageColumns(table).map(({ type }) => type);
  const sql = esql`SELECT ${imageList(table, 'o')}, ${imageList(table, 'n')} FROM ${pairsSql(scope, change)}`;
  const pairs = await transaction.rows(sql, [...types, ...types]);
  const imagesAt = (start: number): Row[] =>
    pairs.map((pair) => pair.slice(start, start + types.length)).filter((image) => rowKeyOf(image) !== null);
  return { removed: imagesAt(0), added: imagesAt(types.length) };
}

function physical(columns: readonly Column[]): Field[] {
  return columns.map((column) => ({ name: physicalColumn(column), type: column.type }));
}

/** FROM and WHERE for the rows in scope that changed, as they were (`o`) and as they are (`n`). */
function pairsSql(scope: ChangeScope, { removed, added }: Difference<Stage>): EngineSql {
  const identity = physical(scope.identity);
  const side = (own: Stage, other: Stage): EngineSql => {
    if (identity.length === 0) return unmatchedSql(own, other, physical(scope.readable));
    const tests = scope.key?.map((value, at) => esql`${identity[at].name} = ${literal(value, identity[at].type)}`);
    return tests ? esql`(SELECT * FROM ${own.sql} WHERE ${joinSql(tests, ' AND ')})` : own.sql;
  };
  const paired = identity.length > 0 ? sameSql(identity, 'o', 'n') : `o.${ROW_KEY} = n.${ROW_KEY}`;
  return esql`${side(removed, added)} o FULL JOIN ${side(added, removed)} n ON ${paired} WHERE ${changedSql(scope)}`;
}

function changedSql({ readable, column, existence }: ChangeScope): string {
  const comesOrGoes = (name: string): string => `(o.${name} IS NULL) <> (n.${name} IS NULL)`;
  const differs = (columns: readonly Column[]): string => `NOT (${sameSql(physical(columns), 'o', 'n')})`;
  if (column) return existence ? comesOrGoes(physicalColumn(column)) : differs([column]);
  return existence ? comesOrGoes(ROW_KEY) : `${comesOrGoes(ROW_KEY)} OR ${differs(readable)}`;
}

/** The rows of `own` that are left when each row of `other` has taken away an equal one. */
function unmatchedSql(own: Stage, other: Stage, columns: readonly Field[]): EngineSql {
  if (own.rowCount === 0 || other.rowCount === 0) return own.sql;
  const values = columns.map((column) => exactSql(column, 's')).join(', ');
  const numbered = ({ sql }: Stage): EngineSql =>
    esql`(SELECT *, row_number() OVER (PARTITION BY ${values} ORDER BY ${ROW_KEY}) AS copy FROM ${sql} s)`;
  const same = `a.copy = b.copy AND ${sameSql(columns, 'a', 'b')}`;
  return esql`(SELECT * FROM ${numbered(own)} a ANTI JOIN ${numbered(other)} b ON ${same})`;
}
