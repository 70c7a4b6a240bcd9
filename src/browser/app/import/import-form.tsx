import { Ruler, SlidersHorizontal, Upload } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Cell, FileReport } from '../../protocol.js';
import { call, follow, tell } from '../api.js';
import { loadCatalog, qualified, useCatalog, type Relation } from '../catalog.js';
import { CellView } from '../data/cell.js';
import { openRelation } from '../data/load-tab.js';
import { Button, Check, Field, Input, Select, type Choice } from '../ui/controls.js';
import { Notices, Problem, Spinner, toast } from '../ui/feedback.js';
import { useAction } from '../ui/forms.js';
import { Card, List, type ListColumn } from '../ui/layout.js';
import { podChanged, useLoad, useSettled } from '../use-load.js';
import { counted } from '../words.js';
import { DefinitionEditor, editOptions, type Edits } from './definition-editor.js';
import { endImport } from './import-state.js';
import { labelled, ReadFields, readOptions, withLabels, type Reading } from './read-options.js';
import { askDefinition } from './save-definition.js';

/** The file as it is found, and as the edits make it. Each look reads all of the file. */
function useInspection(
  upload: string,
  options: object,
  edits: Edits,
): { found?: FileReport; adjusted?: FileReport; error?: ReturnType<typeof labelled>; options?: object } {
  const inspect = (asked: object, signal: AbortSignal): Promise<FileReport> =>
    call('inspect', { upload, options: asked }, signal);
  const plain = useSettled(options);
  const found = useLoad(plain, (signal) => inspect(plain, signal), { once: true });
  const changes = found.value && editOptions(found.value.columns, edits);
  const wanted = { ...options, ...changes };
  const edited = useSettled(changes && wanted);
  const second = useLoad([edited], async (signal) => edited && inspect(edited, signal), { once: true });
  const [last, asked] = changes ? [second, edited] : [found, plain];
  const current = !last.stale && JSON.stringify(asked) === JSON.stringify(wanted);
  return {
    found: found.value,
    adjusted: last.value ?? found.value,
    error: labelled(last.error),
    options: current && !last.error ? wanted : undefined,
  };
}

export function ImportForm({ upload, dropped }: { upload: string; dropped?: Relation }): ReactNode {
  const { relations } = useCatalog();
  const [onto, setOnto] = useState(dropped);
  const [reading, setReading] = useState<Reading>({});
  const [edits, setEdits] = useState<Edits>(new Map());
  const [showOptions, setShowOptions] = useState(false);
  const target =
    onto &&
    (onto.kind === 'table' ? { schema: onto.schema, table: onto.name, append: true } : { definition: onto.sql });
  const { found, adjusted, error, options } = useInspection(
    upload,
    { ...readOptions(reading), ...target },
    onto ? new Map() : edits,
  );
  const targets = relations.filter(({ kind }) => kind === 'table' || kind === 'definition');
  const choices = targets.map(({ sql, kind, label }): Choice => [
    sql,
    kind === 'table' ? `The table ${label}` : `A new table like ${label}`,
  ]);
  const unreadable = error && !found;
  return (
    <>
      <Destination upload={upload} onto={onto} report={adjusted} options={options}>
        <Field label="Load into">
          <Select
            value={onto?.sql ?? ''}
            choices={[['', 'A new table'], ...choices]}
            onChange={(sql) => setOnto(targets.find((each) => each.sql === sql))}
          />
        </Field>
      </Destination>
      <Problem error={error} />
      <Notices texts={(!error && adjusted?.notices.map(withLabels)) || []} />
      <Card
        title={onto ? 'First rows' : 'Definition'}
        about={onto || unreadable ? undefined : 'The types fit every row of the file. A separator makes a column 3D.'}
        actions={
          <>
            {!options && !error && <Spinner />}
            <Button icon={SlidersHorizontal} aria-pressed={showOptions} onClick={() => setShowOptions(!showOptions)}>
              How to read it
            </Button>
            {!onto && (
              <Button icon={Ruler} disabled={!options} onClick={() => askDefinition(adjusted!.columns)}>
                Save the definition
              </Button>
            )}
          </>
        }
      >
        {(showOptions || unreadable) && (
          <ReadFields reading={reading} onChange={(next) => (setReading(next), setShowOptions(true))} />
        )}
        {found && adjusted && !onto && (
          <DefinitionEditor found={found} adjusted={adjusted} edits={edits} onChange={setEdits} />
        )}
        {adjusted && onto && (
          <List
            of={adjusted.sample}
            columns={adjusted.columns.map((column, at): ListColumn<readonly Cell[]> => [
              column.name,
              (row) => <CellView column={column} cell={row[at]} />,
            ])}
          />
        )}
      </Card>
    </>
  );
}

interface DestinationProps {
  readonly upload: string;
  readonly onto: Relation | undefined;
  readonly report: FileReport | undefined;
  /** Set when the file can be loaded with them. */
  readonly options: object | undefined;
  readonly children: ReactNode;
}

function Destination({ upload, onto, report, options, children }: DestinationProps): ReactNode {
  const { relations } = useCatalog();
  const [typed, setTyped] = useState<string>();
  const [schema, setSchema] = useState('public');
  const [replace, setReplace] = useState(false);
  const [loaded, setLoaded] = useState(0);
  const action = useAction();
  const adds = onto?.kind === 'table';
  const table = typed ?? report?.table ?? '';
  const taken = !adds && relations.some(({ sql }) => sql === qualified(schema, table));
  const load = async (): Promise<void> => {
    const place = adds ? {} : { schema, table, replace: taken && replace };
    setLoaded(0);
    await follow(
      'load',
      { upload, options: { ...options, ...place }, job: upload },
      (event) => event.kind === 'rows' && setLoaded(event.count),
    );
    podChanged();
    toast(`Loaded ${counted(report!.rows, 'row')}`);
    const name = adds ? onto.sql : qualified(schema, table);
    const made = (await loadCatalog()).relations.find(({ sql }) => sql === name);
    endImport();
    if (made) openRelation(made);
  };
  return (
    <form className="card" onSubmit={(event) => (event.preventDefault(), action.start(load))}>
      <div className="row wrap destination">
        {children}
        {!adds && (
          <>
            <Field label="Schema">
              <Input
                value={schema}
                required
                suggestions={[...new Set(relations.map((each) => each.schema))]}
                onChange={setSchema}
              />
            </Field>
            <Field label="Table name">
              <Input value={table} required onChange={setTyped} />
            </Field>
          </>
        )}
        {taken && (
          <Check checked={replace} onChange={setReplace}>
            Replace the table of this name
          </Check>
        )}
        <span className="grow" />
        <Button type="submit" icon={Upload} tone="primary" disabled={!options || action.busy || (taken && !replace)}>
          {report ? `${adds ? 'Add' : 'Load'} ${counted(report.rows, 'row')}` : 'Load'}
        </Button>
      </div>
      {action.busy && (
        <div className="pull">
          <span>{counted(loaded, 'row')} loaded</span>
          <progress value={loaded / (report?.rows || 1)} />
          <Button onClick={() => tell('cancel', { job: upload })}>Stop</Button>
        </div>
      )}
      <Problem error={labelled(action.error)} />
    </form>
  );
}
