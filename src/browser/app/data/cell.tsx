import type { ReactNode } from 'react';
import { splitArray } from '../../../types/array-text.js';
import type { Cell, ColumnInfo } from '../../protocol.js';
import { splitEdges } from '../words.js';

const MAX_CHIPS = 20;
const MAX_CHARACTERS = 500;

function Value({ kind, value }: { kind: ColumnInfo['kind']; value: Cell }): ReactNode {
  if (value === null) return <span className="null">NULL</span>;
  if (kind === 'boolean') return String(value === 't');
  const text = value.length > MAX_CHARACTERS ? `${value.slice(0, MAX_CHARACTERS)}…` : value;
  return <Spaced text={text.replace(/\r?\n/g, '↵')} />;
}

/** Marks the white space at either end of a text, which could not be seen otherwise. */
export function Spaced({ text }: { text: string }): ReactNode {
  const [before, middle, after] = splitEdges(text);
  const marked = (space: string): ReactNode => space && <span className="space">{space}</span>;
  return (
    <>
      {marked(before)}
      {middle}
      {marked(after)}
    </>
  );
}

/** A 3D cell is a row of chips, each marked with its position. */
export function CellView({ column, cell }: { column: Pick<ColumnInfo, 'kind' | 'many'>; cell: Cell }): ReactNode {
  if (!column.many || cell === null) return <Value kind={column.kind} value={cell} />;
  const values = splitArray(cell);
  return (
    <span className="chips">
      {values.slice(0, MAX_CHIPS).map((value, i) => (
        <span key={i} className="chip" data-chip={i}>
          <Value kind={column.kind} value={value} />
        </span>
      ))}
      {values.length > MAX_CHIPS && <span className="muted">+{values.length - MAX_CHIPS}</span>}
    </span>
  );
}

/** The single values of a cell that a click means: the chip under it, or else all of them. */
export function valuesAt(column: ColumnInfo, cell: Cell, target: unknown): Cell[] {
  if (!column.many || cell === null) return [cell];
  const chip = target instanceof Element ? target.closest<HTMLElement>('[data-chip]')?.dataset.chip : undefined;
  return splitArray(cell).filter((value, i) => value !== null && (chip === undefined || i === Number(chip)));
}
