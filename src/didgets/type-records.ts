/** The records of composite types and collations. Like `records.ts`, this is part of the format. */

import type { ColumnDefinition, RecordBase } from './records.js';

export type Attribute = Pick<ColumnDefinition, 'number' | 'name' | 'type' | 'comment'>;

/** What CREATE TYPE ... AS (...) makes. */
export interface CompositeDidget extends RecordBase {
  readonly type: 'type';
  readonly subtype: 'composite';
  readonly arrayType: number;
  /** The OID of its row in pg_class, which its attributes belong to. */
  readonly relation: number;
  readonly attributes: readonly Attribute[];
  /** The highest attribute number ever given. */
  readonly lastAttribute: number;
}

/** What CREATE COLLATION makes. Its parent is a schema. A `libc` one orders by code point. */
export interface CollationDidget extends RecordBase {
  readonly type: 'collation';
  readonly subtype: 'icu' | 'libc';
  /** As it was written. */
  readonly locale: string;
  readonly nondeterministic?: boolean;
}
