import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import type { Cell, ColumnInfo, NamedQuery, SqlRequest } from '../../protocol.js';
import { query, sql } from '../api.js';
import type { ChartSource } from '../charts/chart-settings.js';
import { visibleText } from '../words.js';
import type { Filter, Origin, Tab } from './tab.js';

/** The last column of a pivot. */
export const TOTAL_COLUMN = '(total)';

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

/** The tab's rows in no order. `sample` is a TABLESAMPLE clause. */
export function filteredSql({ origin, filters, columns }: Tab, sample = ''): string {
  const names = columns.map(({ name }) => quoteIdentifier(name)).join(', ');
  const from = origin.relation?.sql ?? `(\n${origin.sql}\n) AS result (${names})`;
  const where = filters.map(({ condition }, i) => `\n${i ? '  AND' : 'WHERE'} ${condition}`).join('');
  return `SELECT * FROM ${from}${sample}${where}`;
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

/** A name for a tab's rows, which the analysis functions need, and the origin of a query that uses that name. */
export function subjectOf(tab: Tab): { name: string; origin: Omit<Origin, 'sql'> } {
  const { relation, uses, inEditor } = tab.origin;
  const whole = tab.filters.length ? undefined : relation;
  const view: NamedQuery = {
    name: `result_${uses.length + 1}`,
    columns: tab.columns.map((column) => column.name),
    sql: filteredSql(tab),
  };
  return {
    name: whole?.sql ?? `pg_temp.${view.name}`,
    origin: { uses: whole ? uses : [...uses, view], inEditor, repeatable: true, watch: watchOf(tab.origin) },
  };
}

export function callSql(name: string, ...args: Cell[]): string {
  return `didgets.${name}(${args.map(literal).join(', ')})`;
}

/** A call of an analysis function on a tab's rows. */
export function analysisOf(tab: Tab, name: string, ...args: Cell[]): Origin {
  const subject = subjectOf(tab);
  return { ...subject.origin, sql: `SELECT * FROM ${callSql(name, subject.name, ...args)}` };
}

export function chartSourceOf(tab: Tab): ChartSource {
  const { origin, columns, source } = tab;
  const { relation } = origin;
  const keys = relation ? [...relation.key, ...relation.foreignKeys.flatMap((key) => key.columns)] : [];
  return {
    sql: filteredSql(tab),
    columns,
    unmeasured: [...keys, TOTAL_COLUMN],
    stored: relation?.kind === 'table' || relation?.kind === 'materialized view',
    run: origin.repeatable ? async (text) => (await query(studyOf(origin, text))).rows : undefined,
    firstRows: (limit) => source!.read(0, limit),
  };
}

export function literal(value: Cell): string {
  return value === null ? 'NULL' : quoteLiteral(value);
}

export const COMPARISONS = ['contains', '=', '<>', '>', '>=', '<', '<=', 'is null', 'is not null'] as const;

type Operator = (typeof COMPARISONS)[number];

export function comparison(column: ColumnInfo, operator: Operator, value: string): Filter {
  const operand = operator.startsWith('is ') ? '' : ` ${visibleText(value) || "''"}`;
  return {
    label: `${column.name} ${operator}${operand}`,
    condition: conditionSql(column, operator, value),
    terms: [column.name, operator, value],
  };
}

/** On a 3D column each is true when any value matches, and `<>` when none is equal. */
function conditionSql(column: ColumnInfo, operator: Operator, value: string): string {
  const [name, cell] = [quoteIdentifier(column.name), comparable(column)];
  if (operator.startsWith('is ')) return `${name} ${operator.toUpperCase()}`;
  if (operator === 'contains') {
    const pattern = quoteLiteral(`%${value.replace(/[\\%_]/g, '\\$&')}%`);
    return `${column.kind === 'text' ? name : `${name}::text${column.many ? '[]' : ''}`} ILIKE ${pattern}`;
  }
  if (!column.many) return `${cell} ${operator} ${quoteLiteral(value)}`;
  const mirrored =
    operator === '<>' ? '<> ALL' : `${operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<'))} ANY`;
  return `${quoteLiteral(value)} ${mirrored} (${cell})`;
}

export function equalTo(column: ColumnInfo, value: Cell): Filter {
  return value === null ? comparison(column, 'is null', '') : comparison(column, '=', value);
}

export function ofFormat({ name, many }: ColumnInfo, format: Cell): Filter {
  const formats = `didgets.format_of(${quoteIdentifier(name)}::text${many ? '[]' : ''})`;
  return {
    label: `${name} has format ${format}`,
    condition: `${literal(format)} = ${many ? `ANY (${formats})` : formats}`,
    terms: [name, 'has format', format ?? ''],
  };
}
