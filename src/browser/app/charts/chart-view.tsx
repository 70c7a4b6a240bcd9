import { ImageDown } from 'lucide-react';
import { useRef, type ReactNode } from 'react';
import { chartSourceOf } from '../data/tab-sql.js';
import type { Tab } from '../data/tab.js';
import { updateTab } from '../data/tabs.js';
import { Check, IconButton, Select, type Choice } from '../ui/controls.js';
import { Awaited } from '../ui/feedback.js';
import { useLoad } from '../use-load.js';
import { chartData } from './chart-data.js';
import { ChartFigure, savePicture } from './chart-figure.js';
import { columnNamed } from './chart-points.js';
import {
  hasLabel,
  isMoment,
  labelChoices,
  measureChoices,
  PERIODS,
  seriesChoices,
  valueChoices,
  type ChartKind,
  type ChartSettings,
  type ChartSource,
  type Measure,
} from './chart-settings.js';
import { columnStatistics, type ColumnStatistics } from './column-statistics.js';
import { completeSettings } from './first-chart.js';

const MEASURE_NAMES: Readonly<Record<Measure, string>> = {
  rows: 'Each row',
  count: 'Count of rows',
  sum: 'Sum',
  avg: 'Average',
  min: 'Minimum',
  max: 'Maximum',
};

interface ChartProps {
  readonly tab: Tab;
  readonly kind: ChartKind;
}

/** Defaults come from the rows before the tab's filters, so that filtering does not turn it into another chart. */
export function tabStatistics(tab: Tab): Promise<ColumnStatistics> {
  return columnStatistics(chartSourceOf({ ...tab, filters: [] }));
}

export function ChartView({ tab, kind }: ChartProps): ReactNode {
  const statistics = useLoad([tab.columns, tab.origin.sql], () => tabStatistics(tab), { once: true });
  return (
    <div className="chart">
      <Awaited of={statistics}>{(found) => <ChartEditor tab={tab} kind={kind} statistics={found} />}</Awaited>
    </div>
  );
}

function ChartEditor({ tab, kind, statistics }: ChartProps & { statistics: ColumnStatistics }): ReactNode {
  const controls = useRef<HTMLDivElement>(null);
  const source = chartSourceOf(tab);
  const settings = completeSettings(source, statistics, kind, tab.chart);
  const version = [{ ...settings, stacked: false }, kind, tab.arrangement, tab.milliseconds];
  const data = useLoad(version, () => chartData(source, settings, kind), { once: true });
  const choose = (choice: Partial<ChartSettings>): void => updateTab(tab.id, { chart: { ...tab.chart, ...choice } });
  const save = (): void => savePicture(controls.current!.parentElement!.querySelector('canvas')!, tab.title);
  return (
    <>
      <div className="row wrap" ref={controls}>
        <Choices source={source} kind={kind} settings={settings} choose={choose} />
        <span className="muted grow">{data.value?.notes.join('; ')}</span>
        {kind !== 'number' && (
          <IconButton icon={ImageDown} label="Save as PNG" disabled={!data.value?.points.length} onClick={save} />
        )}
      </div>
      <Awaited of={data}>{(drawn) => <ChartFigure kind={kind} data={drawn} stacked={settings.stacked} />}</Awaited>
    </>
  );
}

interface ChoicesProps {
  readonly source: ChartSource;
  readonly kind: ChartKind;
  readonly settings: ChartSettings;
  readonly choose: (choice: Partial<ChartSettings>) => void;
}

function Choices({ source, kind, settings, choose }: ChoicesProps): ReactNode {
  const { label, measure, value, series, stacked } = settings;
  const select = (name: string, key: Exclude<keyof ChartSettings, 'stacked'>, choices: Choice[]): ReactNode => (
    <Select aria-label={name} value={settings[key]} choices={choices} onChange={(to) => choose({ [key]: to })} />
  );
  const barsOrLines = kind === 'bar' || kind === 'line';
  const measures = measureChoices(source, kind).map((each): Choice => [each, MEASURE_NAMES[each]]);
  const numbers = valueChoices(source, kind, label);
  const values: Choice[] = barsOrLines && !series && numbers.length > 1 ? [['', 'all numbers'], ...numbers] : numbers;
  const labels = labelChoices(source, kind).map(({ name }) => name);
  const splits = seriesChoices(source, kind, measure, label).map((name): Choice => [name, `a series for each ${name}`]);
  const timed = barsOrLines && measure !== 'rows' && isMoment(columnNamed(source, label));
  return (
    <>
      {measures.length > 1 && select('Measure', 'measure', measures)}
      {measure !== 'count' && select('Values', 'value', values)}
      {hasLabel(kind) && <span className="muted">by</span>}
      {hasLabel(kind) && select('Labels', 'label', labels)}
      {timed && select('Period', 'period', [['', 'any period'], ...PERIODS])}
      {splits.length > 0 && select('Series', 'series', [['', 'one series'], ...splits])}
      {kind === 'bar' && (series || (!value && measure !== 'count')) && (
        <Check checked={stacked} onChange={(on) => choose({ stacked: on })}>
          Stacked
        </Check>
      )}
    </>
  );
}
