import { Download, Plus, Ruler } from 'lucide-react';
import type { ReactNode } from 'react';
import { loadCatalog, qualified, useCatalog, type Relation } from '../catalog.js';
import { columnsSql } from '../schema/column-drafts.js';
import { ColumnsDialog } from '../schema/new-table.js';
import { Button, IconButton } from '../ui/controls.js';
import { attempt } from '../ui/feedback.js';
import { Card, DropArea, List } from '../ui/layout.js';
import { openDialog } from '../ui/overlays.js';
import { counted } from '../words.js';
import { startImport } from './import-state.js';
import { READY_DEFINITIONS, type ReadyDefinition } from './ready-definitions.js';
import { createDefinition } from './save-definition.js';

function askNewDefinition(): void {
  openDialog(<ColumnsDialog title="New definition" create={createDefinition} />);
}

function savedAs({ name }: ReadyDefinition, relations: readonly Relation[]): Relation | undefined {
  return relations.find(({ kind, sql }) => kind === 'definition' && sql === qualified('public', name));
}

function saveSample({ sample }: ReadyDefinition): void {
  const href = `data:application/octet-stream,${encodeURIComponent(sample.text)}`;
  Object.assign(document.createElement('a'), { href, download: sample.name }).click();
}

/** The saved definitions, each of which takes dropped files, and the ready ones. */
export function Definitions(): ReactNode {
  const { relations } = useCatalog();
  const saved = relations.filter(({ kind }) => kind === 'definition');
  const add = (ready: ReadyDefinition): Promise<void> => createDefinition(ready.name, columnsSql(ready.columns));
  const trySample = async (ready: ReadyDefinition): Promise<void> => {
    if (!savedAs(ready, relations)) await add(ready);
    const definition = savedAs(ready, (await loadCatalog()).relations);
    startImport([new File([ready.sample.text], ready.sample.name)], definition);
  };
  const actions = (ready: ReadyDefinition): ReactNode => (
    <span className="row">
      <Button
        aria-label={`Add ${ready.name}`}
        disabled={!!savedAs(ready, relations)}
        onClick={() => attempt(add(ready))}
      >
        Add
      </Button>
      <Button aria-label={`Try the sample of ${ready.name}`} onClick={() => attempt(trySample(ready))}>
        Try the sample
      </Button>
      <IconButton icon={Download} label={`Download ${ready.sample.name}`} onClick={() => saveSample(ready)} />
    </span>
  );
  return (
    <Card
      title="Definitions"
      about="Drop a file onto one, and the new table gets its columns and types."
      actions={
        <Button icon={Plus} onClick={askNewDefinition}>
          New definition
        </Button>
      }
    >
      {saved.length > 0 && (
        <div className="drop-zones">
          {saved.map((definition) => (
            <DropArea
              key={definition.sql}
              label={`Load onto ${definition.label}`}
              multiple
              onFiles={(files) => startImport(files, definition)}
            >
              <Ruler />
              <strong className="clip">{definition.label}</strong>
              <small>{counted(definition.columns.length, 'column')}</small>
            </DropArea>
          ))}
        </div>
      )}
      <List
        of={READY_DEFINITIONS}
        columns={[
          ['Ready to add', ({ name }) => <strong>{name}</strong>],
          ['Columns', ({ columns }) => columns.map(({ name }) => name).join(', '), 'fill muted'],
          ['', actions, 'actions'],
        ]}
      />
    </Card>
  );
}
