/**
 * The address of a table or view as a tab shows it:
 * `#data?table=public.pets&filter=["species","=","cat"]&sort=price&show=bar`.
 * Anyone can send a link, so an address holds names and values, and never SQL.
 */

import type { Cell, ColumnInfo } from '../../protocol.js';
import type { Relation } from '../catalog.js';
import { CHART_KINDS, checkedSettings } from '../charts/chart-settings.js';
import { addressOf } from '../navigation.js';
import { comparison, COMPARISONS, ofFormat } from './tab-sql.js';
import type { Filter, FilterTerms, Tab } from './tab.js';

export function tableAddress(table: string, filters: readonly FilterTerms[], more: string[][] = []): string {
  const pairs = [['table', table], ...filters.map((terms) => ['filter', JSON.stringify(terms)]), ...more];
  return `${addressOf('data')}?${new URLSearchParams(pairs).toString()}`;
}

export function relationAddress({ sql, dashboard }: Relation): string {
  return dashboard ? addressOf('dashboards', { name: sql }) : tableAddress(sql, []);
}

/** A query's result has no address of its own. */
export function tabAddress({ origin: { relation }, filters, sort, display, chart, live }: Tab): string {
  if (!relation) return addressOf('data');
  const more = [
    ...(sort ? [[sort.descending ? 'descending' : 'sort', sort.column]] : []),
    ...(display === (relation.chart?.kind ?? 'grid') ? [] : [['show', display]]),
    ...(display === 'grid' ? [] : Object.entries(chart ?? {}).map(([key, value]) => [key, String(value)])),
    ...(live ? [['live', 'true']] : []),
  ];
  return tableAddress(
    relation.sql,
    filters.map(({ terms }) => terms),
    more,
  );
}

export function tabFields(search: URLSearchParams, relation: Relation, columns: readonly ColumnInfo[]): Partial<Tab> {
  const sorted = search.get('sort') ?? search.get('descending');
  const display = (['grid', ...CHART_KINDS] as const).find((each) => each === search.get('show'));
  return {
    columns,
    filters: search.getAll('filter').map((text) => filterOf(text, columns)),
    sort: sorted === null ? undefined : { column: sorted, descending: !search.has('sort') },
    display: display ?? relation.chart?.kind ?? 'grid',
    chart: { ...relation.chart?.settings, ...checkedSettings(Object.fromEntries(search)) },
    live: search.has('live'),
  };
}

/** It fails rather than show more rows than the address asks for. */
function filterOf(text: string, columns: readonly ColumnInfo[]): Filter {
  const [name, given, value] = termsIn(text);
  const column = columns.find((each) => each.name === name);
  const operator = COMPARISONS.find((each) => each === given);
  if (column && typeof value === 'string') {
    if (operator) return comparison(column, operator, value);
    if (given === 'has format') return ofFormat(column, value);
  }
  throw new Error(`the address has a filter that does not fit this table: ${text}`);
}

function termsIn(text: string): unknown[] {
  try {
    const terms: unknown = JSON.parse(text);
    return Array.isArray(terms) ? terms : [];
  } catch {
    return [];
  }
}

/** The address of the row that a cell's foreign key refers to. A key with a NULL in it refers to none. */
export function referenceOf({ origin, columns }: Tab, row: readonly Cell[], at: number): string | undefined {
  const key = origin.relation?.foreignKeys.find((each) => each.columns.includes(columns[at].name));
  if (!key || columns[at].many) return undefined;
  const values = key.columns.map((name) => row[columns.findIndex((column) => column.name === name)]);
  if (!values.every((value) => typeof value === 'string')) return undefined;
  return tableAddress(
    key.table,
    values.map((value, i) => [key.references[i], '=', value]),
  );
}
