import type { EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { decimalForm, hasTextForm, type DecimalForm } from '../lowering/numeric-forms.js';
import { formulaOf, type FixedPoint } from './formula.js';

/**
 * The numeric of a scalar subquery, as in `price > 0.2 * (SELECT avg(price) ...)`. What is done to it alone is done
 * inside the subquery: once, and not for each row outside.
 */

export interface SubqueryValue {
  /** The value as the subquery's own select list knows it. */
  readonly column: Operand;
  /** The subquery, with this in its select list. It must be NULL where `column` is. */
  readonly select: (sql: EngineSql) => EngineSql;
}

const subqueries = new WeakMap<EngineSql, SubqueryValue>();

export function subqueryOperand(subquery: SubqueryValue): Operand {
  const sql = subquery.select(subquery.column.sql);
  subqueries.set(sql, subquery);
  return { sql, type: subquery.column.type };
}

export function subqueryOf(operand: Operand): SubqueryValue | undefined {
  return operand.type.kind === 'numeric' ? subqueries.get(operand.sql) : undefined;
}

/** Set when one of two operands is a fixed-point value and the other a subquery's text. `form` can compare them. */
export function comparedWithSubquery(
  operands: readonly Operand[],
): { fixed: FixedPoint; subquery: SubqueryValue; form: DecimalForm } | undefined {
  const fixed = operands.map(formulaOf).find((formula) => formula.kind === 'fixed');
  const subquery = operands
    .filter((operand) => hasTextForm([operand]))
    .map(subqueryOf)
    .find(Boolean);
  const form = fixed && decimalForm(fixed.whole + 1, fixed.scale + 1);
  return operands.length === 2 && subquery && form ? { fixed, subquery, form } : undefined;
}
