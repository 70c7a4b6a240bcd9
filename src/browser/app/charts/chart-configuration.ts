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
  ScatterController,
  Tooltip,
  type ChartConfiguration,
  type Plugin,
  type Scale,
  type TooltipItem,
} from 'chart.js';
import { groupedDigits } from '../words.js';
import { timeText, timeTicks } from './calendar.js';
import { numberOf, type ChartData } from './chart-points.js';
import type { ChartKind, Period } from './chart-settings.js';

Chart.register(BarController, BarElement, LineController, LineElement, PointElement, PieController, ArcElement);
Chart.register(ScatterController, CategoryScale, LinearScale, Legend, Tooltip);

const COLORS = '#6470e8 #1fb5a3 #f2a23a #e8618c #3ba7e8 #9b6be0 #7dbb45 #e56b4a #c9b130 #8b93a7'.split(' ');
const TICK_PIXELS = 110;

export type DrawnKind = Exclude<ChartKind, 'number'>;

/** The style sheet gives the canvas the theme's colours for text, lines and the surface. */
export function chartConfiguration(
  kind: DrawnKind,
  data: ChartData,
  stacked: boolean,
  style: CSSStyleDeclaration,
): ChartConfiguration {
  const { series, points, axis } = data;
  const pie = kind === 'pie';
  const bars = kind === 'bar' || kind === 'histogram';
  const stacks = stacked && kind === 'bar';
  Chart.defaults.color = style.color;
  Chart.defaults.font.family = style.fontFamily;
  const datasets = series.map((name, i) => ({
    label: name,
    data: points.map(({ x, values }) => (axis ? { x: x!, y: numberOf(values[i]) ?? NaN } : numberOf(values[i]))),
    backgroundColor: pie ? COLORS : `${COLORS[i]}${kind === 'scatter' ? '88' : ''}`,
    borderColor: pie ? style.backgroundColor : COLORS[i],
    borderWidth: pie || kind === 'line' ? 2 : 0,
    borderRadius: stacks ? 0 : 3,
    pointRadius: kind === 'line' && points.length > 60 ? 1 : 3,
    spanGaps: true,
    clip: false as const,
    ...(kind === 'histogram' ? { barPercentage: 0.96, categoryPercentage: 1 } : { maxBarThickness: 64 }),
  }));
  const callbacks = {
    title: (items: TooltipItem<'bar'>[]): string => (items.length ? points[items[0].dataIndex].label : ''),
    label: ({ datasetIndex, dataIndex }: TooltipItem<'bar'>): string =>
      `${series[datasetIndex]}: ${groupedDigits(points[dataIndex].values[datasetIndex])}`,
  };
  const x = {
    ...horizontalAxis(data),
    stacked: stacks,
    grid: { display: false },
    border: { color: style.borderColor },
  };
  const y = { stacked: stacks, beginAtZero: bars, grid: { color: style.borderColor }, border: { display: false } };
  return {
    type: bars ? 'bar' : kind,
    data: { labels: axis ? undefined : points.map(({ label }) => label), datasets },
    plugins: [background(style.backgroundColor)],
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: pie || kind === 'scatter' ? {} : { mode: 'index', intersect: false },
      plugins: {
        legend: { display: pie || series.length > 1, position: pie ? 'right' : 'top', labels: { boxWidth: 12 } },
        tooltip: { callbacks },
      },
      scales: pie ? {} : { x, y },
    },
  } as ChartConfiguration;
}

function horizontalAxis({ axis, points }: ChartData): object {
  if (axis === 'number') return { type: 'linear' };
  if (!axis) {
    const short = (at: number): string => points[at].label.replace(/^(.{22}).{2,}/su, '$1…');
    return { type: 'category', ticks: { callback: short } };
  }
  let period: Period = 'day';
  const [first, last] = [points[0].x!, points.at(-1)!.x!];
  const margin = first === last ? 86_400_000 : 0;
  return {
    type: 'linear',
    min: first - margin,
    max: last + margin,
    afterBuildTicks(scale: Scale): void {
      const ticks = timeTicks(scale.min, scale.max, Math.max(Math.floor(scale.chart.width / TICK_PIXELS), 2));
      period = ticks.period;
      scale.ticks = ticks.times.map((value) => ({ value }));
    },
    ticks: { callback: (time: number): string => timeText(time, period) },
  };
}

/** Without it, a picture saved from the dark theme would be light text on nothing. */
function background(color: string): Plugin {
  return {
    id: 'background',
    beforeDraw({ ctx, width, height }) {
      ctx.save();
      ctx.fillStyle = color;
      ctx.fillRect(0, 0, width, height);
      ctx.restore();
    },
  };
}
