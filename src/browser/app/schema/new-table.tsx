import { Plus, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { qualified } from '../catalog.js';
import { Button, Check, Field, IconButton, Input, Select } from '../ui/controls.js';
import { FormDialog } from '../ui/forms.js';
import { change } from '../use-load.js';

const TYPES = ['text', 'integer', 'bigint', 'serial', 'numeric', 'boolean', 'date', 'timestamptz', 'jsonb', 'text[]'];
const BLANK = { name: '', type: 'text', key: false };

export function NewTable({ schema }: { schema: string }): ReactNode {
  const [name, setName] = useState('');
  const [columns, setColumns] = useState([{ name: 'id', type: 'serial', key: true }, BLANK]);
  const submit = (): Promise<unknown> => {
    const key = columns.filter((column) => column.key).map((column) => quoteIdentifier(column.name));
    const parts = columns.map((column) => `${quoteIdentifier(column.name)} ${column.type}`);
    if (key.length) parts.push(`PRIMARY KEY (${key.join(', ')})`);
    return change({ sql: `CREATE TABLE ${qualified(schema, name)} (${parts.join(', ')})` });
  };
  return (
    <FormDialog title="New table" verb="Create" disabled={!columns.length} submit={submit}>
      <Field label="Name">
        <Input value={name} required onChange={setName} />
      </Field>
      {columns.map((column, at) => {
        const set = (changes: Partial<typeof BLANK>): void => setColumns(columns.with(at, { ...column, ...changes }));
        const label = `column ${at + 1}`;
        return (
          <div key={at} className="row">
            <Input aria-label={`Name of ${label}`} value={column.name} required onChange={(to) => set({ name: to })} />
            <Select
              aria-label={`Type of ${label}`}
              value={column.type}
              choices={TYPES}
              onChange={(type) => set({ type })}
            />
            <Check checked={column.key} onChange={(key) => set({ key })}>
              Key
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
