import { Ruler, Upload, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { useCatalog } from '../catalog.js';
import { Button } from '../ui/controls.js';
import { Problem } from '../ui/feedback.js';
import { Card, DropArea, Page } from '../ui/layout.js';
import { byteSize, counted } from '../words.js';
import { ImportForm } from './import-form.js';
import { endImport, startImport, useImport } from './import-state.js';

export function ImportPage(): ReactNode {
  const { current } = useImport();
  if (!current) return <Start />;
  const { file, upload, sent, error, onto } = current;
  return (
    <Page
      title={`Import ${file.name}`}
      about={byteSize(file.size)}
      actions={
        <Button icon={X} onClick={endImport}>
          Cancel
        </Button>
      }
    >
      <Problem error={error} />
      {upload ? (
        <ImportForm key={upload} upload={upload} dropped={onto} />
      ) : (
        !error && <progress aria-label="Sending" value={sent} />
      )}
    </Page>
  );
}

function Start(): ReactNode {
  const definitions = useCatalog().relations.filter(({ kind }) => kind === 'definition');
  return (
    <Page title="Import" about="Turn a file into a table. You see what it holds before anything is loaded.">
      <DropArea label="File to import" onFiles={startImport}>
        <Upload />
        <h2>Drop a file here, or click to choose one</h2>
        <p>CSV, TSV, JSON, JSON Lines, xlsx or Parquet. Text may be gzipped.</p>
      </DropArea>
      {definitions.length > 0 && (
        <Card title="Or drop it onto a definition" about="The new table gets the definition’s columns and types.">
          <div className="drop-zones">
            {definitions.map((definition) => (
              <DropArea
                key={definition.sql}
                label={`Load onto ${definition.label}`}
                onFiles={(files) => startImport(files, definition)}
              >
                <Ruler />
                <strong className="clip">{definition.label}</strong>
                <small>{counted(definition.columns.length, 'column')}</small>
              </DropArea>
            ))}
          </div>
        </Card>
      )}
    </Page>
  );
}
