import { Cable, Plug, Table2, Upload } from 'lucide-react';
import { useContext, type ReactNode } from 'react';
import { CatalogContext, type Relation } from '../catalog.js';
import { addressOf } from '../navigation.js';
import { counted } from '../words.js';
import { openRelation } from './load-tab.js';
import { RowCountsContext } from './row-counts.js';

const STARTS = [
  ['import', Upload, 'Import a file', 'CSV, JSON or a spreadsheet. Or drop one on this page.'],
  ['connectors', Cable, 'Pull from a database', 'Copy MySQL or Postgres tables, and keep them fresh.'],
  ['connect', Plug, 'Connect a client', 'psql, DBeaver and BI tools see this pod as Postgres.'],
] as const;

export function Welcome(): ReactNode {
  const catalog = useContext(CatalogContext).value;
  const tables = (catalog?.relations ?? []).filter(({ stored }) => stored);
  const counts = useContext(RowCountsContext);
  const rowsOf = ({ id }: Relation): number => counts?.get(id) ?? 0;
  const largest = counts ? tables.toSorted((a, b) => rowsOf(b) - rowsOf(a)).slice(0, 6) : [];
  if (!catalog) return <div className="welcome" />;
  return (
    <div className="welcome">
      <h1>{tables.length ? 'What is in this pod?' : 'This pod has no tables yet'}</h1>
      <p>
        {tables.length
          ? 'Open a table to sort, filter, count and chart it, or write SQL above.'
          : 'Bring some data in, and it is ready to query at once.'}
      </p>
      <div className="tiles">
        {largest.map((table) => (
          <button key={table.sql} className="tile" onClick={() => openRelation(table)}>
            <Table2 />
            <strong className="clip">{table.label}</strong>
            <span>
              {counted(rowsOf(table), 'row')} · {counted(table.columns.length, 'column')}
            </span>
          </button>
        ))}
      </div>
      {tables.length > 0 && <h2>Bring more in, or take it further</h2>}
      <div className="tiles">
        {STARTS.map(([page, Icon, title, text]) => (
          <a key={page} className="tile" href={addressOf(page)}>
            <Icon />
            <strong>{title}</strong>
            <span>{text}</span>
          </a>
        ))}
      </div>
    </div>
  );
}
