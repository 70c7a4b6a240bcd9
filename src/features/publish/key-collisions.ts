import { columnsRead } from '../../commands/ddl/expressions.js';
import type { Table } from '../../didgets/catalog.js';
import { packRows } from '../../didgets/durable-log/index.js';
import type { IndexDidget } from '../../didgets/records.js';
import type { Row } from '../../types/value.js';

export interface ChangedRow {
  readonly old?: Row;
  readonly new?: Row;
}

/** Past this many changed keys, a collision is assumed. */
const MOST_KEYS = 1_000_000;

/** The places of the columns of each unique index that an update of the columns `set` may change. */
export function uniqueKeysSet(table: Table, set: readonly number[]): number[][] {
  const columnsOf = ({ keys }: IndexDidget): number[] =>
    keys.flatMap(({ column, expression }) => column ?? columnsRead(expression, table.id));
  return table.indexes
    .filter(({ unique }) => unique)
    .map(columnsOf)
    .filter((numbers) => numbers.some((number) => set.includes(number)))
    .map((numbers) => numbers.map((number) => table.columns.findIndex((column) => column.number === number)));
}

/**
 * Whether one row of an update takes a key that another gives up, as in `SET id = id + 1`. A pod checks keys at the
 * end of the statement, but a subscriber applies a row at a time, and would meet a duplicate or the wrong row.
 */
export async function hasCollisions(
  pages: AsyncIterable<readonly ChangedRow[]>,
  keys: readonly number[][],
): Promise<boolean> {
  const [given, taken] = [new Set<string>(), new Set<string>()];
  const keyOf = (row: Row, index: number): string =>
    `${index} ${JSON.stringify(packRows([keys[index].map((at) => row[at])]))}`;
  for await (const page of pages) {
    for (const row of page) {
      for (const index of keys.keys()) {
        const [was, is] = [keyOf(row.old!, index), keyOf(row.new!, index)];
        const isNull = keys[index].some((at) => row.new![at] === null);
        if (was === is) continue;
        if (taken.has(was) || (given.has(is) && !isNull) || given.size > MOST_KEYS) return true;
        given.add(was);
        if (!isNull) taken.add(is);
      }
    }
  }
  return false;
}
