import { Plus, Table2 } from 'lucide-react';
import { useContext, type ReactNode } from 'react';
import { CatalogContext, type Relation } from '../catalog.js';
import { tableAddress } from '../data/tab-address.js';
import { go, usePlace } from '../navigation.js';
import { Button, Select } from '../ui/controls.js';
import { Awaited, Empty } from '../ui/feedback.js';
import { Page } from '../ui/layout.js';
import { openDialog } from '../ui/overlays.js';
import { BOX_WIDTH, boxesOf, LINE_HEIGHT, lineOf, type Box } from './diagram-layout.js';
import { NewTable } from './new-table.js';

export function SchemaPage(): ReactNode {
  const catalog = useContext(CatalogContext);
  const all = catalog.value?.relations.filter(({ kind }) => kind === 'table') ?? [];
  const schemas = [...new Set(all.map(({ schema }) => schema))];
  const { name = schemas.at(0) ?? 'public' } = usePlace().parameters;
  const tables = all.filter(({ schema }) => schema === name);
  const actions = (
    <>
      {schemas.length > 1 && (
        <Select aria-label="Schema" value={name} choices={schemas} onChange={(to) => go('schema', { name: to })} />
      )}
      <Button icon={Plus} onClick={() => openDialog(<NewTable schema={name} />)}>
        New table
      </Button>
    </>
  );
  return (
    <Page title="Schema" about="Tables, and a line for each foreign key between them." actions={actions}>
      <Awaited of={catalog}>
        {() => (tables.length ? <Diagram tables={tables} /> : <Empty icon={Table2} title="No tables" />)}
      </Awaited>
    </Page>
  );
}

function Diagram({ tables }: { tables: readonly Relation[] }): ReactNode {
  const boxes = boxesOf(tables);
  const byName = new Map(boxes.map((box) => [box.table.sql, box]));
  const lines = boxes.flatMap((child) =>
    child.table.foreignKeys.map(({ columns, table, references }, i) => {
      const parent = byName.get(table);
      if (!parent) return null;
      const [from, to] = [lineOf(child, columns[0]), lineOf(parent, references[0])];
      const end = parent.x + BOX_WIDTH;
      const leftward = child.x > parent.x;
      const start = leftward ? child.x : child.x + BOX_WIDTH;
      return (
        <path
          key={`${child.table.sql} ${i}`}
          d={`M${start} ${from} C${start + (leftward ? -40 : 40)} ${from} ${end + 40} ${to} ${end} ${to}`}
        >
          <title>{`${child.table.name} (${columns.join(', ')}) refers to ${parent.table.name}`}</title>
        </path>
      );
    }),
  );
  const width = Math.max(...boxes.map(({ x }) => x)) + BOX_WIDTH + 40;
  const height = Math.max(...boxes.map((box) => box.y + box.height)) + 2;
  return (
    <div className="diagram">
      <svg style={{ width, height }} role="group" aria-label="Diagram">
        {lines}
        {boxes.map((box) => (
          <TableBox key={box.table.sql} box={box} />
        ))}
      </svg>
    </div>
  );
}

/** The spellings that Postgres prints differ only past where a box cuts them off. */
function shortType(type: string): string {
  return type
    .replace(/^character varying/, 'varchar')
    .replace(/^(\w+)(\(\d\))? with time zone/, '$1tz$2')
    .replace(' without time zone', '')
    .replace('double precision', 'float8');
}

function TableBox({ box }: { box: Box }): ReactNode {
  const { table, columns, x, y, height } = box;
  const cut = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
  const hidden = table.columns.length - columns.length;
  return (
    <a href={tableAddress(table.sql, [])}>
      <rect x={x} y={y} width={BOX_WIDTH} height={height} rx={8} />
      <text className="title" x={x + 10} y={y + 4 + LINE_HEIGHT / 2}>
        {cut(table.name, 26)}
      </text>
      {columns.map(({ name, type }) => (
        <g key={name}>
          <text className={table.key.includes(name) ? 'key' : undefined} x={x + 10} y={lineOf(box, name)}>
            {cut(name, 17)}
          </text>
          <text className="type" x={x + BOX_WIDTH - 10} y={lineOf(box, name)}>
            {cut(shortType(type), 13)}
          </text>
        </g>
      ))}
      {hidden > 0 && (
        <text className="type" x={x + BOX_WIDTH - 10} y={y + height - 4 - LINE_HEIGHT / 2}>
          {hidden} more
        </text>
      )}
    </a>
  );
}
