import { useEffect, useState, type ReactNode } from 'react';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { query } from '../api.js';
import type { Relation } from '../catalog.js';
import { Field, Input } from '../ui/controls.js';
import { useLoad, useSettled } from '../use-load.js';

const MAX_SUGGESTIONS = 100;

interface SharedFilterProps {
  readonly column: string;
  readonly charts: readonly Relation[];
  /** Empty for no filter. */
  readonly value: string;
  readonly onChange: (value: string) => void;
}

export function SharedFilter({ column, charts, value, onChange }: SharedFilterProps): ReactNode {
  const [typed, setTyped] = useState(value);
  const settled = useSettled(typed);
  useEffect(() => setTyped(value), [value]);
  useEffect(() => {
    if (settled !== value) onChange(settled);
  }, [settled]);
  const view = charts.find(({ columns }) => columns.some(({ name }) => name === column));
  const common = useLoad([view?.sql, column], (signal) => commonValues(view, column, signal), { once: true });
  return (
    <Field label={column}>
      <Input type="search" placeholder="All" value={typed} suggestions={common.value ?? []} onChange={setTyped} />
    </Field>
  );
}

async function commonValues(view: Relation | undefined, column: string, signal: AbortSignal): Promise<string[]> {
  if (!view) return [];
  const many = view.columns.some(({ name, type }) => name === column && type.endsWith('[]'));
  const value = many ? `unnest(${quoteIdentifier(column)})` : quoteIdentifier(column);
  const sql = `SELECT v::text FROM (SELECT ${value} AS v FROM ${view.sql}) r WHERE v IS NOT NULL
    GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT ${MAX_SUGGESTIONS}`;
  return (await query({ sql, study: [] }, signal)).rows.map(([text]) => text!);
}
