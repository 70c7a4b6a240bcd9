import { Plus, Tag, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { sql } from '../api.js';
import { addressOf, go, usePlace } from '../navigation.js';
import { Button, IconButton } from '../ui/controls.js';
import { Empty } from '../ui/feedback.js';
import { ask, confirm } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { change, useSelect } from '../use-load.js';
import { grouped } from '../words.js';

function askTag(): void {
  ask({
    title: 'New tag',
    verb: 'Define',
    questions: {
      name: { label: 'Name', placeholder: 'person.nickname', help: 'Two words with a dot between them.' },
      type: { label: 'Type', choices: ['text', 'bigint', 'double precision', 'boolean', 'date', 'timestamptz'] },
      description: { label: 'Description', optional: true },
    },
    async submit({ name, type, description }) {
      await change(sql`SELECT didgets.define_tag(${name}, ${type}, ${description || null})`);
      go('tags', { tag: name });
    },
  });
}

function confirmDrop(name: string): void {
  confirm('Drop', name, 'Every Didget loses its values of this tag.', sql`SELECT didgets.drop_tag(${name})`, () =>
    go('tags'),
  );
}

export function TagsPage(): ReactNode {
  const { tag } = usePlace().parameters;
  const tags = useSelect<Record<string, string>>(
    sql`SELECT name, type, builtin, description FROM didgets.tags ORDER BY builtin, name`,
  );
  return (
    <Page
      title="Tags"
      about="Typed labels that any Didget can carry, each with any number of values."
      actions={
        <Button icon={Plus} tone="primary" onClick={askTag}>
          New tag
        </Button>
      }
    >
      <div className="columns leading">
        <Card title="Defined tags">
          <List
            of={tags}
            isCurrent={({ name }) => name === tag}
            columns={[
              ['Name', ({ name }) => <a href={addressOf('tags', { tag: name })}>{name}</a>],
              ['Type', ({ type }) => <code>{type}</code>],
              ['Description', ({ description }) => description, 'fill muted'],
              [
                '',
                ({ name, builtin }) =>
                  builtin === 't' ? (
                    <span className="badge">built in</span>
                  ) : (
                    <IconButton icon={Trash2} label={`Drop ${name}`} onClick={() => confirmDrop(name)} />
                  ),
                'actions',
              ],
            ]}
          />
        </Card>
        {tag ? (
          <Values key={tag} tag={tag} />
        ) : (
          <div className="card">
            <Empty icon={Tag} title="Choose a tag" text="Its values and their counts appear here." />
          </div>
        )}
      </div>
    </Page>
  );
}

function Values({ tag }: { tag: string }): ReactNode {
  const values = useSelect<{ value: string; count: string }>(
    sql`SELECT * FROM didgets.tag_counts(${tag}) ORDER BY count DESC, value LIMIT 100`,
  );
  return (
    <Card title={tag} about="Its commonest values, up to 100.">
      <List
        of={values}
        empty={<Empty icon={Tag} title="Nothing carries this tag" text="Attach it to a file on the Files page." />}
        columns={[
          ['Value', ({ value }) => <a href={addressOf('files', { tag, value })}>{value}</a>, 'fill'],
          ['Didgets', ({ count }) => grouped(count), 'number'],
        ]}
      />
    </Card>
  );
}
