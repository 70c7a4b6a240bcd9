import type { Ordering } from '../../tree/expression.js';
import { mysqlOperand, type MysqlColumns } from './operands.js';

export { mysqlCondition } from './conditions.js';
export type { MysqlColumns } from './operands.js';

/** A key for ORDER BY that sorts as Postgres does. Text has none: MySQL sorts by its first max_sort_length bytes. */
export function mysqlOrdering(
  { expression, descending, nullsFirst }: Ordering,
  columns: MysqlColumns,
): string | undefined {
  const operand = mysqlOperand(expression, columns);
  if (!operand || operand.family === 'text' || operand.constant !== undefined) return undefined;
  const value = operand.valid ? `IF(${operand.valid}, ${operand.sql}, NULL)` : operand.sql;
  const key = `${value}${descending ? ' DESC' : ''}`;
  const notNull = expression.kind === 'column' && columns.get(expression.slot.id)?.notNull && !operand.valid;
  // MySQL takes NULL for the least value.
  return notNull || nullsFirst !== descending ? key : `${value} IS NULL${nullsFirst ? ' DESC' : ''}, ${key}`;
}
