import { ChevronLeft, ChevronRight, Inbox, SearchX } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { sql } from '../api.js';
import { addressOf, go, usePlace, type Parameters } from '../navigation.js';
import { IconButton } from '../ui/controls.js';
import { Empty } from '../ui/feedback.js';
import { List, Page, type ListColumn } from '../ui/layout.js';
import { useSelect } from '../use-load.js';
import { ago, byteSize, grouped } from '../words.js';
import { DropZones } from './drop-zones.js';
import { Properties } from './file-properties.js';
import { foundIdsSql, PAGE_FILES, pageRequest, type Search } from './file-search.js';
import { KindIcon } from './kind-icon.js';
import { SearchBar } from './search-bar.js';
import { SelectionBar, type Selection } from './selection-bar.js';

type Row = Record<string, string>;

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
  const files = useSelect<Row>(pageRequest(search, names('index')));
  const found = foundIdsSql(search, names('index'));
  const [selection, setSelection] = useState<Selection>([]);
  useEffect(() => setSelection([]), [JSON.stringify({ ...search, page: undefined })]);
  const narrow = (changes: Search): void => go('files', without({ ...search, page: undefined, ...changes }));
  const [page, total] = [Number(search.page) || 0, Number(files.value?.[0]?.total ?? 0)];
  const link = (row: Row): ReactNode => (
    <a className="row" href={addressOf('files', without({ ...search, id: row.id }))}>
      <KindIcon kind={row.kind} /> <span className="clip">{row.name}</span>
    </a>
  );
  const columns: ListColumn<Row>[] = [
    selectionColumn(files.value ?? [], selection, setSelection),
    ['Name', link, 'fill'],
    search.duplicates
      ? ['SHA-1', ({ sha1 }) => <code>{sha1?.slice(0, 10)}</code>]
      : ['Kind', ({ kind }) => kind, 'muted'],
    ['Size', ({ size }) => byteSize(size), 'number'],
    ['Modified', ({ modified }) => ago(modified), 'muted'],
  ];
  const empty = Object.keys(search).length ? (
    <Empty
      icon={SearchX}
      title="Nothing matches"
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
          <SearchBar search={search} kinds={names('kind')} saved={names('saved')} found={found} narrow={narrow} />
          <SelectionBar selection={selection} found={found} total={total} onChange={setSelection} />
          <List of={files} columns={columns} empty={empty} isCurrent={(row) => row.id === id} />
          {total > 0 && (
            <footer className="row muted">
              <span className="grow">
                {total > PAGE_FILES &&
                  `${grouped(page * PAGE_FILES + 1)}–${grouped(Math.min((page + 1) * PAGE_FILES, total))} of `}
                {grouped(total)} found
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
        {id && <Properties key={id} id={id} onClose={() => go('files', without(search))} />}
      </div>
    </Page>
  );
}

/** A check box for each row, and one for the whole page. What is picked stays picked on other pages. */
function selectionColumn(
  rows: readonly Row[],
  selection: Selection,
  onChange: (selection: Selection) => void,
): ListColumn<Row> {
  const onPage = rows.map(({ id }) => id);
  const picked = selection === 'all' ? onPage : selection;
  const box = (label: string, ids: readonly string[]): ReactNode => {
    const others = picked.filter((id) => !ids.includes(id));
    return (
      <input
        type="checkbox"
        aria-label={label}
        checked={ids.every((id) => picked.includes(id))}
        onChange={({ target }) => onChange(target.checked ? [...others, ...ids] : others)}
      />
    );
  };
  const heading = (
    <>
      {box('Select this page', onPage)}
      <span className="unseen">Selected</span>
    </>
  );
  return [heading, ({ id, name }) => box(`Select ${name}`, [id])];
}
