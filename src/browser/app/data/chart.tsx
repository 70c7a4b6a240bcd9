import {
  ArcElement,
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PieController,
  PointElement,
  Tooltip,
  type ChartConfiguration,
} from 'chart.js';
import { useEffect, useRef, type ReactNode } from 'react';
import { useDark } from '../theme.js';
import { Select, type Choice } from '../ui/controls.js';
import { Awaited } from '../ui/feedback.js';
import { useLoad } from '../use-load.js';
import { chartData, measurable, settingsOf, type ChartData, type ChartKind } from './chart-data.js';
import type { ChartSettings, Tab } from './tab.js';
import { updateTab } from './tabs.js';

Chart.register(BarController, BarElement, LineController, LineElement, PointElement, PieController, ArcElement);
Chart.register(CategoryScale, LinearScale, Legend, Tooltip);

const COLORS = '#6470e8 #1fb5a3 #f2a23a #e8618c #3ba7e8 #9b6be0 #7dbb45 #e56b4a #c9b130 #8b93a7'.split(' ');

const MEASURES: readonly Choice[] = [
  ['rows', 'Each row'],
  ['count', 'Count of rows'],
  ['sum', 'Sum'],
  ['avg', 'Average'],
  ['min', 'Minimum'],
  ['max', 'Maximum'],
];

export function ChartView({ tab, kind }: { tab: Tab; kind: ChartKind }): ReactNode {
  const settings = settingsOf(tab, kind);
  const set = (key: keyof ChartSettings) => (value: string) =>
    updateTab(tab.id, { chart: { ...settings, [key]: value } });
  const version = [settings, kind, tab.arrangement, tab.milliseconds];
  const data = useLoad(version, () => chartData(tab, settings, kind), { once: true });
  const numbers = measurable(tab, settings.label);
  const values: Choice[] = kind === 'pie' || numbers.length < 2 ? numbers : [['', 'all numbers'], ...numbers];
  return (
    <div className="chart">
      <div className="row">
        {tab.origin.repeatable && (
          <Select aria-label="Measure" value={settings.measure} choices={MEASURES} onChange={set('measure')} />
        )}
        {settings.measure !== 'count' && (
          <Select aria-label="Values" value={settings.value} choices={values} onChange={set('value')} />
        )}
        <span className="muted">by</span>
        <Select
          aria-label="Labels"
          value={settings.label}
          choices={tab.columns.map(({ name }) => name)}
          onChange={set('label')}
        />
        <span className="muted">{data.value?.note}</span>
      </div>
      <Awaited of={data}>{(drawn) => <Canvas kind={kind} data={drawn} />}</Awaited>
    </div>
  );
}

function Canvas({ kind, data }: { kind: ChartKind; data: ChartData }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const dark = useDark();
  useEffect(() => {
    const chart = new Chart(canvas.current!, configuration(kind, data, getComputedStyle(canvas.current!)));
    return () => chart.destroy();
  }, [kind, data, dark]);
  const points = data.labels
    .slice(0, 20)
    .map((label, i) => `${label}: ${data.series.map(({ values }) => values[i]).join(', ')}`);
  return (
    <div className="canvas">
      <canvas ref={canvas} role="img" aria-label={`${kind} chart. ${points.join('; ')}`} />
    </div>
  );
}

/** The style sheet gives the canvas the theme's colours for text, lines and the surface. */
function configuration(kind: ChartKind, { labels, series }: ChartData, style: CSSStyleDeclaration): ChartConfiguration {
  const pie = kind === 'pie';
  Chart.defaults.color = style.color;
  Chart.defaults.font.family = style.fontFamily;
  const short = (at: string | number): string => labels[Number(at)].replace(/^(.{22}).{2,}/su, '$1…');
  return {
    type: kind,
    data: {
      labels: [...labels],
      datasets: series.map(({ name, values }, i) => ({
        label: name,
        data: [...values],
        backgroundColor: pie ? COLORS : COLORS[i],
        borderColor: pie ? style.backgroundColor : COLORS[i],
        borderWidth: kind === 'bar' ? 0 : 2,
        borderRadius: 3,
        maxBarThickness: 64,
        pointRadius: labels.length > 60 ? 0 : 3,
      })),
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: pie ? {} : { mode: 'index', intersect: false },
      plugins: {
        legend: { display: pie || series.length > 1, position: pie ? 'right' : 'top', labels: { boxWidth: 12 } },
      },
      scales: pie
        ? {}
        : {
            x: { grid: { display: false }, border: { color: style.borderColor }, ticks: { callback: short } },
            y: { grid: { color: style.borderColor }, border: { display: false } },
          },
    },
  };
}
