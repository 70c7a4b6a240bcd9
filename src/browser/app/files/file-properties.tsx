import { Download, FileQuestionMark, FolderInput, Tag, Trash2, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { download, select, sql } from '../api.js';
import { addressOf } from '../navigation.js';
import { Button, IconButton } from '../ui/controls.js';
import { attempt, Awaited, Empty } from '../ui/feedback.js';
import { ask, confirm } from '../ui/forms.js';
import { Card } from '../ui/layout.js';
import { change, useSelect } from '../use-load.js';
import { Preview, type StoredFile } from './preview.js';

type Row = Record<string, string>;

/** A search may name a built-in tag and leave the value open. Attaching may do neither. */
export function askForTag(
  title: string,
  verb: string,
  searching: boolean,
  submit: (tag: string, value: string) => unknown,
): void {
  const asking = select<Row>(
    sql`SELECT name, type FROM didgets.tags WHERE ${String(searching)} OR NOT builtin ORDER BY builtin, name`,
  ).then((tags) =>
    ask({
      title,
      verb,
      questions: {
        tag: {
          label: 'Tag',
          choices: tags.map(({ name, type }) => [name, type === 'text' ? name : `${name} (${type})`]),
        },
        value: { label: 'Value', optional: searching, placeholder: searching ? 'any' : '' },
      },
      submit: ({ tag, value }) => submit(tag, value),
    }),
  );
  attempt(asking);
}

async function askForSet(id: string): Promise<void> {
  const sets = (await select<Row>(sql`SELECT name FROM didgets.sets ORDER BY name`)).map(({ name }) => name);
  ask({
    title: 'Add to a set',
    verb: 'Add',
    questions: { set: { label: 'Set', suggestions: sets, help: 'A new name makes a new folder.' } },
    async submit({ set }) {
      if (!sets.includes(set)) sets.push((await change(sql`SELECT didgets.create_set(${set})`), set));
      await change(sql`SELECT didgets.add_member(${set}, ${id})`);
    },
  });
}

export function FileProperties({ id, onClose }: { id: string; onClose(): void }): ReactNode {
  const files = useSelect<StoredFile>(
    sql`SELECT id, name, kind, extension, size, sha1 FROM didgets.files WHERE id = ${id}`,
  );
  const file = files.value?.[0];
  const remove = (): void =>
    confirm(
      'Delete',
      file!.name,
      'The file and its tags are deleted for good.',
      sql`SELECT didgets.remove_file(${id})`,
      onClose,
    );
  const attach = (): void =>
    askForTag('Attach a tag', 'Attach', false, (tag, value) =>
      change(sql`SELECT didgets.tag(${id}, ${tag}, ${value}::text)`),
    );
  return (
    <Card title={file?.name ?? 'File'} actions={<IconButton icon={X} label="Close" onClick={onClose} />}>
      <Awaited of={files}>
        {() =>
          file ? (
            <>
              <Preview key={file.sha1} file={file} />
              <div className="row wrap">
                <Button icon={Tag} onClick={attach}>
                  Attach a tag
                </Button>
                <Button icon={FolderInput} onClick={() => attempt(askForSet(id))}>
                  Add to a set
                </Button>
                <span className="grow" />
                <IconButton icon={Download} label="Download" onClick={() => attempt(download('get-file', { id }))} />
                <IconButton icon={Trash2} label="Delete" onClick={remove} />
              </div>
              <Tags id={id} />
            </>
          ) : (
            <Empty icon={FileQuestionMark} title="There is no such file" />
          )
        }
      </Awaited>
    </Card>
  );
}

function Tags({ id }: { id: string }): ReactNode {
  const tags =
    useSelect<Row>(sql`SELECT tag, value, builtin FROM didgets.tag_values v JOIN didgets.tags t ON t.name = v.tag
    WHERE v.id = ${id} ORDER BY builtin, tag, value`);
  const sets = useSelect<Row>(sql`SELECT set_name FROM didgets.set_members WHERE id = ${id} ORDER BY 1`).value ?? [];
  return (
    <dl className="properties">
      {sets.map(({ set_name: set }) => (
        <div key={set}>
          <dt>in set</dt>
          <dd>
            <a className="chip" href={addressOf('files', { set, id })}>
              {set}
            </a>
          </dd>
        </div>
      ))}
      <Awaited of={tags}>
        {(rows) =>
          rows.map(({ tag, value, builtin }, i) => (
            <div key={i}>
              <dt>{tag}</dt>
              <dd>
                <a
                  className={builtin === 't' ? 'clip' : 'chip'}
                  title="Find the others that share this"
                  href={addressOf('files', { tag, value, id })}
                >
                  {value}
                </a>
                {builtin === 'f' && (
                  <IconButton
                    icon={X}
                    label={`Remove ${tag} ${value}`}
                    onClick={() => attempt(change(sql`SELECT didgets.untag(${id}, ${tag}, ${value}::text)`))}
                  />
                )}
              </dd>
            </div>
          ))
        }
      </Awaited>
    </dl>
  );
}
