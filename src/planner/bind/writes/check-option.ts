import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { constant, is, reference, select } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { Select, Target } from '../../tree/query.js';
import { subquerySource } from '../projection.js';
import type { Scope } from '../scope.js';

/** What a new row must meet, over the slots of the table: the condition of a view that it is written through, or a policy. */
export interface RowCheck {
  readonly test: Expression;
  violation(): PgError;
}

export function viewCheck(view: string, test: Expression): RowCheck {
  const message = `new row violates check option for view "${view}"`;
  return { test, violation: () => new PgError('with_check_option_violation', message) };
}

/** Adds the steps that fail the statement when one of the new rows, which `read` gives, does not meet a check. */
export function enforceChecks(
  checks: readonly RowCheck[],
  read: (targets: readonly Target[]) => Select,
  { binding }: Scope,
): void {
  for (const { test, violation } of checks) {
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
        throw violation();
      },
    });
  }
}
