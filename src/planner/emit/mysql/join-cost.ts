/**
 * MySQL joins by nested loops. Where no index serves a join it compares every pair of rows, and then it is far
 * cheaper to fetch both sides and join them here.
 */

export interface JoinedTable {
  readonly alias: string;
  readonly rows: number;
  /** The inner side of an outer join cannot be read first. */
  readonly nullable: boolean;
}

/** An equality by which an index finds the rows of `table`, once those of `needs` are known. */
export interface IndexPath {
  readonly table: string;
  readonly needs: readonly string[];
}

/** About how many rows the best order of the tables reads. Tables of enclosing queries are known from the start. */
export function rowsVisited(tables: readonly JoinedTable[], paths: readonly IndexPath[]): number {
  const fromStart = (start: JoinedTable | undefined): number => {
    const waiting = new Set(tables.filter((table) => table !== start).sort((one, other) => one.rows - other.rows));
    const isKnown = (alias: string): boolean => ![...waiting].some((table) => table.alias === alias);
    const isFound = ({ alias }: JoinedTable): boolean =>
      paths.some(({ table, needs }) => table === alias && needs.every(isKnown));
    let rows = Math.max(1, start?.rows ?? 1);
    while (waiting.size > 0) {
      const found = [...waiting].find(isFound);
      const [next] = found ? [found] : waiting;
      if (!found) rows *= Math.max(1, next.rows);
      waiting.delete(next);
    }
    return rows;
  };
  const kept = tables.filter(({ nullable }) => !nullable);
  const startsByIndex = kept.some(({ alias }) =>
    paths.some(({ table, needs }) => table === alias && !tables.some((other) => needs.includes(other.alias))),
  );
  return Math.min(...kept.map(fromStart), startsByIndex || kept.length === 0 ? fromStart(undefined) : Infinity);
}
