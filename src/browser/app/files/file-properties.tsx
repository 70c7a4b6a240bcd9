import { ArrowRight, Download, FileQuestionMark, FolderInput, Tag, Trash2, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { download, sql } from '../api.js';
import { useCatalog } from '../catalog.js';
import { relationAddress } from '../data/tab-address.js';
import { addressOf } from '../navigation.js';
import { Button, IconButton } from '../ui/controls.js';
import { attempt, Awaited, Empty } from '../ui/feedback.js';
import { confirm } from '../ui/forms.js';
import { Card, Facts } from '../ui/layout.js';
import { change, useSelect } from '../use-load.js';
import { ago } from '../words.js';
import { askAttach, askGather } from './didget-actions.js';
import { pickedIdsSql } from './file-search.js';
import { Preview, type StoredFile } from './preview.js';

type Row = Record<string, string>;

interface PropertiesProps {
  readonly id: string;
  onClose(): void;
}

/** A file, or any other Didget, with its tags and sets. */
export function Properties({ id, onClose }: PropertiesProps): ReactNode {
  const records = useSelect<Row>(
    sql`SELECT r.name, r.type, r.owner, extract(epoch FROM r.created) AS created FROM didgets.records r WHERE r.id = ${id}`,
  );
  const record = records.value?.at(0);
  return (
    <Card title={record?.name ?? 'Didget'} actions={<IconButton icon={X} label="Close" onClick={onClose} />}>
      <Awaited of={records}>
        {() => {
          if (!record) return <Empty icon={FileQuestionMark} title="There is no such Didget" />;
          return record.type === 'file' ? <OfFile id={id} onClose={onClose} /> : <OfRecord id={id} record={record} />;
        }}
      </Awaited>
      {record && <Tags id={id} />}
    </Card>
  );
}

function Actions({ id, children }: { id: string; children: ReactNode }): ReactNode {
  return (
    <div className="row wrap">
      <Button icon={Tag} onClick={() => askAttach(pickedIdsSql([id]))}>
        Attach a tag
      </Button>
      <Button icon={FolderInput} onClick={() => askGather(pickedIdsSql([id]))}>
        Add to a set
      </Button>
      <span className="grow" />
      {children}
    </div>
  );
}

function OfFile({ id, onClose }: PropertiesProps): ReactNode {
  const file = useSelect<StoredFile>(
    sql`SELECT id, name, kind, extension, size, sha1 FROM didgets.files WHERE id = ${id}`,
  ).value?.at(0);
  if (!file) return null;
  const loss = 'The file and its tags are deleted for good.';
  const remove = (): void => confirm('Delete', file.name, loss, sql`SELECT didgets.remove_file(${id})`, onClose);
  return (
    <>
      <Preview key={file.sha1} file={file} />
      <Actions id={id}>
        <IconButton icon={Download} label="Download" onClick={() => attempt(download('get-file', { id }))} />
        <IconButton icon={Trash2} label="Delete" onClick={remove} />
      </Actions>
    </>
  );
}

function OfRecord({ id, record: { type, owner, created } }: { id: string; record: Row }): ReactNode {
  const relation = useCatalog().relations.find((each) => each.id === id);
  return (
    <>
      <Facts
        of={[
          ['Type', relation?.kind ?? type],
          ['Schema', relation?.schema],
          ['Owner', owner],
          ['Made', ago(created)],
        ]}
      />
      <Actions id={id}>
        {relation && (
          <a className="button" href={relationAddress(relation)}>
            Open <ArrowRight />
          </a>
        )}
      </Actions>
    </>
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
