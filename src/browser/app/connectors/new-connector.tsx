import { PlugZap, Table2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { joinArray } from '../../../types/array-text.js';
import { select, sql } from '../api.js';
import type { Connector } from '../catalog.js';
import { Button, Check, Field, Input, Select } from '../ui/controls.js';
import { Awaited, Empty, Problem, Spinner } from '../ui/feedback.js';
import { useAction } from '../ui/forms.js';
import { Card, List } from '../ui/layout.js';
import { useLoad } from '../use-load.js';
import { counted, grouped } from '../words.js';
import { usePull } from './pull.js';

const PORTS: Readonly<Record<string, string>> = { mysql: '3306', postgres: '5432' };
const BLANK = { kind: 'mysql', host: '127.0.0.1', port: '', database: '', user: '', password: '', sslmode: 'prefer' };

type Source = typeof BLANK;

type SourceTable = Record<'schema' | 'name' | 'kind' | 'estimated_rows', string>;

function urlOf({ kind, host, port, database, user, password, sslmode }: Source): string {
  const [name, secret, path] = [user, password, database].map(encodeURIComponent);
  const machine = host.includes(':') ? `[${host.replace(/[[\]]/g, '')}]` : encodeURIComponent(host);
  return `${kind}://${name}${secret && `:${secret}`}@${machine}:${port || PORTS[kind]}/${path}?sslmode=${sslmode}`;
}

type OnDone = (notices: string[]) => void;

export function sourceTables(source: string): Promise<SourceTable[]> {
  return select<SourceTable>(sql`SELECT * FROM didgets.source_tables(${source}) ORDER BY schema, name`);
}

/** Lists a connector's tables with the login that it has stored. */
export function MoreTables({ connector: { name, kind }, onDone }: { connector: Connector; onDone: OnDone }): ReactNode {
  const tables = useLoad(name, () => sourceTables(name), { once: true });
  return (
    <Card title={`More tables from ${name}`}>
      <Awaited of={tables}>{(found) => <TableChoice url={name} kind={kind} tables={found} onDone={onDone} />}</Awaited>
    </Card>
  );
}

export function NewConnector({ onDone }: { onDone: OnDone }): ReactNode {
  const [form, setForm] = useState(BLANK);
  const [found, setFound] = useState<{ url: string; tables: SourceTable[] }>();
  const test = useAction();
  const url = urlOf(form);
  const bound = (key: keyof Source): { value: string; onChange(value: string): void } => ({
    value: form[key],
    onChange: (value) => setForm({ ...form, [key]: value }),
  });
  const list = async (): Promise<void> => {
    setFound(undefined);
    setFound({ url, tables: await sourceTables(url) });
  };
  return (
    <Card title="Connect a database" about="The password is stored encrypted. No table of the source is changed.">
      <form className="stack" onSubmit={(event) => (event.preventDefault(), test.start(list))}>
        <div className="fields">
          <Field label="Kind">
            <Select
              {...bound('kind')}
              choices={[
                ['mysql', 'MySQL or MariaDB'],
                ['postgres', 'PostgreSQL'],
              ]}
            />
          </Field>
          <Field label="Host">
            <Input {...bound('host')} required />
          </Field>
          <Field label="Port">
            <Input {...bound('port')} placeholder={PORTS[form.kind]} inputMode="numeric" pattern="\d*" />
          </Field>
          <Field label="TLS">
            <Select {...bound('sslmode')} choices={['prefer', 'require', 'verify-ca', 'verify-full', 'disable']} />
          </Field>
          <Field label="Database">
            <Input {...bound('database')} required />
          </Field>
          <Field label="User">
            <Input {...bound('user')} required />
          </Field>
          <Field label="Password">
            <Input {...bound('password')} type="password" autoComplete="new-password" />
          </Field>
        </div>
        <div className="row">
          <Button type="submit" icon={PlugZap} tone={found?.url === url ? undefined : 'primary'} disabled={test.busy}>
            Test the connection
          </Button>
          {test.busy && <Spinner />}
          {found?.url === url && <span className="badge good">Connected</span>}
        </div>
        <Problem error={test.error} />
      </form>
      {found?.url === url && <TableChoice key={url} url={url} kind={form.kind} tables={found.tables} onDone={onDone} />}
    </Card>
  );
}

interface TableChoiceProps {
  /** A URL, or a connector's name. */
  readonly url: string;
  readonly kind: string;
  readonly tables: SourceTable[];
  readonly onDone: OnDone;
}

function TableChoice({ url, kind, tables, onDone }: TableChoiceProps): ReactNode {
  const schemas = [...new Set(tables.map((table) => table.schema))];
  const [source, setSource] = useState(schemas.includes('public') ? 'public' : schemas[0]);
  const [skipped, setSkipped] = useState<readonly SourceTable[]>([]);
  const [schema, setSchema] = useState('');
  const [replace, setReplace] = useState(false);
  const [follow, setFollow] = useState(false);
  const [action, pull] = [useAction(), usePull()];
  const listed = tables.filter((table) => table.schema === source);
  const chosen = listed.filter((table) => !skipped.includes(table));
  const start = async (): Promise<void> =>
    onDone(
      await pull.start(sql`CALL didgets.import(url => ${url}, source_schema => ${source}, schema => ${schema || null},
        tables => ${joinArray(chosen.map(({ name }) => name))}::text[], replace => ${String(replace)},
        follow => ${String(follow)}, progress => true)`),
    );
  if (!tables.length) return <Empty icon={Table2} title="The source has no tables that this user may read" />;
  const box = (table: SourceTable): ReactNode => (
    <Check
      checked={!skipped.includes(table)}
      onChange={(on) => setSkipped(on ? skipped.filter((each) => each !== table) : [...skipped, table])}
    >
      {table.name}
    </Check>
  );
  return (
    <>
      <div className="row">
        <Check checked={chosen.length === listed.length} onChange={(on) => setSkipped(on ? [] : listed)}>
          All tables
        </Check>
        {schemas.length > 1 && (
          <Select aria-label="Source schema" value={source} choices={schemas} onChange={setSource} />
        )}
      </div>
      <div className="preview">
        <List
          of={listed}
          columns={[
            ['Table', box, 'fill'],
            ['Kind', (table) => table.kind, 'muted'],
            ['Rows, roughly', (table) => grouped(table.estimated_rows), 'number'],
          ]}
        />
      </div>
      <div className="row wrap">
        <label className="row">
          Into schema{' '}
          <Input value={schema} placeholder={kind.startsWith('postgres') ? source : 'public'} onChange={setSchema} />
        </label>
        <Check checked={replace} onChange={setReplace}>
          Replace tables of the same name
        </Check>
        <Check checked={follow} onChange={setFollow}>
          Follow the source’s log
        </Check>
        <span className="grow" />
        <Button tone="primary" disabled={!chosen.length || action.busy} onClick={() => action.start(start)}>
          Import {counted(chosen.length, 'table')}
        </Button>
      </div>
      {pull.view}
      <Problem error={action.error} />
    </>
  );
}
