import { ChevronRight, Play, Plus, Trash2, Workflow, Zap } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { joinArray } from '../../../types/array-text.js';
import { sql } from '../api.js';
import { items } from '../catalog.js';
import { askDropZone } from '../files/drop-zones.js';
import { Button, IconButton } from '../ui/controls.js';
import { attempt, Empty, Outcome } from '../ui/feedback.js';
import { ask, confirm } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { menuOf } from '../ui/overlays.js';
import { change, useSelect } from '../use-load.js';
import { ago, listed, period } from '../words.js';

type Row = Record<string, string>;

const WORKFLOWS = sql`SELECT name, steps, every, folder, last_error, extract(epoch FROM last_run) AS last_run FROM didgets.workflows ORDER BY name`;
const TRIGGERS = sql`SELECT name, kind, builtin, coalesce(description, sql, target, array_to_string(accept, ', ')) AS task
  FROM didgets.triggers ORDER BY builtin, kind, name`;

function askWorkflow(triggers: string[]): void {
  ask({
    title: 'New workflow',
    verb: 'Create',
    questions: {
      name: { label: 'Name' },
      steps: { label: 'Steps', suggestions: triggers, help: 'Trigger names in order, with commas between them.' },
      every: { label: 'Run every', optional: true, placeholder: '1 hour' },
      folder: {
        label: 'Watched folder',
        optional: true,
        help: 'A path on the server. New files in it start the workflow.',
      },
    },
    submit: ({ name, steps, every, folder }) =>
      change(
        sql`CALL didgets.create_workflow(${name}, ${joinArray(listed(steps))}, every => ${every || null}, folder => ${folder || null})`,
      ),
  });
}

function askSqlTrigger(): void {
  ask({
    title: 'New SQL trigger',
    verb: 'Create',
    questions: {
      name: { label: 'Name' },
      text: {
        label: 'SQL',
        code: true,
        help: '$1 is the array of ids from the step before. A result column “id” is passed on.',
      },
    },
    submit: ({ name, text }) => change(sql`CALL didgets.create_trigger(${name}, sql => ${text})`),
  });
}

function askRefreshTrigger(): void {
  ask({
    title: 'New refresh trigger',
    verb: 'Create',
    questions: { name: { label: 'Name' }, target: { label: 'Table or schema to refresh' } },
    submit: ({ name, target }) => change(sql`CALL didgets.create_trigger(${name}, refresh => ${target})`),
  });
}

function Actions({
  name,
  what,
  runs,
  drops,
}: {
  name: string;
  what: 'workflow' | 'trigger';
  runs: boolean;
  drops: boolean;
}): ReactNode {
  const drop = { sql: `CALL didgets.drop_${what}($1)`, parameters: [name] };
  return (
    <>
      {runs && (
        <IconButton
          icon={Play}
          label={`Run ${name}`}
          onClick={() => attempt(change(sql`CALL didgets.run(${name})`), `Ran ${name}`)}
        />
      )}
      {drops && (
        <IconButton
          icon={Trash2}
          label={`Drop ${name}`}
          onClick={() => confirm('Drop', name, `The ${what} is deleted for good.`, drop)}
        />
      )}
    </>
  );
}

function Steps({ steps }: { steps: string[] }): ReactNode {
  return (
    <span className="chips wrap">
      {steps.map((step, i) => (
        <Fragment key={i}>
          {i > 0 && <ChevronRight />}
          <span className="chip">{step}</span>
        </Fragment>
      ))}
    </span>
  );
}

export function WorkflowsPage(): ReactNode {
  const workflows = useSelect<Row>(WORKFLOWS, 5000);
  const triggers = useSelect<Row>(TRIGGERS);
  const newTrigger = menuOf(() => [
    [
      { label: 'Run SQL…', run: askSqlTrigger },
      { label: 'Refresh a table…', run: askRefreshTrigger },
      { label: 'Drop zone…', run: askDropZone },
    ],
  ]);
  return (
    <Page
      title="Workflows"
      about="A trigger is one saved task. A workflow chains them, and stops at a step that fails."
      actions={
        <>
          <Button icon={Plus} onClick={newTrigger}>
            New trigger
          </Button>
          <Button icon={Plus} tone="primary" onClick={() => askWorkflow(triggers.value?.map(({ name }) => name) ?? [])}>
            New workflow
          </Button>
        </>
      }
    >
      <Card title="Workflows">
        <List
          of={workflows}
          empty={
            <Empty
              icon={Workflow}
              title="No workflows yet"
              text="Chain the triggers below, to run by hand, on a schedule or on a watched folder."
            />
          }
          columns={[
            ['Name', ({ name }) => <strong>{name}</strong>],
            ['Steps', ({ steps }) => <Steps steps={items(steps)} />, 'fill'],
            [
              'Runs',
              ({ every, folder }) =>
                [every && `every ${period(every)}`, folder && `on ${folder}`].filter(Boolean).join(', ') || 'by hand',
            ],
            ['Last run', (row) => row.last_run && <Outcome error={row.last_error} good={ago(row.last_run)} />],
            ['', ({ name }) => <Actions name={name} what="workflow" runs drops />, 'actions'],
          ]}
        />
      </Card>
      <Card title="Triggers">
        <List
          of={triggers}
          empty={<Empty icon={Zap} title="No triggers" />}
          columns={[
            ['Name', ({ name }) => <strong>{name}</strong>],
            ['Kind', ({ kind }) => <span className="badge">{kind.replace('_', ' ')}</span>],
            ['Task', ({ task }) => <span title={task}>{task}</span>, 'fill muted'],
            [
              '',
              ({ name, kind, builtin }) => (
                <Actions
                  name={name}
                  what="trigger"
                  runs={kind === 'sql' || kind === 'refresh'}
                  drops={builtin === 'f'}
                />
              ),
              'actions',
            ],
          ]}
        />
      </Card>
    </Page>
  );
}
