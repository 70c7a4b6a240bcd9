import { Plus, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { qualified } from '../catalog.js';
import { READY_DEFINITIONS } from '../import/ready-definitions.js';
import { Button, Check, Field, IconButton, Input, Select, type Choice } from '../ui/controls.js';
import { FormDialog } from '../ui/forms.js';
import { change } from '../use-load.js';
import { columnsSql, type ColumnDraft } from './column-drafts.js';

const TYPES = [
  ...['text', 'integer', 'bigint', 'serial', 'numeric', 'numeric(12,2)', 'double precision', 'boolean'],
  ...['date', 'timestamp', 'timestamptz', 'uuid', 'jsonb', 'text[]', 'integer[]'],
];
const BLANK: ColumnDraft = { name: '', type: 'text' };
const FIRST_COLUMNS: readonly ColumnDraft[] = [{ name: 'id', type: 'serial', key: true }, BLANK];
const STARTS: readonly Choice[] = [['', 'Scratch'], ...READY_DEFINITIONS.map(({ name }) => name)];

export function NewTable({ schema }: { schema: string }): ReactNode {
  const create = (name: string, columns: string): Promise<unknown> =>
    change({ sql: `CREATE TABLE ${qualified(schema, name)} (${columns})` });
  return <ColumnsDialog title="New table" create={create} />;
}

interface ColumnsDialogProps {
  readonly title: string;
  /** `columns` is SQL. */
  create(name: string, columns: string): Promise<unknown>;
}

/** Asks for a name and a list of columns. */
export function ColumnsDialog({ title, create }: ColumnsDialogProps): ReactNode {
  const [name, setName] = useState('');
  const [columns, setColumns] = useState(FIRST_COLUMNS);
  const startFrom = (ready: string): void =>
    setColumns(READY_DEFINITIONS.find((each) => each.name === ready)?.columns ?? FIRST_COLUMNS);
  const submit = (): Promise<unknown> => create(name, columnsSql(columns));
  return (
    <FormDialog title={title} verb="Create" wide disabled={!columns.length} submit={submit}>
      <div className="row">
        <Field label="Name">
          <Input value={name} required onChange={setName} />
        </Field>
        <Field label="Start from">
          <Select choices={STARTS} onChange={startFrom} />
        </Field>
      </div>
      {columns.map((column, at) => {
        const set = (changes: Partial<ColumnDraft>): void => setColumns(columns.with(at, { ...column, ...changes }));
        const label = `column ${at + 1}`;
        return (
          <div key={at} className="row" role="group" aria-label={`Column ${at + 1}`}>
            <Input
              className="grow"
              aria-label={`Name of ${label}`}
              placeholder="Column"
              value={column.name}
              required
              onChange={(to) => set({ name: to })}
            />
            <Select
              aria-label={`Type of ${label}`}
              value={column.type}
              choices={TYPES}
              onChange={(type) => set({ type })}
            />
            <Check checked={!!column.key} onChange={(key) => set({ key })}>
              Key
            </Check>
            <Check checked={!!(column.required || column.key)} onChange={(required) => set({ required })}>
              Required
            </Check>
            <IconButton icon={X} label={`Remove ${label}`} onClick={() => setColumns(columns.toSpliced(at, 1))} />
          </div>
        );
      })}
      <div>
        <Button icon={Plus} onClick={() => setColumns([...columns, BLANK])}>
          Add a column
        </Button>
      </div>
    </FormDialog>
  );
}
