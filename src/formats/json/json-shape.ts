import { isContainer, JsonNumber, type Json } from '../../types/json/json-value.js';
import { CellKind } from '../cells.js';
import { ColumnStatistics } from '../values/column-statistics.js';
import { splitCell } from '../values/split-cell.js';

/** An object with more keys than this is a look-up table rather than a group of columns. */
const MAX_MEMBERS = 64;
const MAX_DEPTH = 4;

export function scalarText(value: Json): string {
  return value instanceof JsonNumber ? value.text : String(value);
}

export function scalarKind(value: Json): CellKind {
  return value instanceof JsonNumber ? CellKind.number : typeof value === 'string' ? CellKind.string : CellKind.plain;
}

export interface ShapeRules {
  readonly nulls: readonly string[];
  separatorOf(path: readonly string[]): string | undefined;
}

/** What was found at one path in all of a file's records. */
export class Shape {
  readonly members = new Map<string, Shape>();
  /** Of the scalars here, in arrays or not. */
  readonly evidence = new ColumnStatistics();
  readonly separator: string | undefined;
  hasScalars = false;
  hasArrays = false;
  hasObjects = false;
  /** Set when only JSON can hold what is here. */
  private isDeep = false;

  constructor(
    readonly path: readonly string[],
    private readonly rules: ShapeRules,
  ) {
    this.separator = rules.separatorOf(path);
  }

  /** Whether it always holds an object, whose members can be columns. */
  get isGroup(): boolean {
    return this.members.size > 0 && !this.isDeep && !this.hasScalars && !this.hasArrays;
  }

  get needsJson(): boolean {
    return this.isDeep || this.hasObjects;
  }

  add(value: Json, line: number): void {
    if (value === null || this.isDeep) return;
    if (value instanceof Map) {
      this.hasObjects = true;
      for (const [key, member] of value) this.member(key).add(member, line);
      this.isDeep = this.path.length > 0 && (this.members.size > MAX_MEMBERS || this.path.length > MAX_DEPTH);
    } else if (Array.isArray(value)) {
      this.hasArrays = true;
      this.isDeep = value.some(isContainer);
      if (!this.isDeep) for (const item of value) this.addScalar(item, line);
    } else if (typeof value !== 'string' || !this.rules.nulls.includes(value)) {
      this.hasScalars = true;
      const split = typeof value === 'string' && this.separator !== undefined;
      if (!split) return this.addScalar(value, line);
      for (const part of splitCell(value, CellKind.string, this.separator)) this.addScalar(part, line);
    }
  }

  private addScalar(value: Json, line: number): void {
    if (value !== null) this.evidence.addText(scalarText(value), scalarKind(value), line);
  }

  private member(key: string): Shape {
    let shape = this.members.get(key);
    if (!shape) this.members.set(key, (shape = new Shape([...this.path, key], this.rules)));
    return shape;
  }
}
