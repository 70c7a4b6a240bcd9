import type { Parameter } from '../executor/parameters.js';
import { parameterText, type PlainRow } from '../features/library/plain-values.js';
import type { Field } from '../types/pg-type.js';
import type { Link } from './link.js';

export interface Result<Row = PlainRow> {
  readonly rows: Row[];
  /** The type is as Postgres names it, such as `integer` or `text[]`. */
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  /** The rows given or changed. */
  readonly rowCount: number;
}

export function parametersOf(values: readonly unknown[]): Parameter[] {
  return values.map((value) => (type) => parameterText(value, type));
}

export const countIn = (tag: string): number => Number(/\d+$/.exec(tag) ?? 0);

export function rowOf(columns: readonly Field[], cells: readonly unknown[]): PlainRow {
  return Object.fromEntries(columns.map(({ name }, at) => [name, cells[at]]));
}

export async function query<Row>(link: Link, sql: string, values: readonly unknown[] = []): Promise<Result<Row>> {
  const outcome = await link.runner.query(sql, parametersOf(values));
  const rows = outcome.cells().map((cells) => rowOf(outcome.columns, cells) as Row);
  return {
    rows,
    columns: outcome.columns.map(({ name, type }) => ({ name, type: type.displayName })),
    rowCount: rows.length || countIn(outcome.tag),
  };
}

/** The first cell of each row. */
export async function column<Cell>(link: Link, sql: string, values: readonly unknown[] = []): Promise<Cell[]> {
  return (await link.runner.query(sql, parametersOf(values))).cells().map(([first]) => first as Cell);
}

export async function cell<Cell>(link: Link, sql: string, values: readonly unknown[] = []): Promise<Cell> {
  return (await column<Cell>(link, sql, values))[0];
}

/** In a session of its own, so that the loop which reads it may run other statements. */
export async function* stream<Row>(link: Link, sql: string, values: readonly unknown[]): AsyncGenerator<Row, void> {
  if (link.enclosing) return yield* (await query<Row>(link, sql, values)).rows;
  const { connection, release } = await link.connect();
  try {
    for await (const batch of connection.stream(sql, parametersOf(values)))
      for (const cells of batch.cells()) yield rowOf(batch.columns, cells) as Row;
  } finally {
    await release();
  }
}
