import { Check, Upload, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../ui/controls.js';
import { Problem } from '../ui/feedback.js';
import { DropArea, Page } from '../ui/layout.js';
import { byteSize, counted } from '../words.js';
import { Definitions } from './definitions.js';
import { ImportForm } from './import-form.js';
import { endImport, startImport, useImport, type Import } from './import-state.js';
import { LoadOutcome } from './load-outcome.js';

export function ImportPage(): ReactNode {
  const { current } = useImport();
  if (!current) return <Start />;
  const { files, loaded } = current;
  return (
    <Page
      title={`Import ${files.length > 1 ? counted(files.length, 'file') : files[0].name}`}
      about={byteSize(files.reduce((sum, { size }) => sum + size, 0))}
      actions={
        <Button icon={loaded ? Check : X} onClick={endImport}>
          {loaded ? 'Done' : 'Cancel'}
        </Button>
      }
    >
      <Step of={current} />
    </Page>
  );
}

function Step({ of }: { of: Import }): ReactNode {
  if (of.error) return <Problem error={of.error} />;
  if (of.loaded) return <LoadOutcome report={of.loaded} />;
  if (of.uploads.length < of.files.length) return <progress aria-label="Sending" value={of.sent} />;
  return <ImportForm key={of.uploads[0]} of={of} />;
}

function Start(): ReactNode {
  return (
    <Page title="Import" about="Turn files into tables. You see what they hold before anything is loaded.">
      <DropArea label="Files to import" multiple onFiles={startImport}>
        <Upload />
        <h2>Drop files here, or click to choose some</h2>
        <p>CSV, TSV, JSON, JSON Lines, xlsx or Parquet, or a folder or zip archive of them.</p>
      </DropArea>
      <Definitions />
    </Page>
  );
}
