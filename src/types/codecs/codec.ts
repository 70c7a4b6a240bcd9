import type { ByteReader } from '../byte-reader.js';
import type { ByteWriter } from '../byte-writer.js';
import type { FormatContext } from '../format-context.js';
import type { PgType } from '../pg-type.js';
import type { Value } from '../value.js';

/** Reads or writes a part of a binary form that is a value of another type, with its length before it. */
export type ReadPart = (type: PgType) => Value;
export type WritePart = (type: PgType, value: Value) => void;

/** A modifier that is one length, as in `bit(8)`. */
export interface LengthModifier {
  /** Refuses a length that the type cannot have. */
  check(length: number): void;
  /** An explicit cast may cut or pad a value that an assignment refuses. */
  fit(held: string, length: number, explicit: boolean): string;
}

/**
 * How a type of kind `opaque` is read, printed and ordered. JavaScript, the engine and the pod all hold its values
 * as canonical text: what Postgres prints under the default settings.
 */
export interface Codec {
  /** Gives the canonical text, or throws Postgres's error. */
  readonly parse: (text: string, format: FormatContext) => string;
  /** Only for a type whose printed text depends on the session's settings. */
  readonly print?: (held: string, format: FormatContext) => string;
  /** Absent, the binary form is the text. */
  readonly receive?: (reader: ByteReader, readPart: ReadPart) => string;
  readonly send?: (held: string, out: ByteWriter, writePart: WritePart) => void;
  /** A string whose code point order is Postgres's order of the values. Absent, the text itself is one. */
  readonly sortKey?: (held: string) => string;
  /** Set when equal values can differ in their text, so that equality too goes by the sort key. */
  readonly equalsBySortKey?: boolean;
  /** Set when the type has no B-tree operator class: it cannot be sorted, grouped or made a key. */
  readonly incomparable?: boolean;
  readonly modifier?: LengthModifier;
  /** Between the elements of its arrays. A comma unless given. */
  readonly delimiter?: string;
}
