import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { engineText, literal, quoteString } from '../../engine/literal.js';
import { decimalUnits } from '../../engine/numeric-forms.js';
import { physicalType, storageOf } from '../../engine/physical-type.js';
import { numericForm, type Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Stage } from '../change-set.js';

/** Up to here a stage is written out in the SQL that reads it, which costs less than a table. */
const AS_ROWS = { cells: 64, characters: 32_768 };
/** The engine parses one long string far faster than many constants, so more fit as a string for each column. */
const AS_COLUMNS = { cells: 8192, characters: 262_144 };
const [SEPARATOR, NULL_MARK] = ['\x1f', '\x1e'];

export const namesOf = (columns: readonly Field[]): string => columns.map(({ name }) => name).join(', ');

export function isFew(rowCount: number, columns: readonly Field[]): boolean {
  return rowCount <= 1 || rowCount * Math.max(columns.length, 4) <= AS_ROWS.cells;
}

/** Whether so many rows may stay in JavaScript, where checks can read them with no call to the engine. */
export function mayBeHeld(rowCount: number, columns: readonly Field[]): boolean {
  return rowCount <= 1 || rowCount * Math.max(columns.length, 4) <= AS_COLUMNS.cells;
}

/** Undefined when the rows need a table. */
export function inlineStage(columns: readonly Field[], rows: readonly Row[]): Stage | undefined {
  if (columns.length === 0) return undefined;
  requireExactDecimals(columns, rows);
  const few = isFew(rows.length, columns);
  const byColumn = rows.length > 1 ? asColumns(columns, rows) : undefined;
  const query = few ? (byColumn ?? asRows(columns, rows)) : byColumn?.marked('makesRows');
  if (query === undefined || query.text.length > (few ? AS_ROWS : AS_COLUMNS).characters) return undefined;
  return { sql: esql`(${query})`, columns, rowCount: rows.length, rows: few ? rows : undefined, held: rows };
}

/** The engine's cast would round a value that does not fit. */
function requireExactDecimals(columns: readonly Field[], rows: readonly Row[]): void {
  columns.forEach(({ type }, index) => {
    const form = type.kind === 'numeric' && numericForm(type);
    if (!form || form.as !== 'decimal') return;
    for (const row of rows) if (typeof row[index] === 'string') decimalUnits(row[index], form.precision, form.scale);
  });
}

function asRows(columns: readonly Field[], rows: readonly Row[]): EngineSql {
  const cells = (row: Row): EngineSql[] => columns.map(({ type }, index) => literal(row[index] ?? null, type));
  if (rows.length > 1) {
    return esql`SELECT * FROM (VALUES ${joinSql(rows.map((row) => esql`(${joinSql(cells(row))})`))}) staged(${namesOf(columns)})`;
  }
  const named = cells(rows[0] ?? []).map((cell, index) => esql`${cell} AS ${columns[index].name}`);
  return esql`SELECT ${joinSql(named)}${rows.length === 0 ? ' WHERE false' : ''}`;
}

function asColumns(columns: readonly Field[], rows: readonly Row[]): EngineSql | undefined {
  if (columns.some(({ type }) => ['LIST', 'STRUCT', 'BLOB'].includes(storageOf(type)))) return undefined;
  const split: EngineSql[] = [];
  const typed: string[] = [];
  let room = AS_COLUMNS.characters;
  for (const [index, { name, type }] of columns.entries()) {
    const texts: string[] = [];
    let hasNull = false;
    for (const row of rows) {
      const value = row[index] ?? null;
      const text = value === null ? NULL_MARK : engineText(value, type);
      hasNull ||= value === null;
      if ((room -= text.length) < 0 || (value !== null && (text === NULL_MARK || text.includes(SEPARATOR))))
        return undefined;
      texts.push(text);
    }
    split.push(esql`unnest(string_split(${quoteString(texts.join(SEPARATOR))}, '${SEPARATOR}')) AS ${name}`);
    typed.push(`CAST(${hasNull ? `nullif(${name}, '${NULL_MARK}')` : name} AS ${physicalType(type)}) AS ${name}`);
  }
  return esql`SELECT ${typed.join(', ')} FROM (SELECT ${joinSql(split)})`;
}
