import {
  CellStyleModule,
  InfiniteRowModelModule,
  ModuleRegistry,
  PinnedRowModule,
  RowApiModule,
  RowSelectionModule,
  ScrollApiModule,
  themeQuartz,
  type AgEventType,
  type CellEvent,
  type ColDef,
  type GridApi,
  type IDatasource,
  type SuppressHeaderKeyboardEventParams,
} from 'ag-grid-community';
import { AgGridReact, type CustomCellRendererProps } from 'ag-grid-react';
import { ArrowDown, ArrowUp, ChevronDown } from 'lucide-react';
import { useEffect, useLayoutEffect, useMemo, useState, type ReactNode } from 'react';
import type { Cell, ColumnInfo } from '../../protocol.js';
import { failureOf, query } from '../api.js';
import { STYLE_NONCE } from '../theme.js';
import { IconButton } from '../ui/controls.js';
import { toast } from '../ui/feedback.js';
import { openMenu } from '../ui/overlays.js';
import { useLoad } from '../use-load.js';
import { grouped } from '../words.js';
import { cellMenu, copyPlace, filterOn, followReference, openCell, type Place } from './cell-actions.js';
import { CellView, Spaced } from './cell.js';
import { ColumnDistribution, Sampled } from './column-distribution.js';
import { columnMenu, cycleSort } from './column-menu.js';
import { PAGE_ROWS } from './load-tab.js';
import { referenceOf } from './tab-address.js';
import type { Tab } from './tab.js';
import { tabOf, updateTab, useTabs } from './tabs.js';

ModuleRegistry.registerModules([
  InfiniteRowModelModule,
  RowApiModule,
  RowSelectionModule,
  CellStyleModule,
  ScrollApiModule,
  PinnedRowModule,
]);

type Row = readonly Cell[];

const THEME = themeQuartz.withParams({
  accentColor: 'var(--accent)',
  backgroundColor: 'var(--surface)',
  foregroundColor: 'var(--text)',
  borderColor: 'var(--line-soft)',
  headerBackgroundColor: 'var(--surface)',
  headerRowBorder: '1px solid var(--line)',
  browserColorScheme: 'inherit',
  fontFamily: 'inherit',
  fontSize: 13,
  cellHorizontalPadding: 10,
  columnBorder: true,
  headerColumnBorder: true,
  headerColumnResizeHandleColor: 'transparent',
  wrapperBorder: false,
  wrapperBorderRadius: 0,
});

const SELECTION = { mode: 'multiRow', checkboxes: false, headerCheckbox: false, enableClickSelection: true } as const;

/** The grid is made anew for other columns. It waits for the first rows, which decide the widths. */
export function Grid({ tab }: { tab: Tab }): ReactNode {
  const shape = JSON.stringify(tab.columns);
  const sample = useLoad(shape, () => tab.source!.read(0, 50), { once: true });
  return (
    <div className="grid">
      {!sample.stale && (
        <Sampled key={shape} tab={tab}>
          <SizedGrid tab={tab} sample={sample.value ?? []} />
        </Sampled>
      )}
    </div>
  );
}

function SizedGrid({ tab, sample }: { tab: Tab; sample: readonly Row[] }): ReactNode {
  const { id, columns, count, source, arrangement } = tab;
  const [api, setApi] = useState<GridApi<Row>>();
  const cells = useMemo(() => columns.map((_, at) => definition(tab, at, sample)), []);
  const digits = Math.max(grouped(count).length, 2);
  const definitions = useMemo(() => [rowNumbers(digits), ...cells], [digits]);
  const datasource = useMemo(() => pages(id), [arrangement]);
  const totals = useTotals(tab);
  useEffect(() => api?.setRowCount(count, true), [api, count, source]);
  // Selection goes by position, and other rows may be there now.
  useEffect(() => {
    api?.deselectAll();
    api?.refreshInfiniteCache();
  }, [source]);
  // Before the grid forgets its rows, after which it has none to scroll to.
  useLayoutEffect(() => {
    if (api?.getDisplayedRowCount()) api.ensureIndexVisible(0);
  }, [arrangement]);

  const at =
    (act: (place: Place, event: MouseEvent & KeyboardEvent) => void) => (cell: CellEvent<AgEventType, Row>) => {
      const column = Number(cell.column?.getColId());
      if (!cell.data || cell.node.rowPinned || !(column >= 0)) return;
      const selected = cell.api.getSelectedNodes().sort((a, b) => a.rowIndex! - b.rowIndex!);
      const rows = selected.includes(cell.node) ? selected.map(({ data }) => data!) : [cell.data];
      act({ tab: tabOf(id)!, row: cell.data, rows, column, target: cell.event?.target }, cell.event as never);
    };
  return (
    <AgGridReact<Row>
      theme={THEME}
      styleNonce={STYLE_NONCE}
      rowModelType="infinite"
      datasource={datasource}
      columnDefs={definitions}
      pinnedBottomRowData={totals}
      rowHeight={30}
      headerHeight={62}
      cacheBlockSize={PAGE_ROWS}
      maxBlocksInCache={50}
      blockLoadDebounceMillis={30}
      rowSelection={SELECTION}
      animateRows={false}
      suppressOverlays={['noRows', 'noMatchingRows', 'loading']}
      tabToNextCell={() => false}
      tabToNextHeader={() => false}
      maintainColumnOrder
      preventDefaultOnContextMenu
      onGridReady={(event) => setApi(event.api)}
      onCellDoubleClicked={at(filterOn)}
      onCellContextMenu={at((place, event) => openMenu(event, cellMenu(place)))}
      onCellKeyDown={at(onCellKey) as never}
    />
  );
}

/** A pivot's totals are of all its rows, so they go while it is filtered. */
function useTotals({ origin: { totals }, filters, columns, source, milliseconds }: Tab): Row[] | undefined {
  const wanted = filters.length ? undefined : totals;
  const read = async (): Promise<Row[] | undefined> =>
    wanted && (await query(wanted)).rows.filter((row) => row.length === columns.length);
  const { value, error } = useLoad(wanted && [source?.held, milliseconds], read, { once: true });
  useEffect(() => error && toast(error), [error?.message]);
  return value;
}

function onCellKey(place: Place, event: KeyboardEvent): void {
  const modified = event.ctrlKey || event.metaKey;
  if (event.key === 'c' && modified) copyPlace(place);
  else if (event.key === 'f' && !modified) filterOn(place);
  else if (event.key === 'g' && !modified) followReference(place);
  else if (event.key === 'Enter' || event.key === 'F2') setTimeout(() => openCell(place));
}

/** While a result is still arriving, a page is asked for only once all of its rows are there. */
function pages(id: number): IDatasource {
  const ready = (end: number): boolean => !tabOf(id)?.job || tabOf(id)!.count >= end;
  return {
    getRows({ startRow, endRow, successCallback, failCallback }) {
      const read = (): void => {
        const source = tabOf(id)?.source;
        if (!source) return failCallback();
        source.read(startRow, endRow - startRow).then(
          (rows) => (tabOf(id)?.source === source ? successCallback([...rows], tabOf(id)!.count) : read()),
          (error: unknown) => {
            if (tabOf(id)?.source !== source) return read();
            updateTab(id, { error: failureOf(error) });
            failCallback();
          },
        );
      };
      if (ready(endRow)) return read();
      const stop = useTabs.subscribe(() => ready(endRow) && (stop(), read()));
    },
  };
}

function rowNumbers(digits: number): ColDef<Row> {
  return {
    colId: 'number',
    headerComponent: () => <span className="unseen">Row</span>,
    width: 26 + 7.5 * digits,
    pinned: 'left',
    lockPosition: true,
    sortable: false,
    cellClass: 'row-number',
    valueGetter: ({ node }) => (node!.rowPinned ? '' : grouped(node!.rowIndex! + 1)),
  };
}

function definition(tab: Tab, at: number, sample: readonly Row[]): ColDef<Row> {
  const { id, columns } = tab;
  const column = columns[at];
  const longest = Math.max(column.name.length + 5, column.type.length, ...sample.map((row) => row[at]?.length ?? 4));
  return {
    colId: String(at),
    headerName: column.name,
    initialWidth: Math.min(Math.max(longest * 7.6 + (column.many ? 40 : 26), 84), Math.max(1100 / columns.length, 380)),
    sortable: false,
    cellDataType: false,
    cellClass: column.kind === 'number' && !column.many ? 'number' : undefined,
    valueGetter: ({ data }) => data?.[at],
    cellRenderer({ value, data, node }: CustomCellRendererProps<Row, Cell>) {
      if (value === undefined || !data) return <span className="unloaded" />;
      if (node.rowPinned && at === 0) return value;
      const view = <CellView column={column} cell={value} />;
      const address = referenceOf(tab, data, at);
      return address ? (
        <a href={address} tabIndex={-1}>
          {view}
        </a>
      ) : (
        view
      );
    },
    headerComponent: () => <Heading id={id} column={column} at={at} />,
    suppressHeaderKeyboardEvent: (key) => onHeadingKey(id, column, key),
  };
}

function onHeadingKey(id: number, column: ColumnInfo, { event }: SuppressHeaderKeyboardEventParams): boolean {
  const menu = event.altKey && event.key === 'ArrowDown';
  if (event.type !== 'keydown' || (!menu && event.key !== 'Enter')) return false;
  if (menu) openMenu(event.target as Element, columnMenu(tabOf(id)!, column));
  else cycleSort(tabOf(id)!, column);
  return true;
}

function Heading({ id, column, at }: { id: number; column: ColumnInfo; at: number }): ReactNode {
  const sort = useTabs(() => tabOf(id)?.sort);
  const Arrow = sort?.column === column.name && (sort.descending ? ArrowDown : ArrowUp);
  const showMenu = (event: React.MouseEvent): void => {
    event.preventDefault();
    event.stopPropagation();
    openMenu(event.currentTarget, columnMenu(tabOf(id)!, column));
  };
  return (
    <div className="heading" onClick={() => cycleSort(tabOf(id)!, column)} onContextMenu={showMenu}>
      <div>
        <strong>
          <Spaced text={column.name} />
        </strong>
        <small>{column.type}</small>
      </div>
      {Arrow && <Arrow className="sort" aria-label={sort.descending ? 'descending' : 'ascending'} />}
      <IconButton icon={ChevronDown} label={`Menu of ${column.name}`} tabIndex={-1} onClick={showMenu} />
      <ColumnDistribution at={at} />
    </div>
  );
}
