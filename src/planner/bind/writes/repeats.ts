import { T } from '../../../types/builtin-types.js';
import type { PgError } from '../../../types/pg-error.js';
import { routineWithSignature } from '../../../functions/registry/registry.js';
import { constant, reference, select } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { applyOperator } from '../operators.js';
import { subquerySource } from '../projection.js';
import type { Scope } from '../scope.js';

export function moreThanOne(count: Expression, scope: Scope): Expression {
  return applyOperator('>', [count, constant(1n, T.int8)], scope);
}

/** Adds a step that fails the statement when two rows of the query are equal. */
export function refuseRepeats(query: Query, error: () => PgError, scope: Scope): void {
  const { binding } = scope;
  const source = subquerySource(query, binding);
  const count: Expression = {
    kind: 'aggregate',
    type: T.int8,
    routine: routineWithSignature('count()'),
    args: [],
    distinct: false,
    orderBy: [],
  };
  const repeated = select([binding.target(count)], {
    from: [source],
    grouping: { keys: source.columns.map((slot) => binding.target(reference(slot))) },
    having: moreThanOne(count, scope),
    limit: constant(1n, T.int8),
  });
  binding.addStep({
    query: repeated,
    refine: (rows) => {
      if (rows.length > 0) throw error();
      return [];
    },
  });
}

export function unionAll(queries: readonly Query[], { binding }: Scope): Query {
  return queries.reduce((left, right) => {
    const columns = left.columns.map(({ id, name, type }) => binding.slot(name, type, binding.origins.get(id)));
    return { kind: 'setOperation', operation: 'union', all: true, left, right, columns, ctes: [], orderBy: [] };
  });
}
