import { ChevronLeft, ChevronRight, CopyCheck, Inbox, SearchX, Tag } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import type { SqlRequest } from '../../protocol.js';
import { sql } from '../api.js';
import { addressOf, go, usePlace, type Parameters } from '../navigation.js';
import { Button, Condition, IconButton, SearchBox, Select, type Choice } from '../ui/controls.js';
import { Empty } from '../ui/feedback.js';
import { List, Page, type ListColumn } from '../ui/layout.js';
import { useSelect, useSettled } from '../use-load.js';
import { ago, byteSize, counted, grouped } from '../words.js';
import { DropZones } from './drop-zones.js';
import { askForTag, FileProperties } from './file-properties.js';
import { KindIcon } from './kind-icon.js';

const PAGE_FILES = 50;

type Row = Record<string, string>;
type Search = Partial<Parameters>;

/** Words are looked for in paths and in each index that covers files. */
function findFiles({ kind, tag, value, set, saved, words, duplicates, page }: Search, indexes: string[]): SqlRequest {
  const parameters: (string | null)[] = [];
  const given = (text: string | null): string => `$${parameters.push(text)}`;
  const among = (name: string, ...args: string[]): string =>
    `id IN (SELECT id FROM didgets.${name}(${args.join(', ')}))`;
  const tests = [
    kind && `kind = ${given(kind)}`,
    tag && among('find', given(tag), given(value ?? null)),
    set && among('members', given(set), 'true'),
    saved && among('saved_query', given(saved)),
    duplicates && 'id IN (SELECT id FROM didgets.duplicates)',
    words &&
      `(${[`strpos(lower(path), lower(${given(words)})) > 0`, ...indexes.map((index) => among('search', given(index), given(words)))].join(' OR ')})`,
  ].filter(Boolean);
  return {
    sql: `SELECT id, name, kind, size, sha1, extract(epoch FROM modified) AS modified, count(*) OVER () AS total
      FROM didgets.files WHERE ${tests.join(' AND ') || 'true'} ORDER BY ${duplicates ? 'size DESC, sha1, id' : 'id DESC'}
      LIMIT ${PAGE_FILES} OFFSET ${given(String((Number(page) || 0) * PAGE_FILES))}`,
    parameters,
  };
}

const CHOICES = sql`SELECT 'kind' AS list, kind AS name FROM didgets.file_kinds UNION SELECT 'kind', 'other'
  UNION SELECT 'saved', name FROM didgets.triggers WHERE kind = 'query'
  UNION SELECT 'index', name FROM didgets.indexes WHERE kind = 'files' ORDER BY name`;

function without(search: Search): Parameters {
  return Object.fromEntries(Object.entries(search).filter(([, value]) => value !== undefined)) as Parameters;
}

export function FilesPage(): ReactNode {
  const { id, ...search } = usePlace().parameters;
  const choices = useSelect<Row>(CHOICES).value ?? [];
  const names = (list: string): string[] => choices.filter((row) => row.list === list).map(({ name }) => name);
  const files = useSelect<Row>(findFiles(search, names('index')));
  const narrow = (changes: Search): void => go('files', without({ ...search, page: undefined, ...changes }));
  const [page, total] = [Number(search.page) || 0, Number(files.value?.[0]?.total ?? 0)];
  const link = (row: Row): ReactNode => (
    <a className="row" href={addressOf('files', without({ ...search, id: row.id }))}>
      <KindIcon kind={row.kind} /> <span className="clip">{row.name}</span>
    </a>
  );
  const columns: ListColumn<Row>[] = [
    ['Name', link, 'fill'],
    search.duplicates
      ? ['SHA-1', ({ sha1 }) => <code>{sha1.slice(0, 10)}</code>]
      : ['Kind', ({ kind }) => kind, 'muted'],
    ['Size', ({ size }) => byteSize(size), 'number'],
    ['Modified', ({ modified }) => ago(modified), 'muted'],
  ];
  const empty = Object.keys(search).length ? (
    <Empty
      icon={SearchX}
      title="No file matches"
      text={
        search.words && !names('index').length
          ? 'Only names were searched. Add an index to search inside files.'
          : undefined
      }
    />
  ) : (
    <Empty
      icon={Inbox}
      title="No files yet"
      text="Drop some on a zone above, or add a whole folder with “didgets files add”."
    />
  );
  return (
    <Page title="Files" about="Find files by what they are and what they hold, wherever they came from.">
      <DropZones />
      <div className={id ? 'columns leading' : ''}>
        <section className="card" aria-label="Found files">
          <SearchBar search={search} kinds={names('kind')} saved={names('saved')} narrow={narrow} />
          <List of={files} columns={columns} empty={empty} isCurrent={(row) => row.id === id} />
          {total > 0 && (
            <footer className="row muted">
              <span className="grow">
                {total > PAGE_FILES &&
                  `${grouped(page * PAGE_FILES + 1)}–${grouped(Math.min((page + 1) * PAGE_FILES, total))} of `}
                {counted(total, 'file')}
              </span>
              <IconButton
                icon={ChevronLeft}
                label="Previous page"
                disabled={!page}
                onClick={() => narrow({ page: String(page - 1) })}
              />
              <IconButton
                icon={ChevronRight}
                label="Next page"
                disabled={(page + 1) * PAGE_FILES >= total}
                onClick={() => narrow({ page: String(page + 1) })}
              />
            </footer>
          )}
        </section>
        {id && <FileProperties key={id} id={id} onClose={() => go('files', without(search))} />}
      </div>
    </Page>
  );
}

function SearchBar(props: {
  search: Search;
  kinds: string[];
  saved: string[];
  narrow(changes: Search): void;
}): ReactNode {
  const { search, narrow } = props;
  const [typed, setTyped] = useState(search.words ?? '');
  const words = useSettled(typed.trim() || undefined);
  useEffect(() => void (words !== search.words && narrow({ words })), [words]);
  useEffect(() => void (words !== search.words && setTyped(search.words ?? '')), [search.words]);
  const chooser = (key: string, label: string, any: string, choices: Choice[]): ReactNode => (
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
