import { Plus, SearchX, TextSearch, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { sql } from '../api.js';
import { useCatalog, type Relation } from '../catalog.js';
import { addressOf } from '../navigation.js';
import { Button, IconButton, SearchBox, Select } from '../ui/controls.js';
import { Empty } from '../ui/feedback.js';
import { ask, confirm } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { change, useSelect, useSettled } from '../use-load.js';

type Row = Record<string, string>;

const MODES = [
  ['all', 'All the words'],
  ['any', 'Any word'],
  ['phrase', 'The phrase'],
  ['prefix', 'Words that start so'],
] as const;

export function askFileIndex(): void {
  ask({
    title: 'Index the words in files',
    verb: 'Create',
    questions: {
      name: { label: 'Name', initial: 'file_words' },
      query: {
        label: 'Files',
        code: true,
        initial: "SELECT id FROM didgets.files WHERE kind IN ('text', 'code', 'data')",
        help: 'A query that gives file ids. The index follows its answer.',
      },
    },
    submit: ({ name, query }) => change(sql`CALL didgets.create_index(${name}, ${query})`),
  });
}

function askColumnIndex(relations: readonly Relation[]): void {
  const columns = relations
    .filter(({ kind, key }) => kind === 'table' && key.length > 0)
    .flatMap((table) =>
      table.columns.filter(({ type }) => /^(text|character)/.test(type)).map(({ name }) => ({ table, name })),
    );
  ask({
    title: 'Index the words in a column',
    verb: 'Create',
    disabled: !columns.length,
    questions: {
      name: { label: 'Name' },
      at: {
        label: 'Column',
        choices: columns.map(({ table, name }, i) => [String(i), `${table.label}.${name}`]),
        help: 'A column of text, in a table with a primary key.',
      },
    },
    submit({ name, at }) {
      const column = columns[Number(at)];
      return change(sql`CALL didgets.create_index(${name}, ${column.table.sql}, ${column.name})`);
    },
  });
}

export function IndexesPage(): ReactNode {
  const { relations } = useCatalog();
  const indexes = useSelect<Row>(sql`SELECT name, covers, owner FROM didgets.indexes ORDER BY name`);
  const drop = (name: string) => () =>
    confirm('Drop', name, 'What it covers stays as it is.', sql`CALL didgets.drop_index(${name})`);
  return (
    <Page
      title="Indexes"
      about="The words in files or in a text column, with the place of each."
      actions={
        <>
          <Button icon={Plus} onClick={() => askColumnIndex(relations)}>
            Index a column
          </Button>
          <Button icon={Plus} tone="primary" onClick={askFileIndex}>
            Index files
          </Button>
        </>
      }
    >
      <Card title="Word indexes">
        <List
          of={indexes}
          empty={
            <Empty
              icon={TextSearch}
              title="No indexes yet"
              text="Index your files to find them by the words in them."
            />
          }
          columns={[
            ['Name', ({ name }) => <strong>{name}</strong>],
            ['Covers', ({ covers }) => <code title={covers}>{covers}</code>, 'fill'],
            ['Owner', ({ owner }) => owner],
            ['', ({ name }) => <IconButton icon={Trash2} label={`Drop ${name}`} onClick={drop(name)} />, 'actions'],
          ]}
        />
      </Card>
      {!!indexes.value?.length && <Search key={indexes.value.length} names={indexes.value.map(({ name }) => name)} />}
    </Page>
  );
}

function Search({ names }: { names: string[] }): ReactNode {
  const [index, setIndex] = useState(names[0]);
  const [mode, setMode] = useState('all');
  const [typed, setTyped] = useState('');
  const words = useSettled(typed.trim());
  return (
    <Card title="Search" about="The first 200 occurrences.">
      <div className="row">
        <SearchBox label="Words" value={typed} onChange={setTyped} />
        <Select aria-label="Match" value={mode} choices={MODES} onChange={setMode} />
        <Select aria-label="Index" value={index} choices={names} onChange={setIndex} />
      </div>
      {words && <Occurrences index={index} words={words} mode={mode} />}
    </Card>
  );
}

function Occurrences({ index, words, mode }: Row): ReactNode {
  const found = useSelect<Row>(sql`SELECT s.id, s.key, s.word, s.position, f.name
    FROM didgets.search(${index}, ${words}, ${mode}) s LEFT JOIN didgets.files f ON f.id = s.id
      AND EXISTS (SELECT FROM didgets.indexes WHERE name = ${index} AND kind = 'files')
    ORDER BY s.id, s.key, s.position LIMIT 200`);
  return (
    <List
      of={found}
      empty={<Empty icon={SearchX} title="Not found" />}
      columns={[
        [
          'In',
          ({ id, key, name }) => (name ? <a href={addressOf('files', { id })}>{name}</a> : `row ${key ?? id}`),
          'fill',
        ],
        ['Word', ({ word }) => <mark>{word}</mark>],
        ['At character', ({ position }) => position, 'number'],
      ]}
    />
  );
}
