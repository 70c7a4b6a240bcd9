import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import type { Cell, ColumnInfo, NamedQuery, SqlRequest } from '../../protocol.js';
import { sql } from '../api.js';
import type { Filter, Origin, Tab } from './tab.js';

/** A result may repeat a name, but a query over it must tell its columns apart. */
export function withDistinctNames(columns: readonly ColumnInfo[]): ColumnInfo[] {
  const taken = new Set(columns.map(({ name }) => name));
  return columns.map((column, at) => {
    if (columns.findIndex(({ name }) => name === column.name) === at) return column;
    const stem = new TextDecoder().decode(new TextEncoder().encode(column.name).slice(0, 55));
    let copy = 2;
    while (taken.has(`${stem}_${copy}`)) copy++;
    taken.add(`${stem}_${copy}`);
    return { ...column, name: `${stem}_${copy}` };
  });
}

/** Values that have no equality or order, or cannot be read back from their text, are compared as text. */
export function comparable({ name, type, many }: ColumnInfo): string {
  return `${quoteIdentifier(name)}${/^(json|record)(\[\])?$/.test(type) ? `::text${many ? '[]' : ''}` : ''}`;
}

/** The tab's rows in no order. */
export function filteredSql({ origin, filters, columns }: Tab): string {
  const names = columns.map(({ name }) => quoteIdentifier(name)).join(', ');
  const from = origin.relation?.sql ?? `(\n${origin.sql}\n) AS result (${names})`;
  const where = filters.map(({ condition }, i) => `\n${i ? '  AND' : 'WHERE'} ${condition}`).join('');
  return `SELECT * FROM ${from}${where}`;
}

/** The rows as the tab shows them. A table's key settles ties, so that every row has one place. */
export function tabSql(tab: Tab): string {
  const { origin, sort, filters, columns } = tab;
  if (!origin.relation && !sort && !filters.length) return origin.sql;
  const sorted = columns.find(({ name }) => name === sort?.column);
  const order = [
    ...(sorted ? [`${comparable(sorted)}${sort?.descending ? ' DESC NULLS LAST' : ''}`] : []),
    ...(origin.relation?.key ?? []).filter((name) => name !== sorted?.name).map(quoteIdentifier),
  ];
  return `${filteredSql(tab)}${order.length ? `\nORDER BY ${order.join(', ')}` : ''}`;
}

/** A request that only reads, in the session and with the views that the origin needs. */
export function studyOf({ uses, inEditor }: Pick<Origin, 'uses' | 'inEditor'>, text: string): SqlRequest {
  return { sql: text, study: uses, inEditor };
}

export function watchOf({ watch, relation, sql: text }: Origin): SqlRequest {
  if (relation?.kind === 'table') return sql`SELECT didgets.watch('browser', ${relation.sql})`;
  return watch ?? sql`SELECT didgets.watch_query('browser', ${text})`;
}

/** A call of an analysis function on a tab's rows. Those functions take a name, so a query is given one. */
export function analysisOf(tab: Tab, name: string, ...args: Cell[]): Origin {
  const { relation, uses, inEditor } = tab.origin;
  const whole = tab.filters.length ? undefined : relation;
  const view: NamedQuery = {
    name: `result_${uses.length + 1}`,
    columns: tab.columns.map((column) => column.name),
    sql: filteredSql(tab),
  };
  const literals = [whole?.sql ?? `pg_temp.${view.name}`, ...args].map(literal);
  return {
    sql: `SELECT * FROM didgets.${name}(${literals.join(', ')})`,
    uses: whole ? uses : [...uses, view],
    inEditor,
    repeatable: true,
    watch: watchOf(tab.origin),
  };
}

export function literal(value: Cell): string {
  return value === null ? 'NULL' : quoteLiteral(value);
}

export const COMPARISONS = ['contains', '=', '<>', '>', '>=', '<', '<=', 'is null', 'is not null'] as const;

/** On a 3D column each is true when any value matches, and `<>` when none is equal. */
export function comparison(column: ColumnInfo, operator: (typeof COMPARISONS)[number], value: string): Filter {
  const [name, cell] = [quoteIdentifier(column.name), comparable(column)];
  if (operator.startsWith('is '))
    return { label: `${column.name} ${operator}`, condition: `${name} ${operator.toUpperCase()}` };
  const label = `${column.name} ${operator} ${value || "''"}`;
  if (operator === 'contains') {
    const pattern = quoteLiteral(`%${value.replace(/[\\%_]/g, '\\$&')}%`);
    return {
      label,
      condition: `${column.kind === 'text' ? name : `${name}::text${column.many ? '[]' : ''}`} ILIKE ${pattern}`,
    };
  }
  if (!column.many) return { label, condition: `${cell} ${operator} ${quoteLiteral(value)}` };
  const mirrored =
    operator === '<>' ? '<> ALL' : `${operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<'))} ANY`;
  return { label, condition: `${quoteLiteral(value)} ${mirrored} (${cell})` };
}

export function equalTo(column: ColumnInfo, value: Cell): Filter {
  return value === null ? comparison(column, 'is null', '') : comparison(column, '=', value);
}

export function ofFormat({ name, many }: ColumnInfo, format: Cell): Filter {
  const formats = `didgets.format_of(${quoteIdentifier(name)}::text${many ? '[]' : ''})`;
  return {
    label: `${name} has format ${format}`,
    condition: `${literal(format)} = ${many ? `ANY (${formats})` : formats}`,
  };
}
