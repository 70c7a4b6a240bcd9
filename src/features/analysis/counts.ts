import { queryFunction } from '../../functions/registry/define.js';
import type { SqlSite } from '../../functions/registry/implementation.js';
import type { Routine } from '../../functions/registry/routine.js';
import { eachValue, subjectNamed } from './subject.js';

function valueCounts({ env }: SqlSite, relation: string | null, name: string | null): string {
  const subject = subjectNamed(env, relation);
  return `SELECT value, count(*) AS count FROM (SELECT ${eachValue(subject.column(name))} AS value FROM ${subject.sql}) v
    WHERE value IS NOT NULL GROUP BY value ORDER BY count DESC, value`;
}

function formats({ env }: SqlSite, relation: string | null, name: string | null): string {
  const subject = subjectNamed(env, relation);
  const { sql, many } = subject.column(name);
  // A row counts once for a format, however many of its values have it.
  const values = many
    ? `SELECT v.value, v.format, array_position(didgets.format_of(r.cell), v.format) = v.n AS first
       FROM (SELECT ${sql}::text[] AS cell FROM ${subject.sql}) r, unnest(r.cell, didgets.format_of(r.cell)) WITH ORDINALITY v(value, format, n)`
    : `SELECT ${sql}::text AS value, didgets.format_of(${sql}::text) AS format, true AS first FROM ${subject.sql}`;
  return `SELECT format, count(*) FILTER (WHERE first) AS count, min(value) AS example FROM (${values}) v
    WHERE value IS NOT NULL GROUP BY format ORDER BY count DESC, format`;
}

export const countEntries: Routine[] = [
  queryFunction('didgets.value_counts(table_name text, column_name text)', valueCounts),
  queryFunction('didgets.formats(table_name text, column_name text)', formats),
];
