import type { ReactNode } from 'react';
import type { ColumnInfo, FileReport } from '../../protocol.js';
import { CellView } from '../data/cell.js';
import { Input } from '../ui/controls.js';
import { List } from '../ui/layout.js';

const TYPES = [
  'text',
  'integer',
  'bigint',
  'numeric',
  'double precision',
  'boolean',
  'date',
  'timestamp',
  'timestamptz',
  'jsonb',
  'text[]',
];

interface Edit {
  readonly name?: string;
  readonly type?: string;
  readonly split?: string;
  readonly omit?: boolean;
}

/** By the name that the column was found with. */
export type Edits = ReadonlyMap<string, Edit>;

function nameOf(edits: Edits, found: string): string {
  return edits.get(found)?.name?.trim() || found;
}

/** The importer's options for these edits; none when nothing was changed. */
export function editOptions(found: readonly ColumnInfo[], edits: Edits): object | undefined {
  const edited = found.map(({ name }) => ({ found: name, ...edits.get(name), name: nameOf(edits, name) }));
  const rename = edited.filter((each) => each.name !== each.found).map((each) => [each.found, each.name]);
  const kept = edited.filter(({ omit }) => !omit);
  const types = kept.filter(({ type }) => type).map(({ name, type }) => [name, type]);
  const split = kept.filter((each) => each.split).map((each) => [each.name, each.split]);
  const omit = edited.filter((each) => each.omit).map(({ name }) => name);
  if (rename.length + types.length + split.length + omit.length === 0) return undefined;
  return {
    rename: Object.fromEntries(rename),
    types: Object.fromEntries(types),
    split: Object.fromEntries(split),
    omit,
  };
}

interface EditorProps {
  readonly found: FileReport;
  /** The file as the edits make it. */
  readonly adjusted: FileReport;
  readonly edits: Edits;
  onChange(edits: Edits): void;
}

export function DefinitionEditor({ found, adjusted, edits, onChange }: EditorProps): ReactNode {
  const edit = (name: string, changes: Edit): void =>
    onChange(new Map(edits).set(name, { ...edits.get(name), ...changes }));
  const position = (name: string): number =>
    adjusted.columns.findIndex((column) => column.name === nameOf(edits, name));
  const field = (
    key: 'name' | 'type' | 'split',
    label: string,
    name: string,
    rest: { value?: string; placeholder?: string; suggestions?: string[] },
  ): ReactNode => (
    <Input
      aria-label={`${label} of ${name}`}
      disabled={edits.get(name)?.omit}
      {...rest}
      value={edits.get(name)?.[key] ?? rest.value ?? ''}
      onChange={(value) => edit(name, { [key]: value })}
    />
  );
  const examples = ({ name }: ColumnInfo): ReactNode => {
    const at = position(name);
    const cells = at < 0 ? [] : [...new Set(adjusted.sample.map((row) => row[at]))].slice(0, 5);
    return cells.map((cell, i) => (
      <span key={i} className="example">
        <CellView column={adjusted.columns[at]} cell={cell} />
      </span>
    ));
  };
  return (
    <div className="definition">
      <List
        of={found.columns}
        columns={[
          [
            '',
            ({ name }) => (
              <input
                type="checkbox"
                aria-label={`Load ${name}`}
                checked={!edits.get(name)?.omit}
                onChange={({ target }) => edit(name, { omit: !target.checked })}
              />
            ),
          ],
          ['Column', ({ name }) => field('name', 'Name', name, { value: name })],
          [
            'Type',
            ({ name, type }) =>
              field('type', 'Type', name, {
                placeholder: adjusted.columns[position(name)]?.type ?? type,
                suggestions: TYPES,
              }),
            'type',
          ],
          ['Split at', ({ name }) => field('split', 'Separator', name, {}), 'split'],
          ['First values', examples, 'fill'],
        ]}
      />
    </div>
  );
}
