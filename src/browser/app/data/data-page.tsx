import type { ReactNode } from 'react';
import { startImport } from '../import/import-state.js';
import { useDrop } from '../ui/layout.js';
import { EditorPanel } from './editor-panel.js';
import { Results } from './results.js';
import { RowCountsContext, useRowCounts } from './row-counts.js';
import { SideBar } from './side-bar.js';

export function DataPage(): ReactNode {
  return (
    <RowCountsContext value={useRowCounts()}>
      <div className="data-page">
        <SideBar />
        <div className="work" {...useDrop(startImport)}>
          <EditorPanel />
          <Results />
        </div>
      </div>
    </RowCountsContext>
  );
}
