import { Copy, Filter, Link, Maximize2, Pencil, Rows3, Trash2 } from 'lucide-react';
import { csvLine } from '../../../formats/write/csv.js';
import type { Cell } from '../../protocol.js';
import { copy } from '../ui/layout.js';
import { openDialog, type MenuGroups } from '../ui/overlays.js';
import { counted, MODIFIER } from '../words.js';
import { CellEditor, CellViewer } from './cell-dialogs.js';
import { valuesAt } from './cell.js';
import { addFilter, openTab } from './load-tab.js';
import { confirmDelete, isEditable } from './row-changes.js';
import { referenceOf } from './tab-address.js';
import { equalTo, ofFormat } from './tab-sql.js';
import type { Drill, Tab } from './tab.js';

type Row = readonly Cell[];

/** A cell that was clicked or has the focus. */
export interface Place {
  readonly tab: Tab;
  readonly row: Row;
  /** The selected rows, if `row` is one of them. */
  readonly rows: readonly Row[];
  readonly column: number;
  readonly target: unknown;
}

export function filterOn({ tab, row, column, target }: Place): void {
  if (tab.drill) return openCounted(tab.drill, row[0]);
  const values = valuesAt(tab.columns[column], row[column], target);
  if (tab.origin.repeatable && values.length) addFilter(tab, equalTo(tab.columns[column], values[0]));
}

function openCounted({ rows, column, what }: Drill, value: Cell): void {
  const filter = what === 'values' || value === null ? equalTo(column, value) : ofFormat(column, value);
  openTab({ ...rows, filters: [...rows.filters, filter] }, true);
}

export function followReference({ tab, row, column }: Place): void {
  const address = referenceOf(tab, row, column);
  if (address) location.hash = address;
}

export function openCell({ tab, row, column }: Place): void {
  const Shown = isEditable(tab) ? CellEditor : CellViewer;
  openDialog(<Shown tab={tab} row={row} at={column} />);
}

/** With a header and tabs, as a spreadsheet takes them, and with no formulas. */
export function copyRows({ columns }: Tab, rows: readonly Row[]): void {
  const lines = [columns.map(({ name }) => name), ...rows].map((cells) => csvLine(cells, { delimiter: '\t' }));
  copy(lines.join(''), `Copied ${counted(rows.length, 'row')}`);
}

export function copyPlace({ tab, row, rows, column }: Place): void {
  if (rows.length > 1) copyRows(tab, rows);
  else copy(row[column] ?? '');
}

export function cellMenu(place: Place): MenuGroups {
  const { tab, row, rows, column } = place;
  const open = isEditable(tab) ? { label: 'Edit', icon: Pencil } : { label: 'Show whole value', icon: Maximize2 };
  const deletes = isEditable(tab) && tab.origin.relation!.key.length > 0;
  const filter = tab.drill ? 'Show these rows' : 'Filter on this value';
  return [
    [
      tab.origin.repeatable && { label: filter, icon: Filter, keys: 'F', run: () => filterOn(place) },
      !!referenceOf(tab, row, column) && {
        label: 'Go to the row it refers to',
        icon: Link,
        keys: 'G',
        run: () => followReference(place),
      },
      { ...open, keys: '↵', run: () => openCell(place) },
    ],
    [
      { label: 'Copy value', icon: Copy, keys: `${MODIFIER} C`, run: () => copy(row[column] ?? '') },
      { label: `Copy ${counted(rows.length, 'row')}`, icon: Rows3, run: () => copyRows(tab, rows) },
    ],
    [
      deletes && {
        label: `Delete ${counted(rows.length, 'row')}…`,
        icon: Trash2,
        danger: true,
        run: () => confirmDelete(tab, rows),
      },
    ],
  ];
}
