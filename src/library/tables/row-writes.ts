import { textOf, type PlainRow } from '../../features/library/plain-values.js';
import type { ColumnShape } from '../../features/library/table-shape.js';
import { compareText } from '../../types/compare.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { countIn } from '../queries.js';
import { nameList, type Statement, type TableSql } from './table-sql.js';

/** Stands for a column's default among the cells of an update. */
export const DEFAULT = Symbol('default');

function requireObject(table: TableSql, row: PlainRow): void {
  if (typeof row !== 'object' || row === null || Array.isArray(row))
    throw new PgError('invalid_parameter_value', `a row of "${table.shape.name}" must be an object`);
}

/** The row as the table's schema gives it, if this program has defined one. */
export async function checkedRow(table: TableSql, row: PlainRow): Promise<PlainRow> {
  requireObject(table, row);
  return (await table.schema?.checkRow(table.shape.name, row)) ?? row;
}

/** The same for cells that are to change. DEFAULT stays where the schema has no default of its own. */
async function checkedCells(table: TableSql, id: unknown, cells: PlainRow): Promise<PlainRow> {
  requireObject(table, cells);
  const rest = table.schema && (await table.row(id));
  if (!rest) return cells;
  const given = Object.entries(cells).filter(([, cell]) => cell !== undefined);
  const wanted = Object.fromEntries(given.map(([name, cell]) => [name, cell === DEFAULT ? undefined : cell]));
  const checked = await table.schema!.checkCells(table.shape.name, wanted, rest);
  return Object.fromEntries(given.map(([name, cell]) => [name, checked[name] === undefined ? cell : checked[name]]));
}

/** The columns that a row gives a value for. A generated one is passed over, so that a row read can be written back. */
function givenColumns(table: TableSql, row: PlainRow): ColumnShape[] {
  return Object.keys(row)
    .filter((name) => row[name] !== undefined)
    .map((name) => table.column(name))
    .filter(({ generated }) => !generated);
}

/** Makes a row with the same key take the new one's place, with the defaults of the columns that were left out. */
function replacing(table: TableSql): string {
  const { key } = table;
  const others = table.shape.columns.filter((column) => !key.includes(column) && !column.generated && !column.identity);
  const sets = others.map(({ name }) => `${quoteIdentifier(name)} = excluded.${quoteIdentifier(name)}`);
  return `ON CONFLICT (${nameList(key)}) DO ${sets.length > 0 ? `UPDATE SET ${sets.join(', ')}` : 'NOTHING'}`;
}

/** Moves each column's sequence past the values that were given for it, so that later rows do not meet them. */
async function passSequences({ shape, statement }: TableSql, rows: readonly PlainRow[]): Promise<void> {
  for (const { name } of shape.columns.filter(({ counted }) => counted)) {
    const given = rows.map((row) => String(row[name])).filter((text) => /^\d+$/.test(text));
    const highest = given.map(BigInt).reduce((most, value) => (value > most ? value : most), -1n);
    if (highest >= 0n) await statement.context.ask('passSequence', shape.sql, name, highest);
  }
}

/** Gives the row's id, or undefined for a table with no key. */
export async function insertRow(table: TableSql, given: PlainRow, { replace = false } = {}): Promise<unknown> {
  const row = await checkedRow(table, given);
  const { statement } = table;
  const columns = givenColumns(table, row);
  const values = columns.map(({ name }) => statement.value(row[name])).join(', ');
  const source =
    columns.length > 0 ? `(${nameList(columns)}) OVERRIDING SYSTEM VALUE VALUES (${values})` : 'DEFAULT VALUES';
  const end = replace ? replacing(table) : table.hasKey ? `RETURNING ${nameList(table.key)}` : '';
  const inserted = (await table.rows(`INSERT INTO ${table.sql} ${source} ${end}`)).at(0);
  await passSequences(table, [row]);
  return inserted && table.idOf(inserted);
}

/** False when there is no such row. */
export async function updateRow(table: TableSql, id: unknown, given: PlainRow): Promise<boolean> {
  const cells = await checkedCells(table, id, given);
  const { statement } = table;
  const columns = givenColumns(table, cells);
  const sets = columns.map(
    ({ name }) => `${quoteIdentifier(name)} = ${cells[name] === DEFAULT ? 'DEFAULT' : statement.value(cells[name])}`,
  );
  const start = sets.length > 0 ? `UPDATE ${table.sql} SET ${sets.join(', ')}` : `SELECT 1 FROM ${table.sql}`;
  return countIn((await statement.run(`${start} WHERE ${table.is(id)}`)).tag) > 0;
}

/**
 * Makes each table hold just its rows. A row that stays is updated and never deleted, so no foreign key acts on it.
 * All is one statement, whose constraints are checked at its end, so the order of tables and rows does not matter.
 */
export async function replaceRows(
  contents: readonly (readonly [TableSql, readonly PlainRow[]])[],
  statement: Statement,
): Promise<void> {
  const writes = contents.flatMap(([table, rows]) => replacementOf(table, rows));
  for (const [table, rows] of contents) await passSequences(table, rows);
  if (writes.length > 0)
    await statement.run(`WITH ${writes.map((sql, at) => `write${at} AS (${sql})`).join(', ')} SELECT 1`);
}

/** Adds many rows, with one statement for each run of rows that have the same properties, so that ids count in order. */
export async function insertRows(table: TableSql, given: readonly PlainRow[]): Promise<void> {
  const rows = await checkedRows(table, given);
  await passSequences(table, rows);
  const shapes = rows.map((row) => nameList(givenColumns(table, row)));
  for (let start = 0, end = 1; start < rows.length; start = end++) {
    while (shapes[end] === shapes[start]) end++;
    await table.statement.run(insertsOf(table, rows.slice(start, end), { replace: false })[0]);
  }
}

export async function checkedRows(table: TableSql, rows: readonly PlainRow[]): Promise<PlainRow[]> {
  const checked: PlainRow[] = [];
  for (const row of rows) checked.push(await checkedRow(table, row));
  return checked;
}

function insertsOf(table: TableSql, rows: readonly PlainRow[], { replace }: { replace: boolean }): string[] {
  const alike = new Map<string, { columns: ColumnShape[]; rows: PlainRow[] }>();
  for (const row of rows) {
    requireObject(table, row);
    const columns = givenColumns(table, row).sort((a, b) => compareText(a.name, b.name));
    const shape = nameList(columns);
    if (!alike.get(shape)?.rows.push(row)) alike.set(shape, { columns, rows: [row] });
  }
  const key = table.hasKey ? table.key : [];
  return [...alike.values()].map(({ columns, rows: some }) => {
    if (columns.length === 0) return `INSERT INTO ${table.sql} SELECT FROM generate_series(1, ${some.length})`;
    const end = replace && key.length > 0 && key.every((column) => columns.includes(column)) ? replacing(table) : '';
    return `INSERT INTO ${table.sql} (${nameList(columns)}) OVERRIDING SYSTEM VALUE ${selectOf(table, columns, some)} ${end}`;
  });
}

function replacementOf(table: TableSql, rows: readonly PlainRow[]): string[] {
  const inserts = insertsOf(table, rows, { replace: true });
  const key = table.hasKey ? table.key : [];
  if (key.length === 0) return [`DELETE FROM ${table.sql}`, ...inserts];
  const keyed = rows.filter((row) => key.every(({ name }) => (row[name] ?? null) !== null));
  const same = key.map(({ name }) => `kept.${quoteIdentifier(name)} = stored.${quoteIdentifier(name)}`).join(' AND ');
  const kept = `(${selectOf(table, key, keyed)}) kept (${nameList(key)})`;
  return [`DELETE FROM ${table.sql} stored WHERE NOT EXISTS (SELECT FROM ${kept} WHERE ${same})`, ...inserts];
}

/** A query of these rows, which travel as one array of text for each column. */
function selectOf({ statement }: TableSql, columns: readonly ColumnShape[], rows: readonly PlainRow[]): string {
  const arrays = columns.map(
    ({ name, type }) => `${statement.value(rows.map((row) => textOf(row[name], type)))}::text[]`,
  );
  const cells = columns.map(({ castName }, at) => `c${at}::${castName}`);
  return `SELECT ${cells.join(', ')} FROM unnest(${arrays.join(', ')}) given (${columns.map((_, at) => `c${at}`).join(', ')})`;
}
