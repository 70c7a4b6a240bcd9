import type { Stage } from '../../../didgets/change-set.js';
import type { Difference } from '../../../didgets/changes/table-changes.js';
import type { Transaction } from '../../../didgets/transaction.js';
import { implementedFunction } from '../../../functions/registry/define.js';
import type { StagedResult } from '../../../functions/registry/implementation.js';
import type { Routine } from '../../../functions/registry/routine.js';
import { PgError } from '../../../types/pg-error.js';

/** The rows whose change a running trigger answers. `names` has one for each column of the stages. */
export const triggerRows = new WeakMap<Transaction, Difference<Stage> & { readonly names: readonly string[] }>();

function rowsFunction(name: string, image: keyof Difference<Stage>): Routine {
  const rows: StagedResult['rows'] = ({ transaction }) => {
    const changed = triggerRows.get(transaction);
    if (changed) return { stage: changed[image], names: changed.names };
    const message = `didgets.${name}() can only be read by a trigger that a table has fired`;
    throw new PgError('object_not_in_prerequisite_state', message);
  };
  return implementedFunction(`didgets.${name}() -> setof record`, { volatility: 'stable' }, { kind: 'staged', rows });
}

export const triggerRowRoutines = [rowsFunction('old_rows', 'removed'), rowsFunction('new_rows', 'added')];
