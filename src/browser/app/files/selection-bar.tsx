import { FolderInput, Tag, TextSearch, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from '../ui/controls.js';
import { grouped } from '../words.js';
import { askAttach, askGather, askIndex } from './didget-actions.js';
import { pickedIdsSql } from './file-search.js';

/** Some ids, or all that the search finds, on every page. */
export type Selection = readonly string[] | 'all';

interface SelectionBarProps {
  readonly selection: Selection;
  /** The search as a query of ids, and how many it finds. */
  readonly found: string;
  readonly total: number;
  onChange(selection: Selection): void;
}

export function SelectionBar({ selection, found, total, onChange }: SelectionBarProps): ReactNode {
  const [ids, count] = selection === 'all' ? [found, total] : [pickedIdsSql(selection), selection.length];
  if (!count) return null;
  return (
    <div className="row wrap selection-bar" role="group" aria-label="Selection">
      <strong role="status">{grouped(count)} selected</strong>
      {count < total && (
        <button className="link" onClick={() => onChange('all')}>
          Select all {grouped(total)}
        </button>
      )}
      <span className="grow" />
      <Button icon={Tag} onClick={() => askAttach(ids)}>
        Attach a tag
      </Button>
      <Button icon={FolderInput} onClick={() => askGather(ids)}>
        Add to a set
      </Button>
      <Button icon={TextSearch} onClick={() => askIndex(ids)}>
        Index
      </Button>
      <IconButton icon={X} label="Clear the selection" onClick={() => onChange([])} />
    </div>
  );
}
