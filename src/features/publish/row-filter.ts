import { columnsRead } from '../../commands/ddl/expressions.js';
import type { StoredSql } from '../../didgets/records.js';
import { builtinCollations, collationOf } from '../../types/collation.js';
import type { PgType } from '../../types/pg-type.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { formatType } from '../../types/typmod.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { formatText } from '../../types/text-form.js';
import type { Row } from '../../types/value.js';
import type { LogReading } from './decoder.js';
import type { Route } from './route.js';

function collateClause(type: PgType): string {
  const collation = builtinCollations().get(collationOf(type)?.oid ?? 0);
  return collation ? ` COLLATE pg_catalog.${quoteIdentifier(collation.name)}` : '';
}

/**
 * Whether each row passes some of the filters. The rows have the columns of `route.table`. The table may have changed
 * or gone since, so the query names only their values. A filter has no types or functions but the built-in ones.
 */
export async function passFilters(
  rows: readonly Row[],
  filters: readonly StoredSql[],
  { as, table }: Route,
  query: LogReading['query'],
): Promise<boolean[]> {
  const read = as.columns.filter(({ number }) => filters.some((filter) => columnsRead(filter, as.id).includes(number)));
  const places = read.map(({ name }) => table.columns.findIndex((column) => column.name === name));
  const texts = rows.map((row) =>
    read.map(({ type }, at) => (row[places[at]] === null ? null : formatText(type, row[places[at]], DEFAULT_FORMAT))),
  );
  const typed = read.map(
    ({ name, type }, at) =>
      `CAST(cells ->> ${at} AS ${formatType(type)})${collateClause(type)} AS ${quoteIdentifier(name)}`,
  );
  const passed = await query(
    `SELECT place FROM pg_catalog.json_array_elements($1) WITH ORDINALITY AS given(cells, place)
    WHERE (SELECT ${filters.map(({ sql }) => `(${sql})`).join(' OR ')} FROM (SELECT ${typed.join(', ')}) AS changed)`,
    [JSON.stringify(texts)],
  );
  const passing = new Set(passed.map(([place]) => Number(place) - 1));
  return rows.map((_, at) => passing.has(at));
}
