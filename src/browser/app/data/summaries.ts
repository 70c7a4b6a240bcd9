/** Value counts and pivots of a tab's rows: the analysis functions, with percentages and totals beside them. */

import { quoteIdentifier } from '../../../types/identifiers.js';
import type { ColumnInfo } from '../../protocol.js';
import { columnStatistics, groupingColumns } from '../charts/column-statistics.js';
import { attempt } from '../ui/feedback.js';
import { ask } from '../ui/forms.js';
import { openTab } from './load-tab.js';
import { callSql, chartSourceOf, comparable, subjectOf, TOTAL_COLUMN } from './tab-sql.js';
import type { Drill, Origin, Tab } from './tab.js';

/** `didgets.pivot` makes no more. */
const MAX_PIVOT_COLUMNS = 1000;
const AGGREGATES = ['count', 'sum', 'avg', 'min', 'max'];

export function openCounts(tab: Tab, column: ColumnInfo, what: 'values' | 'formats'): void {
  const { title, origin, columns, filters } = tab;
  const drill = { rows: { title, origin, columns, filters }, column, what };
  openTab({ title: `${column.name} ${what}`, origin: countsOf(tab, column, what), drill }, true);
}

/** A percentage is of all rows, so those of a 3D column may add up to more than 100. */
function countsOf(tab: Tab, { name }: ColumnInfo, what: Drill['what']): Origin {
  const subject = subjectOf(tab);
  const [counted, counts, example] =
    what === 'values' ? ['value', 'value_counts', ''] : ['format', 'formats', ', example'];
  const percent = `round(100.0 * count / (SELECT count(*) FROM ${subject.name}), 2) AS percent`;
  const sql = `SELECT ${counted}, count, ${percent}${example}
FROM (
  SELECT ${counted}, count${example} FROM ${callSql(counts, subject.name, name)}
  UNION ALL SELECT NULL, count(*)${example && ', NULL'} FROM ${subject.name}
    WHERE ${quoteIdentifier(name)} IS NULL HAVING count(*) > 0
) counts
ORDER BY count DESC, ${counted}`;
  return { ...subject.origin, sql };
}

export function askPivot(tab: Tab, column?: ColumnInfo): void {
  const names = tab.columns.map(({ name }) => name);
  const named = (name: string): ColumnInfo | undefined => tab.columns.find((each) => each.name === name);
  const show = ([down, across]: ColumnInfo[]): void =>
    ask({
      title: `Pivot ${tab.title}`,
      verb: 'Pivot',
      questions: {
        rows: { label: 'Rows', choices: names, initial: down.name },
        columns: {
          label: 'Columns',
          choices: names,
          initial: across.name,
          help: 'Each of its values becomes a column.',
        },
        aggregate: { label: 'Cells', choices: AGGREGATES },
        value: { label: 'Of', choices: [['', '(rows)'], ...names] },
      },
      submit({ rows, columns, aggregate, value }) {
        if (!value && aggregate !== 'count') throw new Error(`choose the column to take the ${aggregate} of`);
        const origin = pivot(tab, named(rows)!, named(columns)!, aggregate, named(value));
        openTab({ title: `${rows} by ${columns}`, origin });
      },
    });
  attempt(firstPivot(tab, column).then(show));
}

/** The rows and columns to offer. The columns have few enough values, in all of the rows, for the pivot to work. */
async function firstPivot(tab: Tab, chosen?: ColumnInfo): Promise<ColumnInfo[]> {
  const source = chartSourceOf(tab);
  const groupings = groupingColumns(tab.columns, await columnStatistics(source));
  for (const across of groupings.filter((each) => each !== chosen).slice(0, 3)) {
    const [[values]] = await source.run!(
      `SELECT count(*) FROM (SELECT DISTINCT ${comparable(across)} FROM (${source.sql}) r LIMIT ${MAX_PIVOT_COLUMNS + 1}) d`,
    );
    if (Number(values) > MAX_PIVOT_COLUMNS) continue;
    return [chosen ?? groupings.find((each) => each !== across) ?? tab.columns[0], across];
  }
  return [chosen ?? tab.columns[0], tab.columns.at(-1)!];
}

/** Totals are aggregates of the rows, not of the cells: an average is the true one, and a 3D row counts once. */
function pivot(tab: Tab, down: ColumnInfo, across: ColumnInfo, aggregate: string, value?: ColumnInfo): Origin {
  const { name: subject, origin } = subjectOf(tab);
  const row = quoteIdentifier(down.name);
  const input = value ? quoteIdentifier(value.name) : '1';
  const spread = value?.many ? 'unnest(v)' : 'v';
  const eachRow = down.many ? `unnest(didgets.distinct_values(${row}))` : row;
  const sql = `SELECT p.*, t.total AS ${quoteIdentifier(TOTAL_COLUMN)}
FROM ${callSql('pivot', subject, down.name, across.name, value?.name ?? null, aggregate)} p
  LEFT JOIN (
    SELECT r, ${aggregate}(v) AS total
    FROM (SELECT r, ${spread} AS v FROM (SELECT ${eachRow} AS r, ${input} AS v FROM ${subject}) r) v GROUP BY r
  ) t ON t.r IS NOT DISTINCT FROM p.${row}
ORDER BY 1`;

  const asOneRow = {
    name: `totals_${origin.uses.length + 1}`,
    columns: ['r', 'c', 'v'],
    sql: `SELECT 'Total'::text, ${quoteIdentifier(across.name)}, ${input} FROM ${subject}`,
  };
  const view = `pg_temp.${asOneRow.name}`;
  const totals = {
    sql: `SELECT p.*, (SELECT ${aggregate}(v) FROM (SELECT ${spread} AS v FROM ${view}) v)
      FROM ${callSql('pivot', view, 'r', 'c', 'v', aggregate)} p`,
    study: [...origin.uses, asOneRow],
    inEditor: origin.inEditor,
  };
  return { ...origin, sql, totals };
}
