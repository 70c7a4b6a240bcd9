import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import type { LoadReport, TableReport } from '../../protocol.js';
import { download } from '../api.js';
import { qualified } from '../catalog.js';
import { tableAddress } from '../data/tab-address.js';
import { Button } from '../ui/controls.js';
import { attempt } from '../ui/feedback.js';
import { Card, List } from '../ui/layout.js';
import { counted, grouped } from '../words.js';

export function totalOf(tables: readonly TableReport[], what: 'rows' | 'rejected'): number {
  return tables.reduce((sum, table) => sum + table[what], 0);
}

/** With `loaded`, the tables exist and their names are links. */
export function TableList({ tables, loaded }: { tables: readonly TableReport[]; loaded?: boolean }): ReactNode {
  const nameOf = ({ schema = 'public', name }: TableReport): ReactNode =>
    loaded ? <a href={tableAddress(qualified(schema, name), [])}>{name}</a> : name;
  return (
    <List
      of={tables}
      columns={[
        ['Table', nameOf],
        ['From', ({ files }) => files.join(', '), 'fill muted'],
        ['Rows', ({ rows }) => grouped(rows), 'number'],
        ['Bad rows', ({ rejected }) => grouped(rejected), 'number'],
      ]}
    />
  );
}

export function LoadOutcome({ report: { tables, rejected } }: { report: LoadReport }): ReactNode {
  const bad = totalOf(tables, 'rejected');
  return (
    <>
      <Card title={`Loaded ${counted(totalOf(tables, 'rows'), 'row')}`}>
        <TableList tables={tables} loaded />
      </Card>
      {rejected && (
        <Card
          title={`Set aside ${counted(bad, 'row')}`}
          about={bad > rejected.first.length ? `These are the first ${rejected.first.length}.` : undefined}
          actions={
            <Button icon={Download} onClick={() => attempt(download('get-rejected', { id: rejected.id }))}>
              Download them
            </Button>
          }
        >
          <List
            of={rejected.first}
            columns={[
              ['File', ({ file }) => file],
              ['Line', ({ line }) => grouped(line), 'number'],
              ['Reason', ({ reason }) => reason, 'prose'],
              ['Values', ({ text }) => <code title={text}>{text}</code>, 'fill'],
            ]}
          />
        </Card>
      )}
    </>
  );
}
