import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { numericForm } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import type { Catalog, Column, Table } from '../catalog.js';
import type { ChangeSet } from '../change-set.js';
import { physicalColumn, physicalTable } from '../physical-names.js';
import type { PrecisionStatistics, TagDidget } from '../records.js';
import { heldValues, type WriteTarget } from './write-context.js';

/** Smaller tables are quick enough in any form, so they keep no digits. A prime, since tables share the row keys. */
const MANY_ROWS = 8191;
/** The whole digits of NaN and the infinities, which no decimal holds. */
const NOT_FINITE = 1000;
/** The bounds of no values. */
const NONE: PrecisionStatistics = { whole: 1, leastScale: NOT_FINITE, scale: 0 };

export function digitsOf(catalog: Catalog, column: Column): PrecisionStatistics | undefined {
  const tag = catalog.get(column.tag ?? 0);
  return tag?.type === 'tag' ? tag.digits : undefined;
}

export function covers(bounds: PrecisionStatistics, { whole, leastScale, scale }: PrecisionStatistics): boolean {
  return whole <= bounds.whole && scale <= bounds.scale && leastScale >= bounds.leastScale;
}

function isExactNumber({ type }: Column): boolean {
  return ['int4', 'int8', 'numeric'].includes(type.kind);
}

function merged(left: PrecisionStatistics, right: PrecisionStatistics): PrecisionStatistics {
  return {
    whole: Math.max(left.whole, right.whole),
    leastScale: Math.min(left.leastScale, right.leastScale),
    scale: Math.max(left.scale, right.scale),
  };
}

function digitsOfValue(value: Value): PrecisionStatistics {
  if (value === null) return NONE;
  const match = /^-?(\d+)\.?(\d*)$/.exec(`${value as string}`);
  return match
    ? { whole: match[1].length, leastScale: match[2].length, scale: match[2].length }
    : { ...NONE, whole: NOT_FINITE };
}

/** Reads the bounds of some columns in one scan. */
export async function measureDigits<Measured extends Pick<Column, 'type'>>(
  columns: readonly Measured[],
  sqlOf: (column: Measured) => string,
  from: EngineSql,
  target: Pick<WriteTarget, 'rows'>,
): Promise<PrecisionStatistics[]> {
  const items = columns.flatMap((column) => {
    const sql = sqlOf(column);
    if (column.type.kind !== 'numeric' || numericForm(column.type).as !== 'text') {
      const scale = column.type.kind === 'numeric' ? (numericForm(column.type) as { scale: number }).scale : 0;
      const whole = (extreme: string): string =>
        `strlen(ltrim(split_part(CAST(${extreme}(${sql}) AS VARCHAR), '.', 1), '-'))`;
      return [`greatest(${whole('min')}, ${whole('max')})`, scale, scale];
    }
    const point = `strpos(${sql} || '.', '.')`;
    const scale = `CASE WHEN ${sql} IS NOT NULL THEN greatest(strlen(${sql}) - ${point}, 0) END`;
    const whole = `CASE WHEN ${sql} >= 'A' OR ${sql} = '-Infinity' THEN ${NOT_FINITE} ELSE ${point} - 1 END`;
    return [`max(${whole})`, `min(${scale})`, `max(${scale})`];
  });
  const [row] = await target.rows(
    esql`SELECT ${items.map((item) => `CAST(${item} AS INTEGER)`).join(', ')} FROM ${from}`,
    items.map(() => T.int4),
  );
  return columns.map((_, i) => {
    const [whole, leastScale, scale] = row.slice(i * 3) as (number | null)[];
    return { whole: Math.max(whole ?? 1, 1), leastScale: leastScale ?? NONE.leastScale, scale: scale ?? 0 };
  });
}

function record(columns: readonly Column[], found: readonly PrecisionStatistics[], target: WriteTarget): void {
  columns.forEach((column, i) => {
    const tag: TagDidget = target.catalog.require(column.tag!, 'tag');
    if (!tag.digits || !covers(tag.digits, found[i])) target.setDigits(tag, merged(tag.digits ?? found[i], found[i]));
  });
}

/** Gives digits to the columns that have none, if the table is large enough. */
export async function measurePrecision(table: Table, target: WriteTarget): Promise<void> {
  const columns = table.columns.filter((column) => isExactNumber(column) && !digitsOf(target.catalog, column));
  if (columns.length === 0) return;
  const name = physicalTable(table.record);
  const [[count]] = await target.rows(esql`SELECT count(*) FROM (SELECT 1 FROM ${name} LIMIT ${MANY_ROWS})`, [T.int8]);
  if (Number(count) >= MANY_ROWS) record(columns, await measureDigits(columns, physicalColumn, name, target), target);
}

/** Widens the columns' digits to cover a change that has been applied. `firstKey` is that of its first new row. */
export async function maintainPrecision(
  change: Extract<ChangeSet, { values: unknown }>,
  firstKey: number,
  target: WriteTarget,
): Promise<void> {
  const { table, rows, values } = change;
  const columns = table.columns.filter((column) => values.has(column.number) && digitsOf(target.catalog, column));
  const sqlOf = ({ number }: Column): string => values.get(number)!;
  if (columns.length > 0) {
    const found =
      (rows.held ?? rows.rows)
        ? columns.map((column) => heldValues(rows, sqlOf(column))!.map(digitsOfValue).reduce(merged, NONE))
        : await measureDigits(columns, sqlOf, rows.sql, target);
    record(columns, found, target);
  }
  // A table that grows by small steps is looked at about once in every MANY_ROWS rows, with no count to keep.
  if ((firstKey % MANY_ROWS) + rows.rowCount >= MANY_ROWS) await measurePrecision(table, target);
}
