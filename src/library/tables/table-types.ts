import type { PlainRow } from '../../features/library/plain-values.js';

/** What TypeScript knows of a table. `defineTable` infers it from a schema, and `didgets types` writes it for a pod. */
export interface TableTypes {
  /** A row as it is read. */
  readonly row: object;
  /** A row as it is written: a column that has a default or may be NULL is optional. */
  readonly input: object;
  /** The columns of the primary key. */
  readonly key: readonly string[];
}

export interface UntypedTable extends TableTypes {
  readonly row: PlainRow;
  readonly input: PlainRow;
}

export type ColumnOf<T extends TableTypes> = keyof T['row'] & string;

type KeyValues<Row, Key> = { -readonly [At in keyof Key]: Row[Key[At] & keyof Row] };

/** The value of the primary key, or an array of them when it has several columns. */
export type IdOf<T extends TableTypes> = string[] extends T['key']
  ? unknown
  : T['key'] extends readonly []
    ? never
    : T['key'] extends readonly [infer Only]
      ? T['row'][Only & keyof T['row']]
      : KeyValues<T['row'], T['key']>;

/** The cells that may be written to a row whose id is given apart. */
export type CellsOf<T extends TableTypes> = string[] extends T['key'] ? T['input'] : Omit<T['input'], T['key'][number]>;

/** One of the values in a 3D cell. */
export type ElementOf<Cell> = unknown extends Cell
  ? unknown
  : Cell extends readonly (infer Element)[]
    ? Element
    : never;

export type ArrayColumnOf<T extends TableTypes> = {
  [Column in ColumnOf<T>]: [ElementOf<T['row'][Column]>] extends [never] ? never : Column;
}[ColumnOf<T>];

/** Ends a listener. */
export type Stop = () => void;
