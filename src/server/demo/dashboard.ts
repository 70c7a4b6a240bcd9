import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';

const SCHEMA = 'demo_charts';

/**
 * The charts read `customers` through this function. A view on the table itself would stand in the way of whoever
 * drops or alters it, while a function's body binds nothing until it runs.
 */
const CUSTOMER_ROWS = `CREATE FUNCTION ${SCHEMA}.customer_rows()
  RETURNS TABLE (city text, state text, interests text[], joined date, balance numeric) LANGUAGE sql STABLE
  AS 'SELECT city::text, state::text, interests::text[], joined::date, balance::numeric FROM public.customers'`;

/** Each is a view of `customers`, and the way to draw it. */
const CHARTS = [
  { name: 'Customers', wide: false, settings: { chart: 'number', measure: 'count' } },
  { name: 'Total balance', wide: false, settings: { chart: 'number', measure: 'sum', value: 'balance' } },
  {
    name: 'New customers',
    wide: true,
    settings: { chart: 'line', measure: 'count', label: 'joined', period: 'month' },
  },
  { name: 'States', wide: false, settings: { chart: 'pie', measure: 'count', label: 'state' } },
  {
    name: 'Interests by state',
    wide: false,
    settings: { chart: 'bar', measure: 'count', label: 'interests', series: 'state', stacked: true },
  },
];
const FILTERS = ['state', 'city', 'interests'];

function nameSql(name: string): string {
  return `${SCHEMA}.${quoteIdentifier(name)}`;
}

/** True when the dashboard's schema is free and `customers` has the columns that it draws. */
export const DASHBOARD_FITS = `SELECT to_regnamespace('${SCHEMA}') IS NULL AND count(*) = 5 FROM pg_attribute
  WHERE attrelid = to_regclass('public.customers') AND attname IN ('city', 'state', 'interests', 'joined', 'balance')`;

/** The dashboard that the Browser opens on. docs/browser.md gives the form of a chart and of a dashboard. */
export function dashboardSql(): string {
  const charts = CHARTS.map(
    ({ name, settings }) => `
      CREATE VIEW ${nameSql(name)} WITH (security_invoker = true) AS
        SELECT * FROM ${SCHEMA}.customer_rows();
      COMMENT ON VIEW ${nameSql(name)} IS ${quoteLiteral(JSON.stringify({ ...settings, tables: ['public.customers'] }))};`,
  );
  const rows = [
    ...CHARTS.map(({ name, wide }) => `'chart', ${quoteLiteral(nameSql(name))}, ${String(wide)}`),
    ...FILTERS.map((column) => `'filter', '${column}', false`),
  ];
  const view = nameSql('Customers at a glance');
  return `CREATE SCHEMA ${SCHEMA}; ${CUSTOMER_ROWS}; ${charts.join('')}
    CREATE VIEW ${view} (place, kind, name, wide) AS VALUES ${rows.map((row, i) => `(${i + 1}, ${row})`).join(', ')};
    COMMENT ON VIEW ${view} IS '{"dashboard":true}'`;
}
