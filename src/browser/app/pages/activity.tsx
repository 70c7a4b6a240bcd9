import { Flag, Moon } from 'lucide-react';
import type { ReactNode } from 'react';
import { sql } from '../api.js';
import { Button } from '../ui/controls.js';
import { attempt, Empty, Outcome } from '../ui/feedback.js';
import { confirm } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { change, useSelect } from '../use-load.js';
import { ago, duration, grouped } from '../words.js';

/** The Browser's own short reads would only flicker. */
const SESSIONS = sql`SELECT pid, usename, application_name, state, query, extract(epoch FROM now() - query_start) * 1000 AS elapsed
  FROM pg_stat_activity WHERE pid <> pg_backend_pid()
    AND (application_name <> 'Didget Browser' OR coalesce(xact_start, query_start) < now() - interval '0.5 s' AND state <> 'idle')
  ORDER BY state = 'active' DESC, query_start`;

const MARKERS = sql`SELECT operation, name, rows, error, owner, finished,
    extract(epoch FROM started) AS started, extract(epoch FROM duration) * 1000 AS elapsed
  FROM didgets.markers ORDER BY id DESC LIMIT 100`;

export function ActivityPage(): ReactNode {
  const sessions = useSelect(SESSIONS, 1000);
  const markers = useSelect(MARKERS, 3000);
  const ending = 'Its client is disconnected, and its open transaction is rolled back.';
  return (
    <Page title="Activity" about="What runs now, and what ran before.">
      <Card title="Sessions and running queries">
        <List
          of={sessions}
          empty={<Empty icon={Moon} title="All quiet" text="No other client is connected, and no query is running." />}
          columns={[
            ['Process', ({ pid }) => pid],
            ['Role', ({ usename }) => usename],
            ['Client', (row) => row.application_name],
            [
              'State',
              ({ state }) => state && <span className={`badge ${state === 'active' ? 'good' : ''}`}>{state}</span>,
            ],
            ['Query', ({ query }) => <code title={query ?? ''}>{query}</code>, 'fill'],
            ['For', ({ state, elapsed }) => state === 'active' && duration(Math.max(Number(elapsed), 0)), 'number'],
            [
              '',
              ({ pid, state }) =>
                state === 'active' ? (
                  <Button onClick={() => attempt(change(sql`SELECT pg_cancel_backend(${pid})`))}>Cancel</Button>
                ) : (
                  <Button
                    onClick={() => confirm('End', `session ${pid}`, ending, sql`SELECT pg_terminate_backend(${pid})`)}
                  >
                    End
                  </Button>
                ),
              'actions',
            ],
          ]}
        />
      </Card>
      <Card title="Markers" about="The latest 100 imports, refreshes, workflow steps and timings of your own.">
        <List
          of={markers}
          empty={
            <Empty
              icon={Flag}
              title="No markers yet"
              text="A pull from a database, an index or a workflow leaves one here."
            />
          }
          columns={[
            ['Started', ({ started }) => ago(started)],
            ['Operation', ({ operation }) => operation],
            ['Name', ({ name }) => name],
            [
              'Outcome',
              ({ error, finished }) => <Outcome error={error} good={finished ? 'done' : 'running'} />,
              'fill',
            ],
            ['Rows', ({ rows }) => grouped(rows), 'number'],
            ['Took', ({ elapsed }) => elapsed && duration(Number(elapsed)), 'number'],
            ['Role', ({ owner }) => owner],
          ]}
        />
      </Card>
    </Page>
  );
}
