import { queryFunction } from '../../functions/registry/define.js';
import type { SqlSite } from '../../functions/registry/implementation.js';
import { quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { eachValue, required, subjectNamed } from './subject.js';

const AGGREGATES = ['count', 'sum', 'avg', 'min', 'max'];
const MAX_COLUMNS = 1000;

function pivot(
  site: SqlSite,
  relation: string | null,
  rowName: string | null,
  columnName: string | null,
  valueName: string | null,
  given: string | null,
): string {
  const subject = subjectNamed(site.env, relation);
  const [row, column] = [subject.column(rowName), subject.column(columnName)];
  const aggregate = given?.toLowerCase() ?? 'count';
  if (!AGGREGATES.includes(aggregate)) {
    throw new PgError('invalid_parameter_value', `unknown pivot aggregate "${given}"`, {
      hint: `Use one of ${AGGREGATES.join(', ')}.`,
    });
  }
  const value =
    valueName === null && aggregate === 'count' ? undefined : subject.column(required(valueName, 'value column'));

  const headings = site.rows(
    `SELECT c::text FROM (SELECT DISTINCT ${eachValue(column)} AS c FROM ${subject.sql}) h ORDER BY h.c LIMIT ${MAX_COLUMNS + 1}`,
  );
  if (headings.length > MAX_COLUMNS) {
    throw new PgError(
      'too_many_columns',
      `column "${column.name}" has more than ${MAX_COLUMNS} values to make columns of`,
      {
        hint: 'Pivot a view that filters or groups them.',
      },
    );
  }
  const taken = new Set([row.name]);
  const cells = headings.map(([heading]) => {
    const test = heading === null ? 'IS NULL' : `= ${quoteLiteral(heading as string)}`;
    return `${aggregate}(v) FILTER (WHERE c ${test}) AS "${freeName(heading as string | null, taken).replaceAll('"', '""')}"`;
  });
  // Each 3D column is spread in a step of its own, so that every combination of their values counts.
  const byRow = `SELECT ${eachValue(row)} AS r, ${column.sql} AS c, ${value?.sql ?? 1} AS v FROM ${subject.sql}`;
  const byColumn = `SELECT r, ${eachValue({ ...column, sql: 'c' })} AS c, v FROM (${byRow}) r`;
  const byValue = `SELECT r, c, ${value?.many ? 'unnest(v)' : 'v'} AS v FROM (${byColumn}) c`;
  return `SELECT ${[`p.r AS ${row.sql}`, ...cells].join(', ')} FROM (${byValue}) p GROUP BY p.r ORDER BY 1`;
}

/** Names are cut to 63 bytes, so long headings that start alike are numbered. */
function freeName(heading: string | null, taken: Set<string>): string {
  const characters = [...(heading === null ? '(null)' : heading || '(empty)')].slice(0, 63);
  for (let copy = 1; ; copy++) {
    const suffix = copy === 1 ? '' : ` (${copy})`;
    while (Buffer.byteLength(characters.join('') + suffix) > 63) characters.pop();
    const name = characters.join('') + suffix;
    if (taken.has(name)) continue;
    taken.add(name);
    return name;
  }
}

export const pivotEntry = queryFunction(
  "didgets.pivot(table_name text, row_column text, column_column text, value_column text = null, aggregate text = 'count')",
  pivot,
);
