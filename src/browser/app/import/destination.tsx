import { Upload } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { FileReport, LoadReport } from '../../protocol.js';
import { follow, tell } from '../api.js';
import { loadCatalog, qualified, useCatalog, type Relation } from '../catalog.js';
import { openRelation } from '../data/load-tab.js';
import { Button, Check, Field, Input } from '../ui/controls.js';
import { Problem, toast } from '../ui/feedback.js';
import { useAction } from '../ui/forms.js';
import { podChanged } from '../use-load.js';
import { counted } from '../words.js';
import { endImport, updateImport, useImport, type Import } from './import-state.js';
import { totalOf } from './load-outcome.js';
import { labelled } from './read-options.js';

interface DestinationProps {
  readonly of: Import;
  readonly onto: Relation | undefined;
  readonly report: FileReport | undefined;
  /** Set when the files can be loaded with them. */
  readonly options: object | undefined;
  readonly children: ReactNode;
}

/** Where the rows go, and the button that loads them. */
export function Destination({ of, onto, report, options, children }: DestinationProps): ReactNode {
  const { relations } = useCatalog();
  const [typed, setTyped] = useState<string>();
  const [schema, setSchema] = useState('public');
  const [replace, setReplace] = useState(false);
  const [chosenAside, setAside] = useState<boolean>();
  const [loaded, setLoaded] = useState(0);
  const action = useAction();

  const tables = report?.tables ?? [];
  const [rows, bad] = [totalOf(tables, 'rows'), totalOf(tables, 'rejected')];
  const aside = chosenAside ?? bad > 0;
  const adds = onto?.kind === 'table';
  const table = tables.length > 1 ? undefined : (typed ?? report?.table ?? '');
  const names = table === undefined ? tables.map(({ name }) => name) : [table];
  const taken = adds ? [] : names.filter((name) => relations.some(({ sql }) => sql === qualified(schema, name)));
  const ready = options && !action.busy && (replace || !taken.length) && (aside || !bad);
  const [job] = of.uploads;

  const load = async (): Promise<void> => {
    const place = adds ? {} : { schema, table, replace: taken.length > 0 && replace };
    let outcome: LoadReport | undefined;
    setLoaded(0);
    await follow('load', { upload: of.uploads, options: { ...options, ...place }, setAside: aside, job }, (event) => {
      if (event.kind === 'rows') setLoaded(event.count);
      if (event.kind === 'loaded') outcome = event;
    });
    podChanged();
    if (outcome) await showOutcome(of, outcome);
  };
  return (
    <form className="card" onSubmit={(event) => (event.preventDefault(), action.start(load))}>
      <div className="row wrap destination">
        {children}
        {!adds && (
          <Field label="Schema">
            <Input
              value={schema}
              required
              suggestions={[...new Set(relations.map((each) => each.schema))]}
              onChange={setSchema}
            />
          </Field>
        )}
        {!adds && table !== undefined && (
          <Field label="Table name">
            <Input value={table} required onChange={setTyped} />
          </Field>
        )}
        {taken.length > 0 && (
          <Check checked={replace} onChange={setReplace}>
            <span className="caution">Replace {table === undefined ? taken.join(', ') : 'the table of this name'}</span>
          </Check>
        )}
        <Check checked={aside} onChange={setAside}>
          {bad > 0 ? <span className="caution">Set {counted(bad, 'bad row')} aside</span> : 'Set bad rows aside'}
        </Check>
        <span className="grow" />
        <Button type="submit" icon={Upload} tone="primary" disabled={!ready}>
          {report ? `${adds ? 'Add' : 'Load'} ${counted(rows, 'row')}` : 'Load'}
        </Button>
      </div>
      {action.busy && (
        <div className="pull">
          <span>{counted(loaded, 'row')} loaded</span>
          <progress aria-label="Loading" value={loaded / (rows || 1)} />
          <Button onClick={() => tell('cancel', { job })}>Stop</Button>
        </div>
      )}
      <Problem error={labelled(action.error)} />
    </form>
  );
}

/** One table that got all of its rows is opened. Otherwise the page says what went where. */
async function showOutcome({ stop }: Import, loaded: LoadReport): Promise<void> {
  if (loaded.rejected || loaded.tables.length > 1) return updateImport(stop, { loaded });
  const [{ schema = 'public', name, rows }] = loaded.tables;
  toast(`Loaded ${counted(rows, 'row')}`);
  const made = (await loadCatalog()).relations.find(({ sql }) => sql === qualified(schema, name));
  if (useImport.getState().current?.stop !== stop) return;
  endImport();
  if (made) openRelation(made);
}
