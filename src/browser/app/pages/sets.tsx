import { ArrowUp, FolderInput, FolderTree, Pencil, Plus, Trash2, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { sql } from '../api.js';
import { addressOf, go, usePlace } from '../navigation.js';
import { Button, IconButton } from '../ui/controls.js';
import { attempt, Empty } from '../ui/feedback.js';
import { ask, confirm } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { change, useSelect } from '../use-load.js';
import { grouped } from '../words.js';

const MAX_MEMBERS = 500;

type Row = Record<string, string>;

function askSet(): void {
  ask({
    title: 'New set',
    verb: 'Create',
    questions: { name: { label: 'Name' }, kind: { label: 'Kind', choices: ['folder', 'album', 'list'] } },
    submit: ({ name, kind }) =>
      change(sql`SELECT didgets.create_set(${name}, ${kind})`).then(() => go('sets', { set: name })),
  });
}

export function SetsPage(): ReactNode {
  const { set } = usePlace().parameters;
  const sets = useSelect<Row>(sql`SELECT name, kind, members FROM didgets.sets ORDER BY name`);
  const others = (sets.value ?? []).map(({ name }) => name).filter((name) => name !== set);
  return (
    <Page
      title="Sets"
      about="Folders, albums and lists. A file can be in any number of them."
      actions={
        <Button icon={Plus} tone="primary" onClick={askSet}>
          New set
        </Button>
      }
    >
      <div className={set ? 'columns' : ''}>
        <Card title="All sets">
          <List
            of={sets}
            isCurrent={({ name }) => name === set}
            empty={
              <Empty icon={FolderTree} title="No sets yet" text="Make one, then add files to it from the Files page." />
            }
            columns={[
              ['Name', ({ name }) => <a href={addressOf('sets', { set: name })}>{name}</a>, 'fill'],
              ['Kind', ({ kind }) => <span className="badge">{kind}</span>],
              ['Members', ({ members }) => grouped(members), 'number'],
            ]}
          />
        </Card>
        {set && <Members key={set} set={set} others={others} />}
      </div>
    </Page>
  );
}

function Members({ set, others }: { set: string; others: string[] }): ReactNode {
  const members = useSelect<Row>(
    sql`SELECT id, type, name FROM didgets.members(${set}) ORDER BY position LIMIT ${String(MAX_MEMBERS)}`,
  );
  const nest = (): void =>
    ask({
      title: `Put a set in ${set}`,
      verb: 'Add',
      questions: { inner: { label: 'Set', choices: others } },
      submit: ({ inner }) => change(sql`SELECT didgets.add_member(${set}, didgets.set_id(${inner}))`),
    });
  const rename = (): void =>
    ask({
      title: `Rename ${set}`,
      verb: 'Rename',
      questions: { name: { label: 'Name', initial: set } },
      submit: ({ name }) =>
        change(sql`SELECT didgets.rename_set(${set}, ${name})`).then(() => go('sets', { set: name })),
    });
  const drop = (): void =>
    confirm('Drop', set, 'Its members stay in the pod.', sql`SELECT didgets.drop_set(${set})`, () => go('sets'));
  const link = ({ id, type, name }: Row): ReactNode =>
    type === 'set' || type === 'file' ? (
      <a href={type === 'set' ? addressOf('sets', { set: name }) : addressOf('files', { set, id })}>{name}</a>
    ) : (
      name
    );
  const actions = ({ id, name }: Row, i: number): ReactNode => (
    <>
      {i > 0 && (
        <IconButton
          icon={ArrowUp}
          label={`Move ${name} up`}
          onClick={() => attempt(change(sql`SELECT didgets.add_member(${set}, ${id}, ${members.value![i - 1].id})`))}
        />
      )}
      <IconButton
        icon={X}
        label={`Take ${name} out`}
        onClick={() => attempt(change(sql`SELECT didgets.remove_member(${set}, ${id})`))}
      />
    </>
  );
  return (
    <Card
      title={set}
      about={members.value?.length === MAX_MEMBERS ? `The first ${MAX_MEMBERS} members.` : undefined}
      actions={
        <>
          <a href={addressOf('files', { set })}>Show its files</a>
          <IconButton icon={FolderInput} label="Put a set in it" disabled={!others.length} onClick={nest} />
          <IconButton icon={Pencil} label="Rename" onClick={rename} />
          <IconButton icon={Trash2} label="Drop" onClick={drop} />
        </>
      }
    >
      <List
        of={members}
        empty={
          <Empty
            icon={FolderTree}
            title="This set is empty"
            text="Open a file on the Files page and choose “Add to a set”."
          />
        }
        columns={[
          ['Member', link, 'fill'],
          ['Type', ({ type }) => type, 'muted'],
          ['', actions, 'actions'],
        ]}
      />
    </Card>
  );
}
