import { queryFunction } from '../../functions/registry/define.js';
import type { SqlSite } from '../../functions/registry/implementation.js';
import { quoteLiteral } from '../../types/identifiers.js';
import { baseType, type PgType } from '../../types/pg-type.js';
import { formatType } from '../../types/typmod.js';
import { eachValue, subjectNamed, type Subject, type SubjectColumn } from './subject.js';

const HAS_MIN = new Set(['N', 'S', 'D', 'T', 'E', 'I']);

function profile({ env }: SqlSite, relation: string | null): string {
  const subject = subjectNamed(env, relation);
  const rows = subject.columns.map((column, i) => profileOf(subject, column, i));
  const none = `SELECT 0, '', '', 0::int8, 0::int8, '', '', 0, '' WHERE false`;
  const names = 'column_name, type, nulls, distinct_values, min, max, depth, narrowest_type';
  return `SELECT ${names} FROM (${balancedUnion([none, ...rows])}) p(position, ${names}) ORDER BY position`;
}

/** A chain of a thousand unions would nest too deeply. */
function balancedUnion(queries: readonly string[]): string {
  if (queries.length === 1) return queries[0];
  const half = queries.length >> 1;
  return `(${balancedUnion(queries.slice(0, half))}) UNION ALL (${balancedUnion(queries.slice(half))})`;
}

function profileOf(subject: Subject, column: SubjectColumn, position: number): string {
  const { sql, many, valueType } = column;
  const ordered = HAS_MIN.has(valueType.category) && valueType.kind !== 'reg';
  const bound = (end: string): string => (ordered ? `${end}(v)::text` : `${end}(v::text)`);
  const depth = `coalesce(max(${many ? `cardinality(${sql})` : `num_nonnulls(${sql})`}), 0)`;
  const narrowest = `${narrowestType(valueType)}${many ? ` || CASE WHEN cells.depth > 1 THEN '[]' ELSE '' END` : ''}`;
  return `SELECT ${position}, ${quoteLiteral(column.name)}, ${quoteLiteral(formatType(column.type))}, nulls, n, low, high, depth, ${narrowest}
    FROM (SELECT count(*) - count(${sql}) AS nulls, ${depth} AS depth FROM ${subject.sql}) cells,
      (SELECT count(v) AS n, ${bound('min')} AS low, ${bound('max')} AS high, didgets.narrowest_type(${typeStatistics(valueType)}) AS fits
        FROM (SELECT DISTINCT ${eachValue(column)} AS v FROM ${subject.sql}) d) found`;
}

/** The text that shows which narrower types hold a value, or NULL for types that have none. */
function typeStatistics(type: PgType): string {
  if (type.kind === 'numeric') return 'trim_scale(v)::text';
  if (type.kind === 'timestamp') return `replace(v::text, ' 00:00:00', '')`;
  return type.category === 'S' || /^(int|float)/.test(type.kind) ? 'v::text' : 'NULL::text';
}

function narrowestType(type: PgType): string {
  const declared = quoteLiteral(formatType(baseType(type)));
  return `CASE WHEN fits <> 'text' ${/^float/.test(type.kind) ? `AND fits NOT LIKE 'numeric%'` : ''} THEN fits ELSE ${declared} END`;
}

export const profileEntry = queryFunction('didgets.profile(table_name text)', profile);
