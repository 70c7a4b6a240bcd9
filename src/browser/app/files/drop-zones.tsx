import { Inbox, Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { joinArray } from '../../../types/array-text.js';
import { failureOf, sql } from '../api.js';
import { items } from '../catalog.js';
import { sendFile } from '../send-file.js';
import { IconButton } from '../ui/controls.js';
import { toast } from '../ui/feedback.js';
import { ask } from '../ui/forms.js';
import { DropArea } from '../ui/layout.js';
import { change, podChanged, useSelect } from '../use-load.js';
import { counted, listed } from '../words.js';
import { KindIcon } from './kind-icon.js';

export function askDropZone(): void {
  ask({
    title: 'New drop zone',
    verb: 'Create',
    questions: {
      name: { label: 'Name' },
      accept: {
        label: 'Accepts',
        optional: true,
        placeholder: 'image, *.pdf',
        help: 'Kinds or name patterns. Empty takes every file.',
      },
      tag: { label: 'Tag to attach', optional: true, placeholder: 'event.name' },
      value: { label: 'Value of the tag', optional: true },
      set: { label: 'Set to add to', optional: true },
      table: { label: 'Table to load into', optional: true },
    },
    submit: ({ name, accept, tag, value, set, table }) =>
      change(sql`CALL didgets.create_drop_zone(${name}, accept => ${accept ? joinArray(listed(accept)) : null},
        tags => ${tag ? JSON.stringify({ [tag]: value }) : null}, add_to => ${set || null}, load_into => ${table || null})`),
  });
}

export function DropZones(): ReactNode {
  const zones = useSelect<{ name: string; accept: string | null }>(
    sql`SELECT name, accept FROM didgets.triggers WHERE kind = 'drop_zone' ORDER BY builtin DESC, name`,
  );
  return (
    <div className="drop-zones" role="group" aria-label="Drop zones">
      <Zone accept={[]} />
      {zones.value?.map(({ name, accept }) => (
        <Zone key={name} zone={name} accept={items(accept)} />
      ))}
      <IconButton icon={Plus} label="New drop zone" onClick={askDropZone} />
    </div>
  );
}

function Zone({ zone, accept }: { zone?: string; accept: string[] }): ReactNode {
  const [progress, setProgress] = useState<number>();
  const add = async (files: File[]): Promise<void> => {
    const failures: string[] = [];
    for (const [i, file] of files.entries()) {
      const parameters = { modified: String(file.lastModified), ...(zone ? { zone } : {}) };
      await sendFile('add-file', file, parameters, (share) => setProgress((i + share) / files.length)).catch(
        (error: unknown) => failures.push(`${file.name}: ${failureOf(error).message}`),
      );
    }
    setProgress(undefined);
    podChanged();
    if (failures.length < files.length) toast(`Added ${counted(files.length - failures.length, 'file')}`);
    if (failures.length)
      toast({ message: `could not add ${counted(failures.length, 'file')}`, detail: failures.slice(0, 10).join('\n') });
  };
  return (
    <DropArea label={`Add to ${zone ?? 'the pod'}`} multiple onFiles={(files) => void add(files)}>
      {accept.length ? <KindIcon kind={accept[0]} /> : <Inbox />}
      <strong className="clip">{zone ?? 'Any file'}</strong>
      {progress === undefined ? (
        <small className="clip">{accept.join(', ') || 'Drop or click'}</small>
      ) : (
        <progress aria-label="Sending" value={progress} />
      )}
    </DropArea>
  );
}
