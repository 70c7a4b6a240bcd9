import {
  ChartColumn,
  ChartLine,
  ChartNoAxesColumn,
  ChartPie,
  ChartScatter,
  Code,
  Combine,
  Copy,
  Download,
  Ellipsis,
  Hash,
  PanelRightClose,
  Plus,
  Radio,
  RefreshCw,
  Save,
  ScanSearch,
  SearchX,
  Square,
  Table2,
  TableCellsSplit,
} from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { download } from '../api.js';
import { ChartView } from '../charts/chart-view.js';
import { Button, Condition, IconButton } from '../ui/controls.js';
import { attempt, Boundary, Empty, Problem, Spinner } from '../ui/feedback.js';
import { menuOf, type MenuGroups } from '../ui/overlays.js';
import { counted, duration, grouped } from '../words.js';
import { copyRows } from './cell-actions.js';
import { openProfile } from './column-menu.js';
import { askCombine, combinable } from './combine.js';
import { Grid } from './grid.js';
import { loadTab } from './load-tab.js';
import { askRow, isEditable } from './row-changes.js';
import { askSave } from './save-result.js';
import { setEditorText } from './sql-editor.js';
import { askPivot } from './summaries.js';
import { studyOf, tabSql } from './tab-sql.js';
import type { Tab } from './tab.js';
import { hideTab, showTab, stopTab, updateTab } from './tabs.js';
import { useLive } from './use-live.js';

const MAX_COPIED_ROWS = 10_000;

const DISPLAYS = [
  ['grid', Table2, 'Grid'],
  ['bar', ChartColumn, 'Bar chart'],
  ['line', ChartLine, 'Line chart'],
  ['pie', ChartPie, 'Pie chart'],
] as const;

/** These are computed in SQL, so they need a query that can be run again. */
const COMPUTED_DISPLAYS = [
  ['scatter', ChartScatter, 'Scatter chart'],
  ['histogram', ChartNoAxesColumn, 'Histogram'],
  ['number', Hash, 'Single number'],
] as const;

export function Pane({ tab, alone, current }: { tab: Tab; alone: boolean; current: boolean }): ReactNode {
  const { id, title, filters, display, source, count, job, error, live, origin } = tab;
  useLive(tab);
  useEffect(() => {
    if (tab.unread) void loadTab(id);
  }, [id, tab.unread]);
  return (
    <section className="pane" aria-label={title} data-current={current && !alone} onPointerDown={() => showTab(id)}>
      <div className="toolbar">
        {!alone && <strong className="clip">{title}</strong>}
        <div className="segments">
          {[...DISPLAYS, ...(origin.repeatable ? COMPUTED_DISPLAYS : [])].map(([value, icon, label]) => (
            <IconButton
              key={value}
              icon={icon}
              label={label}
              aria-pressed={display === value}
              onClick={() => updateTab(id, { display: value })}
            />
          ))}
        </div>
        <span className="grow" />
        {origin.repeatable && (
          <>
            <Button
              icon={Radio}
              tone="quiet"
              aria-label="Live"
              aria-pressed={!!live}
              title="Follow changes as they are committed"
              onClick={() => updateTab(id, { live: !live })}
            >
              <span className="roomy">Live</span>
            </Button>
            <IconButton icon={RefreshCw} label="Refresh" onClick={() => void loadTab(id)} />
          </>
        )}
        <IconButton icon={Download} label="Export" disabled={!source} onClick={menuOf(() => exportMenu(tab))} />
        <IconButton
          icon={Ellipsis}
          label="More"
          disabled={!origin.repeatable || !source}
          onClick={menuOf(() => moreMenu(tab))}
        />
        {!alone && <IconButton icon={PanelRightClose} label="Hide this pane" onClick={() => hideTab(id)} />}
      </div>
      {filters.length > 0 && (
        <div className="conditions">
          {filters.map(({ label, condition }, i) => (
            <Condition
              key={condition}
              label={label}
              onRemove={() => void loadTab(id, { filters: filters.toSpliced(i, 1) })}
            />
          ))}
        </div>
      )}
      <Problem error={error} />
      <div className="pane-body">
        <Boundary key={display}>
          {source &&
            (display === 'grid' || !tab.columns.length ? <Grid tab={tab} /> : <ChartView tab={tab} kind={display} />)}
        </Boundary>
        {source && !count && display === 'grid' && <Empty icon={SearchX} title="No rows" />}
      </div>
      <footer>
        {source && <span role="status">{job && source.held ? `${counted(count, 'row')} so far` : summary(tab)}</span>}
        {job && <Spinner />}
        {job && <IconButton icon={Square} label="Stop" onClick={() => stopTab(id)} />}
        {!job && !error && tab.milliseconds !== undefined && <span>{duration(tab.milliseconds)}</span>}
        <span className="grow" />
        {display === 'grid' && count > 0 && origin.repeatable && (
          <span className="roomy clip">Double-click a value to {tab.drill ? 'see its rows' : 'filter on it'}</span>
        )}
      </footer>
    </section>
  );
}

function summary({ count, truncated }: Tab): string {
  return truncated ? `The first ${counted(count, 'row')} only` : counted(count, 'row');
}

/** A query is run again, so that the file has every row even if the server holds only the first. */
function exportMenu(tab: Tab): MenuGroups {
  const { origin, source, title: name, count } = tab;
  const whole = source!.held && !tab.job && !tab.error && !tab.truncated;
  const rows = whole || !origin.repeatable ? { held: source!.held } : { query: studyOf(origin, tabSql(tab)) };
  const save = (format: string) => () => attempt(download('export', { name, format, ...rows }));
  return [
    [
      { label: 'Save as CSV', icon: Download, run: save('csv') },
      { label: 'Save as JSON', icon: Download, run: save('json') },
    ],
    [
      {
        label: count > MAX_COPIED_ROWS ? `Copy the first ${grouped(MAX_COPIED_ROWS)} rows` : 'Copy all rows',
        icon: Copy,
        run: () => attempt(source!.read(0, MAX_COPIED_ROWS).then((copied) => copyRows(tab, copied))),
      },
    ],
  ];
}

function moreMenu(tab: Tab): MenuGroups {
  const standsAlone = tab.origin.uses.length === 0;
  return [
    [isEditable(tab) && { label: 'Add a row…', icon: Plus, run: () => askRow(tab) }],
    [
      { label: 'Pivot…', icon: TableCellsSplit, run: () => askPivot(tab) },
      standsAlone && combinable(tab).length > 0 && { label: 'Combine…', icon: Combine, run: () => askCombine(tab) },
      { label: 'Profile all columns', icon: ScanSearch, run: () => openProfile(tab) },
    ],
    [
      standsAlone && { label: 'Open in the editor', icon: Code, run: () => setEditorText(tabSql(tab)) },
      standsAlone && { label: 'Save…', icon: Save, run: () => askSave(tab) },
    ],
  ];
}
