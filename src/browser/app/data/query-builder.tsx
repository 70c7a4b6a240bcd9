import { Plus, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type { ColumnInfo } from '../../protocol.js';
import { query } from '../api.js';
import { qualified, useCatalog, type Relation } from '../catalog.js';
import { Button, Check, Field, IconButton, Input, Select, type Choice } from '../ui/controls.js';
import { Problem } from '../ui/feedback.js';
import { FormDialog } from '../ui/forms.js';
import { change, useLoad } from '../use-load.js';
import { openQuery } from './load-tab.js';
import { tableAddress } from './tab-address.js';
import { comparable, comparison, COMPARISONS, withDistinctNames } from './tab-sql.js';

const AGGREGATES: readonly Choice[] = [
  ['', 'Each row'],
  ['count', 'Count of rows'],
  ['sum', 'Sum'],
  ['avg', 'Average'],
  ['min', 'Minimum'],
  ['max', 'Maximum'],
];

interface Test {
  readonly column: string;
  readonly operator: (typeof COMPARISONS)[number];
  readonly value: string;
}

/** A table, with the rows that some of its foreign keys refer to. Such a join neither drops nor repeats a row. */
async function joined(
  table: Relation,
  keys: Relation['foreignKeys'],
): Promise<{ from: string; columns: ColumnInfo[] }> {
  const joins = keys.map(({ columns, table: parent, references }, i) => {
    const on = columns.map((name, at) => `p${i}.${quoteIdentifier(references[at])} = t.${quoteIdentifier(name)}`);
    return ` LEFT JOIN ${parent} p${i} ON ${on.join(' AND ')}`;
  });
  const all = `SELECT * FROM ${table.sql} t${joins.join('')}`;
  const columns = withDistinctNames((await query({ sql: `${all} LIMIT 0`, study: [] })).columns);
  if (!keys.length) return { from: table.sql, columns };
  const names = columns.map(({ name }) => quoteIdentifier(name)).join(', ');
  return { from: `(${all}) AS joined (${names})`, columns };
}

export function QueryBuilder({ table }: { table: Relation }): ReactNode {
  const { relations } = useCatalog();
  const [keys, setKeys] = useState<Relation['foreignKeys']>([]);
  const [picked, setPicked] = useState<readonly string[]>([]);
  const [tests, setTests] = useState<readonly Test[]>([]);
  const [aggregate, setAggregate] = useState('');
  const [measured, setMeasured] = useState('');
  const [savedAs, setSavedAs] = useState('');
  const source = useLoad(keys, () => joined(table, keys), { once: true });
  const columns = source.value?.columns ?? [];
  const names = columns.map(({ name }) => name);
  const numbers = columns.filter(({ kind, many }) => kind === 'number' && !many).map(({ name }) => name);
  const value = numbers.find((name) => name === measured) ?? numbers.at(0);

  const submit = async (): Promise<void> => {
    const shown = columns.filter(({ name }) => picked.includes(name));
    const outputs = shown.map((column) => (aggregate ? comparable(column) : quoteIdentifier(column.name)));
    const groups = aggregate && shown.length ? shown.map((_, i) => i + 1).join(', ') : '';
    if (aggregate === 'count') outputs.push('count(*)');
    else if (aggregate && value) outputs.push(`${aggregate}(${quoteIdentifier(value)})`);
    else if (aggregate) throw new Error(`there is no column of numbers to take the ${aggregate} of`);
    const conditions = tests.map(
      (test) => comparison(columns[names.indexOf(test.column)], test.operator, test.value).condition,
    );
    const clauses = [
      `SELECT ${outputs.join(', ') || '*'}`,
      `FROM ${source.value!.from}`,
      conditions.length > 0 && `WHERE ${conditions.join(' AND ')}`,
      groups && `GROUP BY ${groups} ORDER BY ${groups}`,
    ];
    const text = clauses.filter(Boolean).join('\n');
    if (!savedAs) return openQuery(`Query of ${table.label}`, text);
    const view = qualified(table.kind === 'foreign table' ? 'public' : table.schema, savedAs);
    await change({ sql: `CREATE VIEW ${view} AS ${text}` });
    location.hash = tableAddress(view, []);
  };
  // Other joins give the later columns other names, so choices among those are dropped.
  const join = (next: Relation['foreignKeys']): void => {
    const own = (name: string): boolean => table.columns.some((column) => column.name === name);
    setKeys(next);
    setPicked(picked.filter(own));
    setTests(tests.filter(({ column }) => own(column)));
  };
  return (
    <FormDialog
      title={`Query ${table.label}`}
      verb={savedAs ? 'Save' : 'Run'}
      wide
      disabled={source.stale || !source.value}
      submit={submit}
    >
      {table.foreignKeys.map((key, i) => (
        <Check key={i} checked={keys.includes(key)} onChange={(on) => join(toggled(keys, key, on))}>
          Join {relations.find(({ sql }) => sql === key.table)?.label} by {key.columns.join(', ')}
        </Check>
      ))}
      <Problem error={source.error} />
      <div className="row">
        <Field label="Show">
          <Select value={aggregate} choices={AGGREGATES} onChange={setAggregate} />
        </Field>
        {aggregate && aggregate !== 'count' && (
          <Field label="Of">
            <Select value={value} choices={numbers} onChange={setMeasured} />
          </Field>
        )}
      </div>
      <strong>{aggregate ? 'For each value of' : 'Columns (all, if none is ticked)'}</strong>
      <div className="row wrap">
        {names.map((name) => (
          <Check key={name} checked={picked.includes(name)} onChange={(on) => setPicked(toggled(picked, name, on))}>
            {name}
          </Check>
        ))}
      </div>
      {tests.map((test, at) => {
        const label = `filter ${at + 1}`;
        const bound = (key: keyof Test): { value: string; onChange: (to: string) => void } => ({
          value: test[key],
          onChange: (to) => setTests(tests.with(at, { ...test, [key]: to })),
        });
        return (
          <div key={at} className="row">
            <Select aria-label={`Column of ${label}`} choices={names} {...bound('column')} />
            <Select aria-label={`Comparison of ${label}`} choices={COMPARISONS} {...bound('operator')} />
            {!test.operator.startsWith('is ') && <Input aria-label={`Value of ${label}`} {...bound('value')} />}
            <IconButton icon={X} label={`Remove ${label}`} onClick={() => setTests(tests.toSpliced(at, 1))} />
          </div>
        );
      })}
      <div>
        <Button
          icon={Plus}
          disabled={!names.length}
          onClick={() => setTests([...tests, { column: names[0], operator: '=', value: '' }])}
        >
          Add a filter
        </Button>
      </div>
      <Field label="Save as" help="With a name, it is kept as a view, under its table in the side bar.">
        <Input value={savedAs} placeholder="Not saved" onChange={setSavedAs} />
      </Field>
    </FormDialog>
  );
}

function toggled<Item>(list: readonly Item[], item: Item, on: boolean): Item[] {
  return on ? [...list, item] : list.filter((each) => each !== item);
}
