import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString, raiseSql } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { PgError } from '../../types/pg-error.js';

export function divisionByZero(): PgError {
  return new PgError('division_by_zero', 'division by zero');
}

export function outOfRange(message: string): PgError {
  return new PgError('numeric_value_out_of_range', message);
}

export function raiseDivisionByZero(): EngineSql {
  return raiseSql('division_by_zero', quoteString('division by zero'));
}

export function raiseOutOfRange(message: string): EngineSql {
  return raiseSql('numeric_value_out_of_range', quoteString(message));
}

export function isNonZeroConstant({ constant }: Operand): boolean {
  return constant !== undefined && Number(constant) !== 0;
}

/** `result`, unless the divisor is zero. */
export function checkedDivision(dividend: Operand, divisor: Operand, result: EngineSql): EngineSql {
  if (isNonZeroConstant(divisor)) return esql`(${result})`;
  return esql`(CASE WHEN ${divisor.sql} = 0 AND ${dividend.sql} IS NOT NULL THEN ${raiseDivisionByZero()} ELSE ${result} END)`;
}
