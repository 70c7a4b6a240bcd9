import { Clock, Pencil, Plus, RefreshCw, Table2, Trash2, X } from 'lucide-react';
import { useContext, useState, type ReactNode } from 'react';
import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import { sql } from '../api.js';
import { CatalogContext, qualified, useCatalog, type Connector } from '../catalog.js';
import { openRelation } from '../data/load-tab.js';
import { Button, IconButton } from '../ui/controls.js';
import { Awaited, Empty, Notices, Outcome, Problem } from '../ui/feedback.js';
import { ask, confirm, useAction } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { change, useSelect } from '../use-load.js';
import { ago, duration, grouped, period } from '../words.js';
import { askConnector } from './edit-connector.js';
import { MoreTables, NewConnector } from './new-connector.js';
import { usePull } from './pull.js';

type Row = Record<string, string>;

export function ConnectorsPage(): ReactNode {
  const catalog = useContext(CatalogContext);
  /** The open form: for a new connector, or for more tables of this one. */
  const [adding, setAdding] = useState<'new' | Connector>();
  const [notices, setNotices] = useState<string[]>([]);
  const onDone = (said: string[]): void => {
    setAdding(undefined);
    setNotices(said);
  };
  const toggle = !!catalog.value?.connectors.length && (
    <Button
      icon={adding ? X : Plus}
      tone={adding ? undefined : 'primary'}
      onClick={() => setAdding(adding ? undefined : 'new')}
    >
      {adding ? 'Close the form' : 'New connector'}
    </Button>
  );
  return (
    <Page title="Connectors" about="Pull tables from MySQL and Postgres, and keep them fresh." actions={toggle}>
      <Notices texts={notices} />
      <Awaited of={catalog}>
        {({ connectors }) => (
          <>
            {(adding === 'new' || !connectors.length) && <NewConnector onDone={onDone} />}
            {typeof adding === 'object' && <MoreTables key={adding.name} connector={adding} onDone={onDone} />}
            {connectors.map((connector) => (
              <Pulled key={connector.name} connector={connector} onNotices={setNotices} onMore={setAdding} />
            ))}
          </>
        )}
      </Awaited>
    </Page>
  );
}

function askSchedule({ schema, name, refresh_every: every, cursor_column: cursor }: Row, columns: string[]): void {
  ask({
    title: `Keep ${name} fresh`,
    verb: 'Save',
    questions: {
      refresh_every: {
        label: 'Refresh every',
        initial: every,
        optional: true,
        placeholder: '5 min',
        help: 'Empty for no schedule.',
      },
      cursor_column: {
        label: 'Read only the rows that changed, by',
        initial: cursor,
        choices: [['', '(read all rows)'], ...columns],
        help: 'A column that grows with each change, such as updated_at.',
      },
    },
    submit(options) {
      const steps = Object.entries(options).map(([key, value]) =>
        value ? `SET (${key} = ${quoteLiteral(value)})` : `RESET (${key})`,
      );
      return change({ sql: `ALTER TABLE ${qualified(schema, name)} ${steps.join(', ')}` });
    },
  });
}

interface PulledProps {
  readonly connector: Connector;
  onNotices(texts: string[]): void;
  onMore(connector: Connector): void;
}

function Pulled({ connector, onNotices, onMore }: PulledProps): ReactNode {
  const { name: server, kind, options } = connector;
  const { relations } = useCatalog();
  const [action, pull] = [useAction(), usePull()];
  const tables = useSelect<Row>(
    sql`SELECT schema, name, rows, error, refresh_every, cursor_column, extract(epoch FROM last_success) AS fresh,
      extract(epoch FROM duration) * 1000 AS elapsed FROM didgets.imports WHERE server = ${server} ORDER BY schema, name`,
    5000,
  );
  const relationOf = (row: Row): (typeof relations)[number] | undefined =>
    relations.find((each) => each.sql === qualified(row.schema, row.name));
  const refresh = (row: Row) => () =>
    action.start(async () =>
      onNotices(await pull.start(sql`CALL didgets.refresh(${qualified(row.schema, row.name)}, progress => true)`)),
    );
  const link = (row: Row): ReactNode => {
    const relation = relationOf(row);
    return relation ? (
      <button className="link" onClick={() => openRelation(relation)}>
        {relation.label}
      </button>
    ) : (
      row.name
    );
  };
  const actions = (row: Row): ReactNode => (
    <>
      <IconButton
        icon={Clock}
        label={`Schedule ${row.name}`}
        onClick={() => askSchedule(row, relationOf(row)?.columns.map(({ name }) => name) ?? [])}
      />
      <IconButton icon={RefreshCw} label={`Refresh ${row.name}`} disabled={action.busy} onClick={refresh(row)} />
    </>
  );
  const { host = '', port = '', dbname: database = '' } = options;
  const loss = 'Its foreign tables go, and so do the views built on them. Pulled tables stay, but cannot be refreshed.';
  const drop = (): void => confirm('Drop', server, loss, { sql: `DROP SERVER ${quoteIdentifier(server)} CASCADE` });
  return (
    <Card
      actions={
        <>
          <Button icon={Plus} onClick={() => onMore(connector)}>
            More tables
          </Button>
          <IconButton icon={Pencil} label={`Edit ${server}`} onClick={() => askConnector(connector)} />
          <IconButton icon={Trash2} label={`Drop ${server}`} onClick={drop} />
        </>
      }
      title={server}
      about={`${kind} · ${[host, port].filter(Boolean).join(':')} · ${database}`}
    >
      {pull.view}
      <Problem error={action.error} />
      <List
        of={tables}
        empty={
          <Empty
            icon={Table2}
            title="No table is pulled from here"
            text="Its foreign tables are in the side bar of the Data page."
          />
        }
        columns={[
          ['Table', link],
          ['Last success', ({ fresh }) => ago(fresh)],
          ['State', ({ error }) => <Outcome error={error} good="pulled" />, 'fill'],
          ['Rows', ({ rows }) => grouped(rows), 'number'],
          ['Took', ({ elapsed }) => elapsed && duration(Number(elapsed)), 'number'],
          ['Refreshes', ({ refresh_every: every }) => (every ? `every ${period(every)}` : 'by hand'), 'muted'],
          ['', actions, 'actions'],
        ]}
      />
    </Card>
  );
}
