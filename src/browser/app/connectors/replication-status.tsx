import type { ReactNode } from 'react';
import { sql } from '../api.js';
import { Notices, Problem } from '../ui/feedback.js';
import { Facts } from '../ui/layout.js';
import { useSelect } from '../use-load.js';
import { ago, byteSize, duration, grouped } from '../words.js';

/** How often the state of a followed source is read, in milliseconds. */
export const STATUS_EVERY = 2000;

type Status = Record<'state' | 'tables', string> &
  Record<'lag' | 'position' | 'retained_bytes' | 'error' | 'warning' | 'last_commit', string | null>;

const TONES: Readonly<Partial<Record<string, string>>> = { streaming: 'good', retrying: 'bad', gone: 'bad' };

/** The state of a follower, or of one of its tables. */
export function StateBadge({ state }: { state: string }): ReactNode {
  return <span className={`badge ${TONES[state] ?? 'warning'}`}>{state}</span>;
}

function lagInWords(lag: string | null): string {
  if (lag === null) return 'unknown';
  return Number(lag) === 0 ? 'none' : duration(Number(lag));
}

/** A connector's row of `didgets.replication`. Nothing, if its source is not followed. */
export function ReplicationStatus({ server }: { server: string }): ReactNode {
  const { value, error } = useSelect<Status>(
    sql`SELECT state, extract(epoch FROM lag) * 1000 AS lag, position, retained_bytes, error, warning, tables,
      extract(epoch FROM last_commit) AS last_commit FROM didgets.replication WHERE server = ${server}`,
    STATUS_EVERY,
  );
  const status = value?.at(0);
  if (!status) return <Problem error={error} />;
  const facts: [string, ReactNode][] = [
    ['State', <StateBadge state={status.state} />],
    ['Lag', lagInWords(status.lag)],
    ['Last change', ago(status.last_commit)],
    ['Tables', grouped(status.tables)],
    ['Position', status.position],
    ['WAL kept', byteSize(status.retained_bytes)],
  ];
  return (
    <div className="stack" role="group" aria-label={`Replication from ${server}`}>
      <Facts of={facts} />
      {status.error !== null && <Problem error={{ message: 'the last error', detail: status.error }} />}
      <Notices texts={status.warning?.split('\n') ?? []} />
    </div>
  );
}
