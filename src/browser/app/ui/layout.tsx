import { Copy } from 'lucide-react';
import { useState, type DragEvent, type ReactNode } from 'react';
import type { Loaded } from '../use-load.js';
import { IconButton } from './controls.js';
import { droppedFiles } from './dropped-files.js';
import { attempt, Awaited } from './feedback.js';

interface Titled {
  readonly title: string;
  readonly about?: string;
  readonly actions?: ReactNode;
  readonly children: ReactNode;
}

export function Page({ title, about, actions, children }: Titled): ReactNode {
  return (
    <div className="page">
      <header>
        <div>
          <h1>{title}</h1>
          <p>{about}</p>
        </div>
        {actions}
      </header>
      {children}
    </div>
  );
}

export function Card({ title, about, actions, children }: Titled): ReactNode {
  return (
    <section className="card" aria-label={title}>
      <header>
        <div>
          <h2>{title}</h2>
          {about && <p>{about}</p>}
        </div>
        {actions}
      </header>
      {children}
    </section>
  );
}

/** A column of buttons or check boxes has an empty heading. */
export type ListColumn<Row> = readonly [
  heading: ReactNode,
  cell: (row: Row, index: number) => ReactNode,
  style?: string,
];

interface ListProps<Row> {
  readonly of: Loaded<readonly Row[]> | readonly Row[];
  readonly columns: readonly ListColumn<Row>[];
  readonly empty?: ReactNode;
  isCurrent?(row: Row): boolean;
}

/** A short table. Results of any length go to the grid. */
export function List<Row>({ of, columns, empty, isCurrent }: ListProps<Row>): ReactNode {
  const table = (rows: readonly Row[]): ReactNode => (
    <table>
      <thead>
        <tr>
          {columns.map(([heading, , style], i) => (
            <th key={i} className={style}>
              {heading || <span className="unseen">Controls</span>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index} aria-current={isCurrent?.(row)}>
            {columns.map(([, cell, style], i) => (
              <td key={i} className={style}>
                {cell(row, index)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
  return (
    <div className="list">
      <Awaited of={'stale' in of ? of : { value: of, stale: false }}>
        {(rows) => (rows.length || !empty ? table(rows) : empty)}
      </Awaited>
    </div>
  );
}

/** Short labelled values, side by side. Those that are empty are left out. */
export function Facts({ of }: { of: readonly (readonly [label: string, value: ReactNode])[] }): ReactNode {
  return (
    <dl className="facts">
      {of
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function copy(text: string, what = 'Copied'): void {
  attempt(navigator.clipboard.writeText(text), what);
}

export function Snippet({ text }: { text: string }): ReactNode {
  return (
    <div className="snippet">
      <pre>{text}</pre>
      <IconButton icon={Copy} label="Copy" onClick={() => copy(text)} />
    </div>
  );
}

/** Properties that make an element take dropped files. It has `data-dropping` while some hover over it. */
export function useDrop(onFiles: (files: File[]) => void): object {
  const [over, setOver] = useState(false);
  const taking = (then: (event: DragEvent) => void) => (event: DragEvent) => {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    event.stopPropagation();
    then(event);
  };
  return {
    'data-dropping': over || undefined,
    onDragOver: taking(() => setOver(true)),
    onDragLeave: () => setOver(false),
    onDrop: taking(({ dataTransfer }) => {
      setOver(false);
      attempt(droppedFiles(dataTransfer).then((files) => files.length && onFiles(files)));
    }),
  };
}

interface DropAreaProps {
  readonly label: string;
  readonly multiple?: boolean;
  readonly children: ReactNode;
  onFiles(files: File[]): void;
}

/** Takes dropped files, and opens the file picker on a click or a key. */
export function DropArea({ label, multiple, onFiles, children }: DropAreaProps): ReactNode {
  return (
    <label className="drop-area" {...useDrop(onFiles)}>
      <input
        type="file"
        aria-label={label}
        multiple={multiple}
        onChange={({ target }) => {
          if (target.files?.length) onFiles([...target.files]);
          target.value = '';
        }}
      />
      {children}
    </label>
  );
}
