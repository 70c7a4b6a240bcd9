import type { Relation } from '../catalog.js';

export const BOX_WIDTH = 220;
export const LINE_HEIGHT = 20;
const MAX_OTHER_COLUMNS = 8;
const [ACROSS, DOWN] = [70, 20];
const MAX_LANE_HEIGHT = 900;
const GRID_LANES = 4;

export interface Box {
  readonly table: Relation;
  /** All of its key columns, and the first few others. */
  readonly columns: Relation['columns'];
  readonly x: number;
  readonly y: number;
  readonly height: number;
}

type Shape = Omit<Box, 'x' | 'y'>;

/** The tables that foreign keys connect come first, and the others in a grid below them. */
export function boxesOf(tables: readonly Relation[]): Box[] {
  const names = new Set(tables.map(({ sql }) => sql));
  const keys = tables.flatMap((child) =>
    child.foreignKeys.filter(({ table }) => names.has(table)).map((key) => ({ child, key })),
  );
  const connected = new Set(keys.flatMap(({ child, key }) => [child.sql, key.table]));
  const referenced = new Set(keys.map(({ key }) => `${key.table} ${key.references[0]}`));
  const shapes = tables.map((table) => shapeOf(table, referenced));
  const lanes = inLanes(shapes.filter(({ table }) => connected.has(table.sql)));
  const top = Math.max(1, ...lanes.map(({ y, height }) => y + height + 2 * DOWN));
  const alone = shapes.filter(({ table }) => !connected.has(table.sql));
  return [...lanes, ...inGrid(alone, top)];
}

function shapeOf(table: Relation, referenced: ReadonlySet<string>): Shape {
  const keys = [...table.key, ...table.foreignKeys.flatMap((key) => key.columns)];
  const columns = table.columns.filter(
    ({ name }, at) => at < MAX_OTHER_COLUMNS || keys.includes(name) || referenced.has(`${table.sql} ${name}`),
  );
  const lines = 1 + columns.length + (columns.length < table.columns.length ? 1 : 0);
  return { table, columns, height: lines * LINE_HEIGHT + 8 };
}

/** Each table stands to the right of those that it refers to. A cycle is cut where it is met. */
function inLanes(shapes: readonly Shape[]): Box[] {
  const byName = new Map(shapes.map(({ table }) => [table.sql, table]));
  const depths = new Map<Relation, number>();
  const depthOf = (table: Relation): number => {
    if (!depths.has(table)) {
      depths.set(table, -1);
      const parents = table.foreignKeys.flatMap((key) => byName.get(key.table) ?? []);
      depths.set(table, Math.max(-1, ...parents.map(depthOf)) + 1);
    }
    return depths.get(table)!;
  };
  const boxes: Box[] = [];
  let [x, y, depth] = [1, 1, 0];
  for (const shape of shapes.toSorted((a, b) => depthOf(a.table) - depthOf(b.table))) {
    const { table, height } = shape;
    if (y > 1 && (depthOf(table) !== depth || y + height > MAX_LANE_HEIGHT)) [x, y] = [x + BOX_WIDTH + ACROSS, 1];
    boxes.push({ ...shape, x, y });
    [y, depth] = [y + height + DOWN, depthOf(table)];
  }
  return boxes;
}

/** Each table goes to the lane that is shortest so far. */
function inGrid(shapes: readonly Shape[], top: number): Box[] {
  const ends = Array.from({ length: GRID_LANES }, () => top);
  return shapes.map((shape) => {
    const y = Math.min(...ends);
    const lane = ends.indexOf(y);
    ends[lane] += shape.height + DOWN;
    return { ...shape, x: 1 + lane * (BOX_WIDTH + ACROSS), y };
  });
}

/** The middle of a column's line. */
export function lineOf({ columns, y }: Box, column: string): number {
  return y + 4 + (columns.findIndex(({ name }) => name === column) + 1.5) * LINE_HEIGHT;
}
