import { Clock, ListFilter, Pencil, Plus, Radio, RefreshCw, Table2, Trash2, Unplug, X } from 'lucide-react';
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
import { askFilteredView } from './filtered-view.js';
import { MoreTables, NewConnector } from './new-connector.js';
import { usePull } from './pull.js';
import { ReplicationStatus, StateBadge, STATUS_EVERY } from './replication-status.js';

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

function askUnfollow({ schema, name }: Row): void {
  const request = sql`CALL didgets.unfollow(${qualified(schema, name)})`;
  confirm('Stop following', name, 'The copy stays as it is. To follow it again, its rows are read once more.', request);
}

/** The figures of such a table's last pull say nothing of its present rows. */
function isFromLog({ state }: Row): boolean {
  return !!state && state !== 'scheduled';
}

function stateOf(row: Row): ReactNode {
  if (!row.state || (row.error && !isFromLog(row))) return <Outcome error={row.error} good="pulled" />;
  return (
    <span title={row.reason}>
      <StateBadge state={row.state} /> {row.reason && <span className="muted">since {row.reason}</span>}
    </span>
  );
}

function scheduleOf(row: Row): string {
  if (isFromLog(row)) return 'from the log';
  return row.refresh_every ? `every ${period(row.refresh_every)}` : 'by hand';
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
        extract(epoch FROM duration) * 1000 AS elapsed, state, reason
      FROM didgets.imports FULL JOIN didgets.followed_tables USING (schema, name, server)
      WHERE server = ${server} ORDER BY schema, name`,
    STATUS_EVERY,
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
  const follow = (row: Row) => () =>
    action.start(() => change(sql`CALL didgets.follow(${qualified(row.schema, row.name)})`));
  const actions = (row: Row): ReactNode => (
    <>
      {!isFromLog(row) && (
        <>
          <IconButton
            icon={Clock}
            label={`Schedule ${row.name}`}
            onClick={() => askSchedule(row, relationOf(row)?.columns.map(({ name }) => name) ?? [])}
          />
          <IconButton icon={RefreshCw} label={`Refresh ${row.name}`} disabled={action.busy} onClick={refresh(row)} />
        </>
      )}
      {row.state ? (
        <IconButton icon={Unplug} label={`Stop following ${row.name}`} onClick={() => askUnfollow(row)} />
      ) : (
        <IconButton icon={Radio} label={`Follow ${row.name}`} disabled={action.busy} onClick={follow(row)} />
      )}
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
          <Button
            icon={ListFilter}
            disabled={action.busy}
            onClick={() => action.start(() => askFilteredView(connector))}
          >
            Filtered view
          </Button>
          <IconButton icon={Pencil} label={`Edit ${server}`} onClick={() => askConnector(connector)} />
          <IconButton icon={Trash2} label={`Drop ${server}`} onClick={drop} />
        </>
      }
      title={server}
      about={`${kind} · ${[host, port].filter(Boolean).join(':')} · ${database}`}
    >
      <ReplicationStatus server={server} />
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
          ['Last success', (row) => !isFromLog(row) && ago(row.fresh)],
          ['State', stateOf, 'fill'],
          ['Rows', (row) => grouped(isFromLog(row) ? null : row.rows), 'number'],
          ['Took', (row) => !isFromLog(row) && row.elapsed && duration(Number(row.elapsed)), 'number'],
          ['Refreshes', scheduleOf, 'muted'],
          ['', actions, 'actions'],
        ]}
      />
    </Card>
  );
}
