import { reference, select } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { Step } from '../tree/plan.js';
import type { CteSource, Query, Select, SubquerySource } from '../tree/query.js';
import type { Binding } from './binding.js';

export function subquerySource(query: Query, binding: Binding, alias = 'subquery', lateral = false): SubquerySource {
  const columns = query.columns.map(({ id, name, type }) => binding.slot(name, type, binding.origins.get(id)));
  return { kind: 'subquery', alias, query, lateral, columns };
}

export function stepSource(step: Step, binding: Binding): CteSource {
  const columns = step.query.columns.map(({ name, type }) => binding.slot(name, type));
  return { kind: 'cte', alias: 'staged', cte: step.id, columns };
}

/** A query that computes `columns` from each row of another. They keep the inner names by position. */
export function project(
  query: Query,
  binding: Binding,
  columns: (inner: Expression[]) => readonly Expression[],
): Select {
  const source = subquerySource(query, binding);
  const targets = columns(source.columns.map(reference)).map((expression, i) =>
    binding.target(expression, source.columns[i]?.name),
  );
  return select(targets, { from: [source] });
}
