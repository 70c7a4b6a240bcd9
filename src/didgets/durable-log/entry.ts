/** What the durable log holds. Entries are stored as JSON, so this file is part of the pod's format. */
import { T } from '../../types/builtin-types.js';
import type { Field } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import type { Catalog, Table } from '../catalog.js';
import type { RecordCatalog } from '../record-catalog.js';
import { tagType } from '../record-types.js';
import type { Didget, TagDidget } from '../records.js';

/** A value in JSON. What JSON lacks is an object of one field: a bigint, an odd float, bytes or an interval. */
type Packed =
  | null
  | boolean
  | number
  | string
  | readonly Packed[]
  | { readonly n: string }
  | { readonly f: string }
  | { readonly b: string }
  | { readonly i: readonly [months: number, days: number, micros: string] };

export type PackedRow = readonly Packed[];

/** Many or large rows stay in the engine, in a table of their own. */
export interface BulkRows {
  readonly id: number;
  readonly count: number;
  readonly bytes: number;
}

export type LoggedRows = readonly PackedRow[] | BulkRows;

/** Each row has its row key, then all columns if `whole` is set, then the new values of those in `set`. */
export interface RowOperation {
  readonly op: 'insert' | 'update' | 'delete';
  readonly table: number;
  readonly rows: LoggedRows;
  /** The columns are the new ones of an insert, and otherwise the old ones. */
  readonly whole: boolean;
  /** Column numbers. */
  readonly set?: readonly number[];
  /** Set when an insert's row keys were given, and not drawn. */
  readonly keyed?: boolean;
}

/** Gives a column new values: each row has its row key and the value. The rows are logged only for a standby. */
export interface FillOperation {
  readonly op: 'fill';
  readonly tag: TagDidget;
  readonly rows: LoggedRows;
}

export type Operation =
  | RowOperation
  | FillOperation
  | { readonly op: 'truncate'; readonly table: number }
  | { readonly op: 'put'; readonly records: readonly Didget[] }
  /** With all that they contain. */
  | { readonly op: 'remove'; readonly ids: readonly number[] };

export type PackedMark = readonly [id: number, value: string, called: boolean];

/** One commit. */
export interface Entry {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly operations: readonly Operation[];
  /** The counters that have moved. */
  readonly marks?: readonly PackedMark[];
}

export interface PlacedEntry extends Entry {
  /** Where it ends. */
  readonly position: number;
}

export const isBulk = (rows: LoggedRows): rows is BulkRows => !Array.isArray(rows);

export const countOf = (rows: LoggedRows): number => (isBulk(rows) ? rows.count : rows.length);

function pack(value: Value): Packed {
  if (typeof value === 'bigint') return { n: String(value) };
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { f: '-0' };
    return Number.isFinite(value) ? value : { f: String(value) };
  }
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof Uint8Array) return { b: Buffer.from(value).toString('base64') };
  return 'micros' in value ? { i: [value.months, value.days, String(value.micros)] } : value.map(pack);
}

function unpack(packed: Packed): Value {
  if (packed === null || typeof packed !== 'object') return packed;
  if ('n' in packed) return BigInt(packed.n);
  if ('f' in packed) return Number(packed.f);
  if ('b' in packed) return Buffer.from(packed.b, 'base64');
  if ('i' in packed) return { months: packed.i[0], days: packed.i[1], micros: BigInt(packed.i[2]) };
  return packed.map(unpack);
}

export const packRows = (rows: readonly Row[]): PackedRow[] => rows.map((row) => row.map(pack));

export const unpackRows = (rows: readonly PackedRow[]): Row[] => rows.map((row) => row.map(unpack));

/** The columns of an operation's rows, under the names that a table of bulk rows gives them. */
export function loggedFields(
  operation: Omit<RowOperation, 'rows'> | Omit<FillOperation, 'rows'>,
  catalog: Catalog,
): Field[] {
  const named = (types: readonly Field['type'][]): Field[] =>
    [T.int8, ...types].map((type, at) => ({ name: `c${at}`, type }));
  if (operation.op === 'fill') return named([tagType(catalog, operation.tag)]);
  const { columns } = catalog.relation(operation.table) as Table;
  const set = (operation.set ?? []).map((number) => columns.find((column) => column.number === number)!);
  return named([...(operation.whole ? columns : []), ...set].map(({ type }) => type));
}

/** The records once an operation is done. */
export function catalogAfter(operation: Operation, catalog: RecordCatalog): RecordCatalog {
  if (operation.op === 'put') return catalog.with(operation.records.map((record) => [record.id, record]));
  if (operation.op === 'fill') return catalog.with([[operation.tag.id, operation.tag]]);
  return operation.op === 'remove' ? catalog.with(operation.ids.map((id) => [id, null])) : catalog;
}
