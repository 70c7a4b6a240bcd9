import type { ReactNode } from 'react';
import type { SheetInfo } from '../../protocol.js';
import { call } from '../api.js';
import { Field, Select, type Choice } from '../ui/controls.js';
import { useLoad } from '../use-load.js';
import type { Import } from './import-state.js';

/** No sheet's name can hold a `*`. */
const ALL_SHEETS = '*';

export function sheetOptions(sheet: string): object {
  if (sheet === ALL_SHEETS) return { allSheets: true };
  return sheet ? { sheet } : {};
}

interface SheetChoiceProps {
  readonly of: Import;
  readonly value: string;
  onChange(sheet: string): void;
}

/** The sheets of the first workbook among the files, if it has several. */
export function SheetChoice({ of: { files, uploads }, value, onChange }: SheetChoiceProps): ReactNode {
  const id = uploads.find((_, at) => /\.xls[xm]$/i.test(files[at].name));
  const read = async (signal: AbortSignal): Promise<SheetInfo[]> => (id ? call('sheets', { id }, signal) : []);
  const sheets = useLoad([id], read, { once: true }).value ?? [];
  if (sheets.length < 2) return null;
  const named = sheets.map(({ name, hidden }): Choice => [name, hidden ? `${name} (hidden)` : name]);
  return (
    <Field label="Sheet">
      <Select
        value={value}
        choices={[['', 'The first with a table'], ...named, [ALL_SHEETS, 'All sheets']]}
        onChange={onChange}
      />
    </Field>
  );
}
