import { Ruler, SlidersHorizontal } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Cell, FileReport } from '../../protocol.js';
import { useCatalog, type Relation } from '../catalog.js';
import { CellView } from '../data/cell.js';
import { Button, Check, Field, Select, type Choice } from '../ui/controls.js';
import { Notices, Problem, Spinner } from '../ui/feedback.js';
import { Card, List, type ListColumn } from '../ui/layout.js';
import { DefinitionEditor, type Edits } from './definition-editor.js';
import { Destination } from './destination.js';
import type { Import } from './import-state.js';
import { TableList } from './load-outcome.js';
import { ReadFields, readOptions, withLabels, type Reading } from './read-options.js';
import { askDefinition } from './save-definition.js';
import { SheetChoice, sheetOptions } from './sheet-choice.js';
import { useInspection } from './use-inspection.js';

/** `month-1.csv` and `month-2.csv` suggest `month`. */
function sharedName([first]: readonly File[]): string {
  const stem = first.name.replace(/\/.*|\..*/s, '').toLowerCase();
  return stem.replace(/[^\p{L}\d]+/gu, '_').replace(/^_|[\d_]+$/g, '') || 'imported';
}

function targetOptions(onto: Relation | undefined, merged: string | undefined): object {
  if (onto?.kind === 'table') return { schema: onto.schema, table: onto.name, append: true };
  return { definition: onto?.sql, table: merged };
}

export function ImportForm({ of }: { of: Import }): ReactNode {
  const { relations } = useCatalog();
  const [onto, setOnto] = useState(of.onto);
  const [sheet, setSheet] = useState('');
  const [merge, setMerge] = useState(false);
  const [reading, setReading] = useState<Reading>({});
  const [edits, setEdits] = useState<Edits>(new Map());
  const [showOptions, setShowOptions] = useState(false);
  const target = targetOptions(onto, merge ? sharedName(of.files) : undefined);
  const { found, adjusted, error, options } = useInspection(
    of.uploads,
    { ...readOptions(reading), ...sheetOptions(sheet), ...target },
    onto ? new Map() : edits,
  );
  const several = (adjusted?.tables.length ?? 0) > 1;
  const targets = relations.filter(({ kind }) => kind === 'table' || kind === 'definition');
  const choices = targets.map(({ sql, kind, label }): Choice => [
    sql,
    kind === 'table' ? `The table ${label}` : `A new table like ${label}`,
  ]);
  const unreadable = error && !found;
  const editable = !onto && !several;
  const mayMerge = onto?.kind !== 'table' && (merge || several || (unreadable && of.files.length > 1));
  return (
    <>
      <Destination of={of} onto={onto} report={adjusted} options={options}>
        <SheetChoice of={of} value={sheet} onChange={setSheet} />
        <Field label="Load into">
          <Select
            value={onto?.sql ?? ''}
            choices={[['', several ? 'New tables' : 'A new table'], ...choices]}
            onChange={(sql) => setOnto(targets.find((each) => each.sql === sql))}
          />
        </Field>
        {mayMerge && (
          <Check checked={merge} onChange={setMerge}>
            All in one table
          </Check>
        )}
      </Destination>
      <Problem error={error} />
      <Notices texts={(!error && adjusted?.notices.map(withLabels)) || []} />
      <Card
        title={several ? 'Tables' : onto ? 'First rows' : 'Definition'}
        about={editable && !unreadable ? 'The types fit every row. A separator makes a column 3D.' : undefined}
        actions={
          <>
            {!options && !error && <Spinner />}
            <Button icon={SlidersHorizontal} aria-pressed={showOptions} onClick={() => setShowOptions(!showOptions)}>
              How to read it
            </Button>
            {editable && (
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
        {found && adjusted && editable && (
          <DefinitionEditor found={found} adjusted={adjusted} edits={edits} onChange={setEdits} />
        )}
        {adjusted && several && <TableList tables={adjusted.tables} />}
        {adjusted && onto && !several && <FirstRows report={adjusted} />}
      </Card>
    </>
  );
}

function FirstRows({ report: { sample, columns } }: { report: FileReport }): ReactNode {
  return (
    <List
      of={sample}
      columns={columns.map((column, at): ListColumn<readonly Cell[]> => [
        column.name,
        (row) => <CellView column={column} cell={row[at]} />,
      ])}
    />
  );
}
