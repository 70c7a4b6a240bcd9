import type { Stage } from '../../../didgets/change-set.js';
import type { Difference } from '../../../didgets/changes/table-changes.js';
import type { Transaction } from '../../../didgets/transaction.js';
import { PgError } from '../../../types/pg-error.js';
import { fn } from '../../../functions/registry/define.js';
import type { SqlRoutine } from '../../../functions/registry/sql-routine.js';

/** The rows whose change a running trigger answers. `names` has one for each column of the stages. */
export const triggerRows = new WeakMap<Transaction, Difference<Stage> & { readonly names: readonly string[] }>();

function rowsFunction(name: string, side: keyof Difference<Stage>): SqlRoutine {
  return {
    ...fn(`didgets.${name}() -> setof record`, { volatility: 'stable' }),
    staged({ transaction }) {
      const rows = triggerRows.get(transaction);
      if (rows) return { stage: rows[side], names: rows.names };
      throw new PgError(
        'object_not_in_prerequisite_state',
        `didgets.${name}() can only be read by a trigger that a table has fired`,
      );
    },
  };
}

export function triggerRowEntries(): SqlRoutine[] {
  return [rowsFunction('old_rows', 'removed'), rowsFunction('new_rows', 'added')];
}
