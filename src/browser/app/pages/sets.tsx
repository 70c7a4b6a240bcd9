import { ArrowUp, FolderInput, FolderTree, Pencil, Plus, Trash2, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { sql, useIdentity } from '../api.js';
import { useCatalog } from '../catalog.js';
import { relationAddress } from '../data/tab-address.js';
import { addressOf, go, usePlace } from '../navigation.js';
import { Button, IconButton } from '../ui/controls.js';
import { attempt, Empty } from '../ui/feedback.js';
import { ask, confirm } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { change, useSelect, type Loaded } from '../use-load.js';
import { grouped } from '../words.js';

const MAX_MEMBERS = 500;

type Row = Record<string, string>;

const DATABASES = sql`SELECT datname AS name FROM pg_database
  WHERE datallowconn AND NOT datistemplate AND has_database_privilege(oid, 'CONNECT') ORDER BY 1`;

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
  const { database } = useIdentity();
  const databases = useSelect<Row>(DATABASES);
  const isStored = sets.value?.some(({ name }) => name === set);
  const others = (sets.value ?? []).map(({ name }) => name).filter((name) => name !== set);
  return (
    <Page
      title="Sets"
      about="Folders, albums and lists, which can hold any Didget. A database is a set too."
      actions={
        <Button icon={Plus} tone="primary" onClick={askSet}>
          New set
        </Button>
      }
    >
      <div className={set ? 'columns' : ''}>
        <div className="stack">
          <Card title="Folders, albums and lists">
            <List
              of={sets}
              isCurrent={({ name }) => name === set}
              empty={
                <Empty
                  icon={FolderTree}
                  title="No sets yet"
                  text="Make one, then add files to it from the Files page."
                />
              }
              columns={[
                ['Name', ({ name }) => <a href={addressOf('sets', { set: name })}>{name}</a>, 'fill'],
                ['Kind', ({ kind }) => <span className="badge">{kind}</span>],
                ['Members', ({ members }) => grouped(members), 'number'],
              ]}
            />
          </Card>
          <Card title="Databases">
            <List
              of={databases}
              isCurrent={({ name }) => name === set}
              columns={[
                ['Name', ({ name }) => <a href={addressOf('sets', { set: name })}>{name}</a>, 'fill'],
                [
                  'Kind',
                  ({ name }) => <span className="badge">{name === database ? 'this database' : 'database'}</span>,
                ],
              ]}
            />
          </Card>
        </div>
        {set && isStored && <Members key={set} set={set} others={others} />}
        {set && isStored === false && <DatabaseMembers key={set} set={set} />}
      </div>
    </Page>
  );
}

/** A schema is named as `database.schema`. */
function useMembers(set: string): Loaded<Row[]> {
  return useSelect<Row>(sql`SELECT m.id, m.type, m.name, CASE WHEN m.type = 'set' THEN
      coalesce((SELECT datname || '.' FROM pg_database WHERE oid::int8 IN (m.set_id, r.parent)), '') || m.name END AS set_name
    FROM didgets.members(${set}) m LEFT JOIN (SELECT id, parent FROM didgets.records WHERE type = 'set') r USING (id)
    ORDER BY position LIMIT ${String(MAX_MEMBERS)}`);
}

function limitNote(members: readonly Row[] | undefined): string | undefined {
  return members?.length === MAX_MEMBERS ? `The first ${MAX_MEMBERS} members.` : undefined;
}

function MemberLink({ member: { id, name, set_name: set } }: { member: Row }): ReactNode {
  const relation = useCatalog().relations.find((each) => each.id === id);
  if (set) return <a href={addressOf('sets', { set })}>{name}</a>;
  return <a href={relation ? relationAddress(relation) : addressOf('files', { id })}>{name}</a>;
}

/** The members of a database or a schema, which only SQL's own statements add and take away. */
function DatabaseMembers({ set }: { set: string }): ReactNode {
  const members = useMembers(set);
  return (
    <Card title={set} about={limitNote(members.value)}>
      <List
        of={members}
        empty={<Empty icon={FolderTree} title="It holds nothing that you may read" />}
        columns={[
          ['Member', (member) => <MemberLink member={member} />, 'fill'],
          ['Type', ({ type }) => (type === 'set' ? 'schema' : type), 'muted'],
        ]}
      />
    </Card>
  );
}

function Members({ set, others }: { set: string; others: string[] }): ReactNode {
  const members = useMembers(set);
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
      about={limitNote(members.value)}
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
          ['Member', (member) => <MemberLink member={member} />, 'fill'],
          ['Type', ({ type }) => type, 'muted'],
          ['', actions, 'actions'],
        ]}
      />
    </Card>
  );
}
