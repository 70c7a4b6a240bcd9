import { Chart } from 'chart.js';
import { SearchX } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { useDark } from '../theme.js';
import { Empty } from '../ui/feedback.js';
import { groupedDigits } from '../words.js';
import { chartConfiguration, type DrawnKind } from './chart-configuration.js';
import { numberOf, type ChartData } from './chart-points.js';
import type { ChartKind } from './chart-settings.js';

const MAX_SPOKEN_POINTS = 40;

interface Figure<Kind> {
  readonly kind: Kind;
  readonly data: ChartData;
  readonly stacked: boolean;
}

export function ChartFigure({ kind, data, stacked }: Figure<ChartKind>): ReactNode {
  if (!data.points.length) return <Empty icon={SearchX} title="Nothing to draw" />;
  if (kind !== 'number') return <Canvas kind={kind} data={data} stacked={stacked} />;
  const [{ label, values }] = data.points;
  return (
    <figure className="single-number">
      <strong>{groupedDigits(values[0])}</strong>
      <figcaption>{label}</figcaption>
    </figure>
  );
}

function Canvas({ kind, data, stacked }: Figure<DrawnKind>): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const dark = useDark();
  useEffect(() => {
    const element = canvas.current!;
    const chart = new Chart(element, chartConfiguration(kind, data, stacked, getComputedStyle(element)));
    return () => chart.destroy();
  }, [kind, data, stacked, dark]);
  const spoken = data.points
    .slice(0, MAX_SPOKEN_POINTS)
    .map(({ label, values }) => `${label}: ${values.map((value) => numberOf(value) ?? 'none').join(', ')}`);
  const series = data.series.length > 1 ? ` of ${data.series.join(', ')}` : '';
  return (
    <div className="canvas">
      <canvas ref={canvas} role="img" aria-label={`${kind} chart${series}. ${spoken.join('; ')}`} />
    </div>
  );
}

export function savePicture(canvas: HTMLCanvasElement, name: string): void {
  Object.assign(document.createElement('a'), { href: canvas.toDataURL('image/png'), download: `${name}.png` }).click();
}
