import {
  ArrowDown,
  ArrowUp,
  Binary,
  ChartBar,
  Copy,
  Filter,
  ScanSearch,
  Sparkles,
  TableCellsSplit,
} from 'lucide-react';
import type { Cell, ColumnInfo } from '../../protocol.js';
import { ask } from '../ui/forms.js';
import { copy } from '../ui/layout.js';
import { openDialog, type MenuGroups } from '../ui/overlays.js';
import { CleanDialog } from './clean-dialog.js';
import { addFilter, loadTab, openTab } from './load-tab.js';
import { isEditable } from './row-changes.js';
import { analysisOf, comparison, COMPARISONS, equalTo, literal, ofFormat } from './tab-sql.js';
import type { Filter as TabFilter, Tab } from './tab.js';

/** Ascending, then descending, then as it came. */
export function cycleSort({ id, sort, origin }: Tab, { name: column }: ColumnInfo): void {
  const again = sort?.column === column;
  if (origin.repeatable)
    void loadTab(id, { sort: again && sort.descending ? undefined : { column, descending: again } });
}

export function columnMenu(tab: Tab, column: ColumnInfo): MenuGroups {
  const { name } = column;
  const copyName = [{ label: 'Copy name', icon: Copy, run: () => copy(name) }];
  if (!tab.origin.repeatable) return [copyName];
  const sort = (descending: boolean) => () => void loadTab(tab.id, { sort: { column: name, descending } });
  return [
    [
      { label: 'Sort ascending', icon: ArrowUp, run: sort(false) },
      { label: 'Sort descending', icon: ArrowDown, run: sort(true) },
      { label: 'Filter…', icon: Filter, run: () => askFilter(tab, column) },
    ],
    [
      { label: 'Value counts', icon: ChartBar, run: () => openCounts(tab, column, 'values') },
      { label: 'Formats', icon: Binary, run: () => openCounts(tab, column, 'formats') },
      { label: 'Profile', icon: ScanSearch, run: () => openProfile(tab, column) },
      { label: 'Pivot…', icon: TableCellsSplit, run: () => askPivot(tab, column) },
    ],
    [
      isEditable(tab) && {
        label: 'Clean…',
        icon: Sparkles,
        run: () => openDialog(<CleanDialog tab={tab} column={column} />),
      },
      ...copyName,
    ],
  ];
}

function askFilter(tab: Tab, column: ColumnInfo): void {
  ask({
    title: `Filter on ${column.name}`,
    verb: 'Filter',
    questions: {
      value: { label: 'Value', optional: true },
      operator: { label: 'Comparison', choices: COMPARISONS, initial: column.kind === 'text' ? 'contains' : '=' },
    },
    submit: ({ operator, value }) => addFilter(tab, comparison(column, operator as '=', value)),
  });
}

function openCounts(tab: Tab, column: ColumnInfo, what: 'values' | 'formats'): void {
  const { title, origin, columns, filters } = tab;
  const filter: (column: ColumnInfo, value: Cell) => TabFilter = what === 'values' ? equalTo : ofFormat;
  const drill = (value: Cell): void =>
    openTab({ title, origin, columns, filters: [...filters, filter(column, value)] }, true);
  const counts = analysisOf(tab, what === 'values' ? 'value_counts' : 'formats', column.name);
  openTab({ title: `${column.name} ${what}`, origin: counts, drill }, true);
}

export function openProfile(tab: Tab, column?: ColumnInfo): void {
  const origin = analysisOf(tab, 'profile');
  const sql = column ? `${origin.sql} WHERE column_name = ${literal(column.name)}` : origin.sql;
  openTab({ title: `${column?.name ?? tab.title} profile`, origin: { ...origin, sql } }, true);
}

export function askPivot(tab: Tab, column = tab.columns.find(({ kind }) => kind === 'text') ?? tab.columns[0]): void {
  const names = tab.columns.map(({ name }) => name);
  const other = tab.columns.findLast((each) => each !== column && each.kind !== 'number');
  ask({
    title: `Pivot ${tab.title}`,
    verb: 'Pivot',
    questions: {
      rows: { label: 'Rows', choices: names, initial: column.name },
      columns: { label: 'Columns', choices: names, initial: other?.name, help: 'Each of its values becomes a column.' },
      aggregate: { label: 'Cells', choices: ['count', 'sum', 'avg', 'min', 'max'] },
      value: { label: 'Of', choices: [['', '(rows)'], ...names] },
    },
    submit({ rows, columns, aggregate, value }) {
      if (!value && aggregate !== 'count') throw new Error(`choose the column to take the ${aggregate} of`);
      const origin = analysisOf(tab, 'pivot', rows, columns, value || null, aggregate);
      openTab({ title: `${rows} by ${columns}`, origin });
    },
  });
}
