import type { Parameter } from '../executor/parameters.js';
import type { StreamedResult } from '../session/session.js';
import type { Link } from './link.js';
import { parameterText, plainRow, type PlainRow } from './plain-values.js';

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

export async function query<Row>(link: Link, sql: string, values: readonly unknown[] = []): Promise<Result<Row>> {
  const { tag, columns, rows, format } = await link.runner.query(sql, parametersOf(values));
  return {
    rows: rows.map((row) => plainRow(columns, row, format) as Row),
    columns: columns.map(({ name, type }) => ({ name, type: type.displayName })),
    rowCount: rows.length || countIn(tag),
  };
}

/** The first cell of each row. */
export async function column<Cell>(link: Link, sql: string, values: readonly unknown[] = []): Promise<Cell[]> {
  return (await query<PlainRow>(link, sql, values)).rows.map((row) => Object.values(row)[0] as Cell);
}

export async function cell<Cell>(link: Link, sql: string, values: readonly unknown[] = []): Promise<Cell> {
  return (await column<Cell>(link, sql, values))[0];
}

/** In a session of its own, so that the loop which reads it may run other statements. */
export async function* stream<Row>(link: Link, sql: string, values: readonly unknown[]): AsyncGenerator<Row, void> {
  if (link.enclosing) return yield* (await query<Row>(link, sql, values)).rows;
  const session = await link.openSession();
  let finish = (): void => undefined;
  let ended: Promise<unknown> | undefined;
  try {
    const result = await new Promise<StreamedResult | undefined>((resolve, reject) => {
      const consume = (opened: StreamedResult): Promise<void> =>
        new Promise((done) => ((finish = done), resolve(opened)));
      const stop = link.untilClosed(() => finish());
      ended = session.stream(sql, parametersOf(values), consume).finally(stop);
      ended.then(() => resolve(undefined), reject);
    });
    for (let batch = await result?.stream.next(); result && batch; batch = await result.stream.next()) {
      for (const row of batch.rows()) yield plainRow(result.columns, row, result.format) as Row;
    }
    finish();
    await ended;
  } finally {
    // Closing first rolls back a statement whose rows were left unread.
    const closed = session.close();
    finish();
    await closed;
  }
}
