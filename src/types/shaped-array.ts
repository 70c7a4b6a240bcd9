/**
 * Arrays of several dimensions, or that do not start at 1. The engine's lists cannot hold them, so a column that is
 * declared as `int[][]`, and a literal that has such a shape, get a type that is held as the array's text. It has
 * the OID of the plain array type, which is its `flat`, and converts to that for all that needs one dimension.
 */

import { extensionOfType } from './builtin-types.js';
import { FIRST_USER_OID, withTypmod, type PgType } from './pg-type.js';

export interface Dimension {
  readonly low: number;
  readonly count: number;
}

/** The items are in row-major order. An empty array has no dimensions. */
export interface Shaped<Item> {
  readonly dimensions: readonly Dimension[];
  readonly items: readonly Item[];
}

/** Set in the modifier that the catalogs give for a shaped type, so that a dump declares the column as it was. */
const SHAPED_FLAG = 1 << 30;

/** Undefined for an array whose elements are not built in, or have a modifier that cannot be applied to their text. */
export function shapedArrayOf(flat: PgType): PgType | undefined {
  const { element, vector, ...rest } = flat;
  if (!element || vector || flat.oid >= FIRST_USER_OID || extensionOfType(flat.oid)) return undefined;
  if (element.category === 'P' || element.kind === 'interval' || element.kind === 'reg' || element.collation)
    return undefined;
  return flat.typmod < 0 || element.category !== 'D' ? { ...rest, kind: 'opaque', flat } : undefined;
}

/** The plain array type of a shaped one, with its modifier. Any other type is its own. */
export function flatType(type: PgType): PgType {
  return type.flat ? withTypmod(type.flat, type.typmod) : type;
}

/** Whether a cast is between two array types of which at least one is shaped, and is more than a new modifier. */
export function convertsShaped(from: PgType, to: PgType): boolean {
  if (from.category !== 'A' || to.category !== 'A') return false;
  return from.flat && to.flat ? from.oid !== to.oid : (from.flat ?? to.flat) !== undefined;
}

export function isPlainShape(dimensions: readonly Dimension[]): boolean {
  return dimensions.length < 2 && dimensions.every(({ low }) => low === 1);
}

/** What orders arrays of equal elements: the number of dimensions, then their lengths, then their lower bounds. */
export function shapeKey(dimensions: readonly Dimension[]): number[] {
  return [dimensions.length, ...dimensions.map(({ count }) => count), ...dimensions.map(({ low }) => low)];
}

export function listedTypmod({ flat, typmod }: PgType): number {
  return flat ? Math.max(typmod, 0) | SHAPED_FLAG : typmod;
}

/** The reverse of `listedTypmod`. */
export function withListedTypmod(type: PgType, typmod: number): PgType {
  const shaped =
    typmod > 0 && typmod & SHAPED_FLAG ? shapedArrayOf(withTypmod(type, typmod ^ SHAPED_FLAG || -1)) : undefined;
  return shaped ?? withTypmod(type, typmod);
}

/** Joins the items of each dimension in turn, from the innermost. */
export function foldShape<Item>({ dimensions, items }: Shaped<Item>, join: (parts: readonly Item[]) => Item): Item {
  let parts = items;
  for (const { count } of dimensions.slice(1).reverse()) {
    const inner = parts;
    parts = Array.from({ length: inner.length / count }, (_, at) => join(inner.slice(at * count, (at + 1) * count)));
  }
  return join(parts);
}

/** `[1:2][0:3]`. */
export function boundsText(dimensions: readonly Dimension[]): string {
  return dimensions.map(({ low, count }) => `[${low}:${low + count - 1}]`).join('');
}
