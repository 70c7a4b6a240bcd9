import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { constant, is, reference, select } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { Select, Target } from '../../tree/query.js';
import { subquerySource } from '../projection.js';
import type { Scope } from '../scope.js';

/** The condition of a view that a row written through it must meet, over the slots of the table. */
export interface ViewCheck {
  readonly view: string;
  readonly test: Expression;
}

/** Adds the steps that fail the statement when one of the new rows, which `read` gives, would not show in a view. */
export function enforceChecks(
  checks: readonly ViewCheck[],
  read: (targets: readonly Target[]) => Select,
  { binding }: Scope,
): void {
  for (const { view, test } of checks) {
    const results = subquerySource(read([binding.target(test)]), binding);
    const [passed] = results.columns.map(reference);
    binding.addStep({
      query: select([binding.target(passed)], {
        from: [results],
        where: is(passed, 'true', true),
        limit: constant(1n, T.int8),
      }),
      refine: (rows) => {
        if (rows.length === 0) return [];
        throw new PgError('with_check_option_violation', `new row violates check option for view "${view}"`);
      },
    });
  }
}
