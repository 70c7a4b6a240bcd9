import { Plus, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { joinArray, splitArray } from '../../../types/array-text.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Cell, SqlRequest } from '../../protocol.js';
import { RequestFailure } from '../api.js';
import { Button, Check, IconButton } from '../ui/controls.js';
import { FormDialog } from '../ui/forms.js';
import { Snippet } from '../ui/layout.js';
import { Dialog } from '../ui/overlays.js';
import { change } from '../use-load.js';
import { loadTab } from './load-tab.js';
import { comparable } from './tab-sql.js';
import type { Tab } from './tab.js';

interface CellProps {
  readonly tab: Tab;
  readonly row: readonly Cell[];
  readonly at: number;
}

export function CellViewer({ tab, row, at }: CellProps): ReactNode {
  return (
    <Dialog title={tab.columns[at].name} wide>
      {row[at] === null ? <p className="null">NULL</p> : <Snippet text={row[at]} />}
    </Dialog>
  );
}

/** Changes one row or none: the row must still hold what was shown, and with no key it must have no twin. */
function update({ tab, row, at }: CellProps, value: Cell): SqlRequest {
  const { sql: table, key } = tab.origin.relation!;
  const parameters = [value];
  const tests = tab.columns.flatMap((column, i) => {
    if (key.length && i !== at && !key.includes(column.name)) return [];
    return `${comparable(column)} ${row[i] === null ? 'IS NULL' : `= $${parameters.push(row[i])}`}`;
  });
  if (!key.length) tests.push(`(SELECT count(*) FROM ${table} WHERE ${tests.join(' AND ')}) = 1`);
  const sql = `UPDATE ${table} SET ${quoteIdentifier(tab.columns[at].name)} = $1 WHERE ${tests.join(' AND ')}`;
  return { sql, parameters };
}

export function CellEditor(props: CellProps): ReactNode {
  const { tab, row, at } = props;
  const { name, type, many } = tab.columns[at];
  const [isNull, setNull] = useState(row[at] === null);
  const [values, setValues] = useState(many && row[at] !== null ? splitArray(row[at]) : [row[at] ?? '']);
  const edit = (edited: Cell[]): void => (setValues(edited), setNull(false));
  const submit = async (): Promise<void> => {
    const { tag } = await change(update(props, isNull ? null : many ? joinArray(values) : values[0]));
    void loadTab(tab.id);
    if (tag !== 'UPDATE 0') return;
    const twin = tab.origin.relation!.key.length
      ? ''
      : ', or the table has no primary key to tell it from an equal row';
    throw new RequestFailure({ message: 'nothing was saved', detail: `The row has changed since it was read${twin}.` });
  };
  return (
    <FormDialog title={`Edit ${name}`} verb="Save" submit={submit}>
      {values.map((value, i) => (
        <div key={i} className="row">
          <textarea
            className="grow"
            aria-label={many ? `Value ${i + 1}` : 'Value'}
            rows={Math.min(Math.max((value ?? '').split('\n').length, Math.ceil((value ?? '').length / 56)), 12)}
            placeholder={isNull || value === null ? 'NULL' : ''}
            value={isNull ? '' : (value ?? '')}
            onChange={({ target }) => edit(values.with(i, target.value))}
            onFocus={({ target }) => target.select()}
            onKeyDown={(event) => {
              if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
              event.preventDefault();
              event.currentTarget.form!.requestSubmit();
            }}
          />
          {many && <IconButton icon={X} label={`Remove value ${i + 1}`} onClick={() => edit(values.toSpliced(i, 1))} />}
        </div>
      ))}
      <div className="row">
        {many && (
          <Button icon={Plus} onClick={() => edit([...values, ''])}>
            Add a value
          </Button>
        )}
        <Check checked={isNull} onChange={setNull}>
          NULL
        </Check>
        <span className="grow" />
        <code className="muted">{type}</code>
      </div>
    </FormDialog>
  );
}
