/**
 * The same checksum of each range of keys, in the source's SQL and in ours. A value that the two spell differently
 * only makes its range be fetched and compared, so the spellings decide the cost and never the answer.
 */
import type { ConnectorKind, SourceColumn } from '../../../../connectors/connector.js';
import { valueSql } from '../../../../connectors/mysql/mysql-types.js';
import type { PgType } from '../../../../types/pg-type.js';

export const RANGES = 1024;
/** Postgres takes a hundred. */
const MOST_ARGUMENTS = 90;

export interface Compared {
  /** Quoted, on the source and here. */
  readonly remote: string;
  readonly local: string;
  readonly source: SourceColumn;
  readonly type: PgType;
}

/** How one side writes its part. */
export interface Spelling {
  text(column: Compared): string;
  /** The first 15 hexadecimal digits of an MD5, with letters turned into digits, as a number. */
  number(text: string): string;
  quotient(column: Compared, width: bigint): string;
}

/** Postgres's own, for a source and for the pod. `peer` is the kind of source whose texts it must match. */
export function postgresSpelling(side: 'remote' | 'local', peer: ConnectorKind): Spelling {
  return {
    text(column) {
      const name = column[side];
      const { kind } = column.type;
      if (kind === 'bytea') return `md5(${name})`;
      if (peer === 'postgres') return kind === 'timestamptz' ? `(${name} AT TIME ZONE 'UTC')::text` : `${name}::text`;
      if (kind === 'bool') return `${name}::int::text`;
      if (kind === 'array') return `array_to_string(${name}, ',')`;
      if (kind === 'float4') return `${name}::float8::text`;
      const isTime = kind === 'timestamp' || kind === 'timestamptz' || kind === 'interval';
      return isTime ? `(extract(epoch FROM ${name}) * 1000000)::int8::text` : `${name}::text`;
    },
    number: (text) => `translate(substr(md5(${text}), 1, 15), 'abcdef', '012345')::int8`,
    quotient: (column, width) => `${column[side]}::int8 / ${width}`,
  };
}

export const MYSQL_SPELLING: Spelling = {
  text({ remote, source, type }) {
    if (type.kind === 'bytea') return `MD5(${remote})`;
    const value = valueSql(source);
    const spelt: Record<string, string | undefined> = {
      timestamp: `TIMESTAMPDIFF(MICROSECOND, '1970-01-01', ${remote})`,
      timestamptz: `TIMESTAMPDIFF(MICROSECOND, '1970-01-01', ${value})`,
      interval: `TIMESTAMPDIFF(MICROSECOND, '1970-01-01', ADDTIME(TIMESTAMP '1970-01-01 00:00:00', ${remote}))`,
    };
    return `CONVERT(${spelt[type.kind] ?? (type.category === 'N' ? `${value} + 0` : value)} USING utf8mb4)`;
  },
  number(text) {
    const digits = [...'abcdef'].reduce(
      (sql, letter, at) => `REPLACE(${sql}, '${letter}', '${at}')`,
      `LEFT(MD5(${text}), 15)`,
    );
    return `CAST(${digits} AS UNSIGNED)`;
  },
  quotient: ({ remote }, width) => `${remote} DIV ${width}`,
};

/** Each value is led by its length, so that no two rows have one text. */
export function rowText(columns: readonly Compared[], spelling: Spelling): string {
  const parts = columns.map((column) => {
    const text = spelling.text(column);
    return `concat_ws(':', coalesce(octet_length(${text}), -1), ${text})`;
  });
  const groups: string[] = [];
  while (parts.length > 0) groups.push(`concat_ws(':', ${parts.splice(0, MOST_ARGUMENTS).join(', ')})`);
  return `concat_ws(':', ${groups.join(', ')})`;
}

/** With `width`, ranges of the first column's integers. Otherwise ranges of the key's hash. */
export function rangeOf(key: readonly Compared[], width: bigint | undefined, spelling: Spelling): string {
  return width === undefined
    ? `${spelling.number(rowText(key, spelling))} % ${RANGES}`
    : spelling.quotient(key[0], width);
}
