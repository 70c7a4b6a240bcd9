import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import { fn } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';

export function lowerBound(type: PgType): number {
  return type.vector ? 0 : 1;
}

export function otherLowerBound(): PgError {
  return unsupported('an array with a lower bound other than 1');
}

export function severalDimensions(): PgError {
  return unsupported('an array of more than one dimension');
}

const lengthSql = (array: Operand): EngineSql => esql`CAST(len(${array.sql}) AS INTEGER)`;

/** An empty array has no dimensions. */
function ofDimension(
  name: string,
  measure: (length: number, first: number) => number,
  measureSql: (length: EngineSql, first: number) => EngineSql,
): RegistryEntry {
  return fn(`${name}(anyarray, int4) -> int4`, {
    prepare: (site) => (array: Value[], dimension: number) =>
      dimension === 1 && array.length > 0 ? measure(array.length, lowerBound(site.argTypes[0])) : null,
    lower: ([array, dimension]) =>
      esql`(CASE WHEN ${dimension.sql} = 1 AND len(${array.sql}) > 0 THEN ${measureSql(lengthSql(array), lowerBound(array.type))} END)`,
  });
}

function generateSubscripts(args: string): RegistryEntry {
  return fn(`generate_subscripts(${args}) -> setof int4`, {
    lower: ([array, dimension, reverse]) => {
      const first = lowerBound(array.type);
      const all = esql`CAST(range(${first}, len(${array.sql}) + ${first}) AS INTEGER[])`;
      const ordered = reverse
        ? esql`CASE ${reverse.sql} WHEN true THEN list_reverse(${all}) WHEN false THEN ${all} END`
        : all;
      return esql`(CASE WHEN ${dimension.sql} = 1 THEN ${ordered} END)`;
    },
  });
}

export function shapeEntries(): RegistryEntry[] {
  return [
    fn('cardinality(anyarray) -> int4', {
      evaluate: (array: Value[]) => array.length,
      lower: ([array]) => lengthSql(array),
    }),
    ofDimension(
      'array_length',
      (length) => length,
      (length) => length,
    ),
    ofDimension(
      'array_lower',
      (_, first) => first,
      (_, first) => esql`${first}`,
    ),
    ofDimension(
      'array_upper',
      (length, first) => length + first - 1,
      (length, first) => esql`${length} - ${1 - first}`,
    ),
    fn('array_ndims(anyarray) -> int4', {
      evaluate: (array: Value[]) => (array.length ? 1 : null),
      lower: ([array]) => esql`(CASE WHEN len(${array.sql}) > 0 THEN 1 END)`,
    }),
    fn('array_dims(anyarray) -> text', {
      prepare: (site) => (array: Value[]) => {
        const first = lowerBound(site.argTypes[0]);
        return array.length ? `[${first}:${array.length + first - 1}]` : null;
      },
    }),
    fn('unnest(anyarray) -> setof anyelement', { evaluate: (array: Value[]) => array, lower: ([array]) => array.sql }),
    fn('distinct_elements(anyarray) -> setof anyelement', {
      internal: true,
      lower: ([{ sql }]) => esql`list_distinct(${sql})`,
    }),
    generateSubscripts('anyarray, int4'),
    generateSubscripts('anyarray, int4, bool'),
  ];
}
