import { Sparkles } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Cell, ColumnInfo } from '../../protocol.js';
import { query } from '../api.js';
import { Field, Input, Select } from '../ui/controls.js';
import { Awaited, Empty, toast } from '../ui/feedback.js';
import { FormDialog } from '../ui/forms.js';
import { List } from '../ui/layout.js';
import { change, useLoad, useSettled } from '../use-load.js';
import { counted, grouped } from '../words.js';
import { CellView } from './cell.js';
import { loadTab } from './load-tab.js';
import { literal } from './tab-sql.js';
import type { Tab } from './tab.js';

/** Each transform's label, then the labels of its arguments. */
const TRANSFORMS: Readonly<Record<string, readonly string[]>> = {
  trim: ['Trim spaces'],
  lower: ['lower case'],
  upper: ['UPPER CASE'],
  title: ['Title Case'],
  replace: ['Replace text', 'Find', 'Replace with'],
  split: ['Split into a 3D column', 'Separator'],
  merge: ['Merge another column in', 'Column', 'Separator'],
  dedupe: ['Remove repeated values'],
};

export function CleanDialog({ tab, column }: { tab: Tab; column: ColumnInfo }): ReactNode {
  const [transform, setTransform] = useState('trim');
  const [args, setArgs] = useState<readonly string[]>(['', '']);
  const others = tab.columns.filter((each) => each !== column).map(({ name }) => name);
  const choose = (chosen: string): void => {
    setTransform(chosen);
    setArgs({ split: [',', ''], merge: [others[0] ?? '', ' '] }[chosen] ?? ['', '']);
  };
  const labels = TRANSFORMS[transform].slice(1);
  const wanted: Cell[] = [tab.origin.relation!.sql, column.name, transform, ...args.slice(0, labels.length)];
  const parameters = useSettled(wanted);
  const list = parameters.map(literal).join(', ');
  const sql = `SELECT *, sum(count) OVER () FROM didgets.preview(${list}) ORDER BY count DESC, before LIMIT 100`;
  const preview = useLoad(parameters, (signal) => query({ sql }, signal));
  const current = !preview.stale && JSON.stringify(wanted) === JSON.stringify(parameters);
  const total = current ? Number(preview.value?.rows[0]?.[3] ?? 0) : 0;
  const submit = async (): Promise<void> => {
    await change({ sql: `CALL didgets.clean(${list})` });
    toast(`Cleaned ${column.name}`);
    void loadTab(tab.id);
  };
  return (
    <FormDialog
      title={`Clean ${column.name}`}
      verb={total ? `Change ${counted(total, 'row')}` : 'Change'}
      wide
      disabled={!total}
      submit={submit}
    >
      <div className="fields">
        <Field label="Transform">
          <Select
            value={transform}
            choices={Object.entries(TRANSFORMS).map(([key, [label]]) => [key, label])}
            onChange={choose}
          />
        </Field>
        {labels.map((label, i) => {
          const shared = { value: args[i], onChange: (value: string) => setArgs(args.with(i, value)) };
          return (
            <Field key={label} label={label}>
              {label === 'Column' ? <Select {...shared} choices={others} /> : <Input {...shared} />}
            </Field>
          );
        })}
      </div>
      {tab.filters.length > 0 && <p className="muted">This changes the whole table, not only the filtered rows.</p>}
      <div className="preview">
        <Awaited of={preview}>
          {({ columns, rows }) => (
            <List
              of={rows}
              empty={<Empty icon={Sparkles} title="Nothing would change" />}
              columns={[
                ['Before', (row) => <del>{<CellView column={columns[0]} cell={row[0]} />}</del>],
                ['After', (row) => <ins>{<CellView column={columns[1]} cell={row[1]} />}</ins>],
                ['Rows', (row) => grouped(row[2]), 'number'],
              ]}
            />
          )}
        </Awaited>
      </div>
    </FormDialog>
  );
}
