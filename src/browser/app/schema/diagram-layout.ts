import type { Relation } from '../catalog.js';

export const BOX_WIDTH = 220;
export const LINE_HEIGHT = 20;
const MAX_OTHER_COLUMNS = 8;
const [ACROSS, DOWN] = [70, 20];
const MAX_LANE_HEIGHT = 900;

export interface Box {
  readonly table: Relation;
  /** All of its key columns, and the first few others. */
  readonly columns: Relation['columns'];
  readonly x: number;
  readonly y: number;
  readonly height: number;
}

/** Tables stand in lanes, each to the right of those that it refers to. A cycle is cut where it is met. */
export function boxesOf(tables: readonly Relation[]): Box[] {
  const byName = new Map(tables.map((table) => [table.sql, table]));
  const depths = new Map<Relation, number>();
  const depthOf = (table: Relation): number => {
    if (!depths.has(table)) {
      depths.set(table, -1);
      const parents = table.foreignKeys.flatMap((key) => byName.get(key.table) ?? []);
      depths.set(table, Math.max(-1, ...parents.map(depthOf)) + 1);
    }
    return depths.get(table)!;
  };
  const referenced = new Set(
    tables.flatMap(({ foreignKeys }) => foreignKeys.map((key) => `${key.table} ${key.references[0]}`)),
  );
  const boxes: Box[] = [];
  let [x, y, depth] = [1, 1, 0];
  for (const table of tables.toSorted((a, b) => depthOf(a) - depthOf(b))) {
    const keys = [...table.key, ...table.foreignKeys.flatMap((key) => key.columns)];
    const columns = table.columns.filter(
      ({ name }, at) => at < MAX_OTHER_COLUMNS || keys.includes(name) || referenced.has(`${table.sql} ${name}`),
    );
    const lines = 1 + columns.length + (columns.length < table.columns.length ? 1 : 0);
    const height = lines * LINE_HEIGHT + 8;
    if (y > 1 && (depthOf(table) !== depth || y + height > MAX_LANE_HEIGHT)) [x, y] = [x + BOX_WIDTH + ACROSS, 1];
    boxes.push({ table, columns, x, y, height });
    [y, depth] = [y + height + DOWN, depthOf(table)];
  }
  return boxes;
}

/** The middle of a column's line. */
export function lineOf({ columns, y }: Box, column: string): number {
  return y + 4 + (columns.findIndex(({ name }) => name === column) + 1.5) * LINE_HEIGHT;
}
