import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { sql } from '../api.js';
import { items } from '../catalog.js';
import { KindIcon } from '../files/kind-icon.js';
import { addressOf } from '../navigation.js';
import { Button } from '../ui/controls.js';
import { ask } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { change, useSelect } from '../use-load.js';
import { grouped } from '../words.js';

const KINDS = sql`SELECT kind, extensions, coalesce(count, 0) AS count
  FROM (SELECT kind, array_agg(extension ORDER BY extension) AS extensions FROM didgets.file_kinds GROUP BY kind) k
    LEFT JOIN (SELECT kind, count(*) FROM didgets.files GROUP BY kind) f USING (kind) ORDER BY kind`;

export function FormatsPage(): ReactNode {
  const kinds = useSelect<Record<string, string>>(KINDS);
  const define = (extension?: string, kind?: string): void =>
    ask({
      title: extension ? `Format .${extension}` : 'New format',
      verb: 'Save',
      text: 'Files that are already in the pod take the new kind too.',
      questions: {
        extension: { label: 'Extension', initial: extension, placeholder: 'gpx' },
        kind: {
          label: 'Kind',
          initial: kind,
          optional: !!extension,
          suggestions: kinds.value?.map((row) => row.kind),
          help: extension && 'Leave it empty to forget the format.',
        },
      },
      submit: (answers) => change(sql`SELECT didgets.define_kind(${answers.extension}, ${answers.kind || null})`),
    });
  const chips = ({ kind, extensions }: Record<string, string>): ReactNode => (
    <span className="chips wrap">
      {items(extensions).map((extension) => (
        <button key={extension} className="chip" onClick={() => define(extension, kind)}>
          {extension}
        </button>
      ))}
    </span>
  );
  return (
    <Page
      title="Formats"
      about="A file’s extension decides its kind. Click one to change it."
      actions={
        <Button icon={Plus} tone="primary" onClick={() => define()}>
          New format
        </Button>
      }
    >
      <Card title="Kinds of file">
        <List
          of={kinds}
          columns={[
            [
              'Kind',
              ({ kind }) => (
                <a className="row" href={addressOf('files', { kind })}>
                  <KindIcon kind={kind} /> {kind}
                </a>
              ),
            ],
            ['Extensions', chips, 'fill'],
            ['Files', ({ count }) => grouped(count), 'number'],
          ]}
        />
      </Card>
    </Page>
  );
}
