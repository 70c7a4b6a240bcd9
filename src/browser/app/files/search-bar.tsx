import { CopyCheck, Save, Tag } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { sql } from '../api.js';
import { go } from '../navigation.js';
import { Button, Condition, IconButton, SearchBox, Select, type Choice } from '../ui/controls.js';
import { ask } from '../ui/forms.js';
import { change, useSettled } from '../use-load.js';
import { askForTag } from './didget-actions.js';
import type { Search } from './file-search.js';

interface SearchBarProps {
  readonly search: Search;
  readonly kinds: readonly string[];
  /** The names of the saved queries. */
  readonly saved: readonly string[];
  /** The search as a query of ids. */
  readonly found: string;
  narrow(changes: Search): void;
}

function askSave(found: string): void {
  ask({
    title: 'Save this search',
    verb: 'Save',
    text: 'It becomes a saved query, which finds later files too and can be a step of a workflow.',
    questions: { name: { label: 'Name' } },
    async submit({ name }) {
      await change(sql`CALL didgets.save_query(${name}, ${found})`);
      go('files', { saved: name });
    },
  });
}

export function SearchBar(props: SearchBarProps): ReactNode {
  const { search, narrow } = props;
  const [typed, setTyped] = useState(search.words ?? '');
  const words = useSettled(typed.trim() || undefined);
  useEffect(() => void (words !== search.words && narrow({ words })), [words]);
  useEffect(() => void (words !== search.words && setTyped(search.words ?? '')), [search.words]);
  const chooser = (key: string, label: string, any: string, choices: readonly Choice[]): ReactNode => (
    <Select
      aria-label={label}
      value={search[key] ?? ''}
      choices={[['', any], ...choices]}
      onChange={(value) => narrow({ [key]: value || undefined })}
    />
  );
  const byTag = (): void =>
    askForTag('Find by tag', 'Find', true, (tag, value) => narrow({ tag, value: value || undefined }));
  return (
    <div className="row wrap">
      <SearchBox label="Names or words" value={typed} onChange={setTyped} />
      {chooser('kind', 'Kind', 'Any kind', props.kinds)}
      {chooser(
        'saved',
        'Saved query',
        'All files',
        props.saved.map((name) => [name, name.replaceAll('_', ' ')]),
      )}
      <Button icon={Tag} onClick={byTag}>
        Tag
      </Button>
      <Button
        icon={CopyCheck}
        aria-pressed={!!search.duplicates}
        onClick={() => narrow({ duplicates: search.duplicates ? undefined : '1' })}
      >
        Duplicates
      </Button>
      <IconButton
        icon={Save}
        label="Save this search"
        disabled={Object.keys(search).every((key) => key === 'page')}
        onClick={() => askSave(props.found)}
      />
      {search.tag && (
        <Condition
          label={search.value === undefined ? search.tag : `${search.tag} = ${search.value}`}
          onRemove={() => narrow({ tag: undefined, value: undefined })}
        />
      )}
      {search.set && <Condition label={`in ${search.set}`} onRemove={() => narrow({ set: undefined })} />}
    </div>
  );
}
