import { createContext, useContext, type ReactNode } from 'react';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { sampleSize, type Distribution, type Distributions } from '../../protocol.js';
import { call } from '../api.js';
import { labelText } from '../charts/chart-points.js';
import { useLoad, useSettled } from '../use-load.js';
import { counted, grouped } from '../words.js';
import { filteredSql } from './tab-sql.js';
import type { Tab } from './tab.js';

/** A sample of a larger table takes long enough to be drawn again only when its filters change. */
const LARGE_ROWS = 1_000_000;
const RUN_ROWS = 100;
const HEIGHT = 16;

type Sample = Distributions & { readonly total: number };

const DistributionsContext = createContext<Sample | undefined>(undefined);

function sampleRequest(tab: Tab): object {
  if (tab.source?.held) return { held: tab.source.held };
  const share = sampleSize(tab.columns.length) / tab.count;
  if (share >= 1) return { sample: filteredSql(tab) };
  const key = tab.count > LARGE_ROWS ? integerKeyOf(tab) : undefined;
  if (!key) return { sample: filteredSql(tab, ` TABLESAMPLE BERNOULLI (${100 * share}) REPEATABLE (1)`) };
  // Rows drawn one by one lie in every block of a table. Runs of keys lie in few, and the others need not be read.
  const stride = 2 * Math.round(RUN_ROWS / share / 2) + 1;
  return { sample: `SELECT * FROM (${filteredSql(tab)}) r WHERE abs(${key} % ${stride}) < ${RUN_ROWS}` };
}

function integerKeyOf({ origin, columns }: Tab): string | undefined {
  const key = origin.relation?.key ?? [];
  const isInteger = columns.some(({ name, type }) => name === key[0] && /^(bigint|integer)$/.test(type));
  return key.length === 1 && isInteger ? quoteIdentifier(key[0]) : undefined;
}

/** They are asked for once the rows have been shown. A failure leaves the headers without them. */
function useDistributions(tab: Tab): Sample | undefined {
  const { source, filters, count, milliseconds, job } = tab;
  const version = useSettled(count > LARGE_ROWS && !source?.held ? 'large' : [source?.held, milliseconds]);
  const arriving = job !== undefined && milliseconds === undefined;
  const rows = useSettled([filters, count > 1 && !arriving]);
  const read = async (signal: AbortSignal): Promise<Sample | undefined> => {
    if (count < 2 || arriving) return undefined;
    return { ...(await call<Distributions>('distributions', sampleRequest(tab), signal)), total: count };
  };
  return useLoad([version, rows], read, { once: true }).value;
}

/** Gives the headers inside it the distributions of a tab's columns. */
export function Sampled({ tab, children }: { tab: Tab; children: ReactNode }): ReactNode {
  return <DistributionsContext value={useDistributions(tab)}>{children}</DistributionsContext>;
}

function inWords({ bars, range, distinct = 0, others, nulls }: Distribution, { rows, total }: Sample): string {
  const all = bars.reduce((sum, { count }) => sum + count, others + nulls);
  const share = (count: number): string => (count * 200 < all ? 'under 1%' : `${Math.round((100 * count) / all)}%`);
  const common = bars.map(({ value = '', count }) => `${labelText(value)} ${share(count)}`);
  const rest = bars.length ? `others ${share(others)}` : counted(distinct, 'different value');
  const parts = [
    ...(range ? [`${range[0]} to ${range[1]}`] : common),
    others > 0 && rest,
    nulls > 0 && `NULL ${share(nulls)}`,
    rows < total && `in a sample of ${grouped(rows)} rows`,
  ];
  return parts.filter(Boolean).join(', ');
}

/** A histogram of numbers or times. For other values, a strip with a share for each of the commonest. */
export function ColumnDistribution({ at }: { at: number }): ReactNode {
  const sampled = useContext(DistributionsContext);
  const distribution = sampled?.columns.at(at);
  if (!sampled || !distribution) return <span className="distribution" />;
  const { bars, range, others, nulls } = distribution;
  const tallest = Math.max(nulls, ...bars.map(({ count }) => count));
  const size = (count: number): object =>
    range ? { height: count && Math.max((HEIGHT * count) / tallest, 1) } : { flexGrow: count };
  const words = inWords(distribution, sampled);
  return (
    <span className="distribution" data-binned={!!range} role="img" title={words}>
      {bars.map(({ count }, i) => (
        <i key={i} style={size(count)} />
      ))}
      {!range && others > 0 && <i className="others" style={size(others)} />}
      {nulls > 0 && <i className="nulls" style={size(nulls)} />}
    </span>
  );
}
