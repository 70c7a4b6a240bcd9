import type { Column } from '../../didgets/catalog.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { textOf, type PlainRow } from '../plain-values.js';
import { countIn } from '../queries.js';
import { nameList, unlimitedTypeSql, type Statement, type TableSql } from './table-sql.js';

/** Stands for a column's default among the cells of an update. */
export const DEFAULT = Symbol('default');

/** The columns that a row gives a value for. A generated one is passed over, so that a row read can be written back. */
function givenColumns(table: TableSql, row: PlainRow): Column[] {
  if (typeof row !== 'object' || row === null || Array.isArray(row))
    throw new PgError('invalid_parameter_value', `a row of "${table.relation.name}" must be an object`);
  return Object.keys(row)
    .filter((name) => row[name] !== undefined)
    .map((name) => table.column(name))
    .filter(({ generated }) => !generated);
}

/** Makes a row with the same key take the new one's place, with the defaults of the columns that were left out. */
function replacing(table: TableSql): string {
  const { key } = table;
  const others = table.relation.columns.filter(
    (column) => !key.includes(column) && !column.generated && !column.identity,
  );
  const sets = others.map(({ name }) => `${quoteIdentifier(name)} = excluded.${quoteIdentifier(name)}`);
  return `ON CONFLICT (${nameList(key)}) DO ${sets.length > 0 ? `UPDATE SET ${sets.join(', ')}` : 'NOTHING'}`;
}

/** Moves each column's sequence past the values that were given for it, so that later rows do not meet them. */
function passSequences({ relation, statement }: TableSql, rows: readonly PlainRow[]): void {
  const { catalog, transaction } = statement.context.env;
  for (const sequence of catalog.all('sequence')) {
    const column = relation.columns.find(({ number, identity }) =>
      identity
        ? identity.sequence === sequence.id
        : sequence.ownedBy?.table === relation.id && sequence.ownedBy.column === number,
    );
    if (!column || BigInt(sequence.increment) < 0n) continue;
    for (const row of rows) {
      const text = String(row[column.name]);
      if (
        /^\d+$/.test(text) &&
        BigInt(text) >= transaction.sequences.position(sequence).value &&
        BigInt(text) <= BigInt(sequence.max)
      )
        transaction.sequences.set(sequence, BigInt(text), true);
    }
  }
}

/** Gives the row's id, or undefined for a table with no key. */
export async function insertRow(table: TableSql, row: PlainRow, { replace = false } = {}): Promise<unknown> {
  const { statement } = table;
  const columns = givenColumns(table, row);
  const values = columns.map(({ name }) => statement.value(row[name])).join(', ');
  const source =
    columns.length > 0 ? `(${nameList(columns)}) OVERRIDING SYSTEM VALUE VALUES (${values})` : 'DEFAULT VALUES';
  const end = replace ? replacing(table) : table.hasKey ? `RETURNING ${nameList(table.key)}` : '';
  const inserted = (await statement.rows(`INSERT INTO ${table.sql} ${source} ${end}`)).at(0);
  passSequences(table, [row]);
  return inserted && table.idOf(inserted);
}

/** False when there is no such row. */
export async function updateRow(table: TableSql, id: unknown, cells: PlainRow): Promise<boolean> {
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
  for (const [table, rows] of contents) passSequences(table, rows);
  if (writes.length > 0)
    await statement.run(`WITH ${writes.map((sql, at) => `write${at} AS (${sql})`).join(', ')} SELECT 1`);
}

function replacementOf(table: TableSql, rows: readonly PlainRow[]): string[] {
  const alike = new Map<string, { columns: Column[]; rows: PlainRow[] }>();
  for (const row of rows) {
    const columns = givenColumns(table, row).sort((a, b) => a.number - b.number);
    const shape = columns.map(({ number }) => number).join();
    if (!alike.get(shape)?.rows.push(row)) alike.set(shape, { columns, rows: [row] });
  }
  const key = table.hasKey ? table.key : [];
  const inserts = [...alike.values()].map(({ columns, rows: some }) => {
    if (columns.length === 0) return `INSERT INTO ${table.sql} SELECT FROM generate_series(1, ${some.length})`;
    const end = key.length > 0 && key.every((column) => columns.includes(column)) ? replacing(table) : '';
    return `INSERT INTO ${table.sql} (${nameList(columns)}) OVERRIDING SYSTEM VALUE ${selectOf(table, columns, some)} ${end}`;
  });
  if (key.length === 0) return [`DELETE FROM ${table.sql}`, ...inserts];
  const keyed = rows.filter((row) => key.every(({ name }) => (row[name] ?? null) !== null));
  const same = key.map(({ name }) => `kept.${quoteIdentifier(name)} = stored.${quoteIdentifier(name)}`).join(' AND ');
  const kept = `(${selectOf(table, key, keyed)}) kept (${nameList(key)})`;
  return [`DELETE FROM ${table.sql} stored WHERE NOT EXISTS (SELECT FROM ${kept} WHERE ${same})`, ...inserts];
}

/** A query of these rows, which travel as one array of text for each column. */
function selectOf({ statement }: TableSql, columns: readonly Column[], rows: readonly PlainRow[]): string {
  const arrays = columns.map(
    ({ name, type }) => `${statement.value(rows.map((row) => textOf(row[name], type)))}::text[]`,
  );
  const cells = columns.map(({ type }, at) => `c${at}::${unlimitedTypeSql(type, statement.context.env)}`);
  return `SELECT ${cells.join(', ')} FROM unnest(${arrays.join(', ')}) given (${columns.map((_, at) => `c${at}`).join(', ')})`;
}
