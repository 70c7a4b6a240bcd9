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
import type { ColumnInfo } from '../../protocol.js';
import { ask } from '../ui/forms.js';
import { copy } from '../ui/layout.js';
import { openDialog, type MenuGroups } from '../ui/overlays.js';
import { CleanDialog } from './clean-dialog.js';
import { addFilter, loadTab, openTab } from './load-tab.js';
import { isEditable } from './row-changes.js';
import { askPivot, openCounts } from './summaries.js';
import { analysisOf, comparison, COMPARISONS, literal } from './tab-sql.js';
import type { Tab } from './tab.js';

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

export function openProfile(tab: Tab, column?: ColumnInfo): void {
  const origin = analysisOf(tab, 'profile');
  const sql = column ? `${origin.sql} WHERE column_name = ${literal(column.name)}` : origin.sql;
  openTab({ title: `${column?.name ?? tab.title} profile`, origin: { ...origin, sql } }, true);
}
