import { Search, SearchX } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { select, sql } from '../api.js';
import { qualified } from '../catalog.js';
import { tableAddress } from '../data/tab-address.js';
import { go, usePlace } from '../navigation.js';
import { Button, SearchBox } from '../ui/controls.js';
import { Empty } from '../ui/feedback.js';
import { Card, List, Page } from '../ui/layout.js';
import { useLoad } from '../use-load.js';
import { grouped, visibleText } from '../words.js';

type Found = Record<'table_schema' | 'table_name' | 'column_name' | 'row_count', string>;

export function SearchPage(): ReactNode {
  const { value = '' } = usePlace().parameters;
  const [typed, setTyped] = useState(value);
  return (
    <Page title="Search" about="Finds a whole value, exactly as you type it, in every table that you may read.">
      <form className="row" onSubmit={(event) => (event.preventDefault(), go('search', { value: typed }))}>
        <SearchBox label="A value" value={typed} onChange={setTyped} autoFocus />
        <Button type="submit" tone="primary" icon={Search}>
          Search
        </Button>
      </form>
      {value && <Matches key={value} value={value} />}
    </Page>
  );
}

function Matches({ value }: { value: string }): ReactNode {
  const request = sql`SELECT * FROM didgets.find_value(${value})`;
  const found = useLoad(value, (signal) => select<Found>(request, signal), { once: true });
  const link = ({ table_schema: schema, table_name: table, column_name: column }: Found): ReactNode => (
    <a href={tableAddress(qualified(schema, table), [[column, '=', value]])}>
      {schema === 'public' ? table : `${schema}.${table}`}
    </a>
  );
  return (
    <Card title={`Where ${visibleText(value)} is`}>
      <List
        of={found}
        empty={<Empty icon={SearchX} title="No table has this value" />}
        columns={[
          ['Table', link],
          ['Column', (row) => row.column_name, 'fill'],
          ['Rows', (row) => grouped(row.row_count), 'number'],
        ]}
      />
    </Card>
  );
}
