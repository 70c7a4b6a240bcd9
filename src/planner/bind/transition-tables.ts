import type { Stage } from '../../didgets/change-set.js';
import type { Transaction } from '../../didgets/transaction.js';

/** The transition tables of the trigger that is running, by name. */
export const transitionTables = new WeakMap<
  Transaction,
  ReadonlyMap<string, Stage & { readonly names: readonly string[] }>
>();
