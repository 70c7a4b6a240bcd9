import type { SelectStmt } from '@pgsql/types';
import type { Stage } from '../../../didgets/change-set.js';
import { PgError } from '../../../types/pg-error.js';
import type { Values } from '../../tree/query.js';

/** The stages that hold all the rows of an INSERT's VALUES, whose syntax has only a sample of them. */
export const STAGED_VALUES = new WeakMap<SelectStmt, { readonly stage: Stage; readonly shape: string }>();

export function shapeOf({ columns }: Values): string {
  return JSON.stringify(columns.map(({ name, type }) => [name, type.oid, type.typmod]));
}

/** The stage that takes the place of `sample`, if there is one. */
export function stageFor(syntax: SelectStmt | undefined, sample: Values): Stage | undefined {
  const staged = syntax && STAGED_VALUES.get(syntax);
  if (staged && staged.shape !== shapeOf(sample))
    throw new PgError('serialization_failure', 'the table was altered during INSERT');
  return staged?.stage;
}
