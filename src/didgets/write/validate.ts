import type { Table } from '../catalog.js';
import type { Transaction } from '../transaction.js';
import { allRows } from './apply-change.js';
import { findExclusionViolation, isExclusion } from './exclusions.js';
import { findOrphan, foreignKeyOf } from './foreign-keys.js';
import { findBrokenConstraint } from './row-checks.js';
import { findDuplicate } from './unique-keys.js';
import { cannotCreateUnique, containsNulls, missingParent, violatedBySomeRow } from './violations.js';
import { columnsOf, type WriteContext } from './write-context.js';

export type Rule = Parameters<Transaction['validate']>[1];

/** Checks the rows that a table has against a rule that is new to it. */
export async function validateConstraint(table: Table, rule: Rule, context: WriteContext): Promise<void> {
  // A foreign server checks the rows that it stores, when it is given the rule.
  if (table.record.storedOn) return;
  const { target, rules } = context;
  const rows = allRows(table);
  if ('notNull' in rule) {
    const [column] = columnsOf(table, [rule.notNull]);
    if (await findBrokenConstraint(table, rows, [column], context)) throw containsNulls(table, column);
  } else if ('index' in rule) {
    const index = target.catalog.require(rule.index, 'index');
    const conflict = isExclusion(index) && (await findExclusionViolation(table, index, rows, context, true));
    if (conflict) throw conflict;
    const key = index.unique && (await findDuplicate(table, index, rows, context));
    if (key) throw cannotCreateUnique(table, index, key, rules);
  } else {
    const constraint = table.constraints.find(({ id }) => id === rule.constraint)!;
    if (constraint.kind === 'check') {
      if (await findBrokenConstraint(table, rows, [constraint], context)) throw violatedBySomeRow(table, constraint);
    } else if (constraint.kind === 'foreign') {
      const key = foreignKeyOf(target.catalog, table, constraint);
      const row = await findOrphan(key, rows, context);
      if (row) throw missingParent(key, row, rules);
    } else {
      await validateConstraint(table, { index: constraint.index }, context);
    }
  }
}
