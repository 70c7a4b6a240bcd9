import duckdb, { type LogicalType } from '@duckdb/node-bindings';
import { T } from '../types/builtin-types.js';
import { arrayOf, numericTypmod, withTypmod, type PgType } from '../types/pg-type.js';
import { physicalType } from './physical-type.js';

export interface ParquetColumn {
  /** Its name, after those of the structs that it lies in. */
  readonly path: readonly string[];
  readonly type: PgType;
  /** The engine's expression for it. */
  readonly sql: string;
}

export interface ParquetField {
  readonly name: string;
  readonly type: LogicalType;
}

const { Type } = duckdb;
const SCALARS = new Map<number, PgType>([
  [Type.BOOLEAN, T.bool],
  [Type.TINYINT, T.int2],
  [Type.UTINYINT, T.int2],
  [Type.SMALLINT, T.int2],
  [Type.USMALLINT, T.int4],
  [Type.INTEGER, T.int4],
  [Type.UINTEGER, T.int8],
  [Type.BIGINT, T.int8],
  [Type.UBIGINT, withTypmod(T.numeric, numericTypmod(20, 0))],
  [Type.FLOAT, T.float4],
  [Type.DOUBLE, T.float8],
  [Type.BLOB, T.bytea],
  [Type.UUID, T.uuid],
  [Type.DATE, T.date],
  [Type.TIME, T.time],
  [Type.TIME_NS, T.time],
  [Type.TIME_TZ, T.timetz],
  [Type.TIMESTAMP, T.timestamp],
  [Type.TIMESTAMP_S, T.timestamp],
  [Type.TIMESTAMP_MS, T.timestamp],
  [Type.TIMESTAMP_NS, T.timestamp],
  [Type.TIMESTAMP_TZ, T.timestamptz],
  [Type.INTERVAL, T.interval],
]);
const NESTED = [Type.LIST, Type.ARRAY, Type.STRUCT, Type.MAP, Type.UNION];

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function scalarType(type: LogicalType): PgType {
  const id = duckdb.get_type_id(type);
  if (id === Type.DECIMAL)
    return withTypmod(T.numeric, numericTypmod(duckdb.decimal_width(type), duckdb.decimal_scale(type)));
  return duckdb.logical_type_get_alias(type) === 'JSON' ? T.jsonb : (SCALARS.get(id) ?? T.text);
}

/** Lists of scalars become arrays, structs columns, and anything deeper jsonb. `anyRow` tests the file's values. */
export async function parquetColumns(
  fields: readonly ParquetField[],
  spreads: (path: readonly string[]) => boolean,
  anyRow: (test: string) => Promise<boolean>,
  parent: readonly string[] = [],
): Promise<ParquetColumn[]> {
  const columns: ParquetColumn[] = [];
  for (const { name, type } of fields) {
    const path = [...parent, name];
    const sql = path.map((part, at) => (at === 0 ? quoteName(part) : `['${part.replaceAll("'", "''")}']`)).join('');
    const id = duckdb.get_type_id(type);
    const item = id === Type.LIST ? duckdb.list_type_child_type(type) : type;
    const itemId = duckdb.get_type_id(item);
    if (id === Type.STRUCT && spreads(path)) {
      const members = Array.from({ length: duckdb.struct_type_child_count(type) }, (_, at) => ({
        name: duckdb.struct_type_child_name(type, at),
        type: duckdb.struct_type_child_type(type, at),
      }));
      columns.push(...(await parquetColumns(members, spreads, anyRow, path)));
    } else if (NESTED.includes(itemId)) columns.push({ path, type: T.jsonb, sql: `to_json(${sql})` });
    else {
      // A pod's times end at the microsecond, so finer ones are kept as text.
      const nanos = itemId === Type.TIMESTAMP_NS || itemId === Type.TIME_NS;
      const finer = nanos && (await anyRow(`regexp_matches(CAST(${sql} AS VARCHAR), '\\.\\d{7}')`));
      const scalar = finer ? T.text : scalarType(item);
      columns.push({ path, sql, type: id === Type.LIST ? arrayOf(scalar) : scalar });
    }
  }
  return columns;
}

/** The expression that gives a staged column its proper type in a Parquet file. */
export function writtenColumn(sql: string, type: PgType, decimal: PgType | undefined): string {
  const { kind } = type.element ?? type;
  const target =
    kind === 'timestamptz'
      ? 'TIMESTAMPTZ'
      : kind === 'json' || kind === 'jsonb'
        ? 'JSON'
        : decimal && physicalType(decimal);
  return target ? `CAST(${sql} AS ${target}${type.element ? '[]' : ''})` : sql;
}
