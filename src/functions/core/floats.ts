import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { isRepeatable } from '../lowering/sql-facts.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, Routine } from '../registry/routine.js';
import { divisionByZero, isNonZeroConstant, outOfRange, raiseDivisionByZero, raiseOutOfRange } from './errors.js';

export const OVERFLOW = 'value out of range: overflow';
export const UNDERFLOW = 'value out of range: underflow';

type Sign = '+' | '-' | '*' | '/';

/** A result that also knows its SQL without checks, so that a chain of operators tests only its final value. */
interface Checked extends Operand {
  readonly unchecked?: { readonly of: EngineSql; readonly sql: EngineSql };
}

const COMPUTE: Record<Sign, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};

function evaluate(symbol: Sign, single: boolean, a: number, b: number): number {
  if (symbol === '/' && b === 0 && !Number.isNaN(a)) throw divisionByZero();
  const exact = COMPUTE[symbol](a, b);
  const result = single ? Math.fround(exact) : exact;
  if (!Number.isFinite(a) || !Number.isFinite(b)) return result;
  if (!Number.isFinite(result)) throw outOfRange(OVERFLOW);
  if (result === 0 && a !== 0 && b !== 0 && (symbol === '*' || symbol === '/')) throw outOfRange(UNDERFLOW);
  return result;
}

function unchecked(operand: Checked): EngineSql {
  return operand.unchecked?.of === operand.sql && isRepeatable(operand.unchecked.sql)
    ? operand.unchecked.sql
    : operand.sql;
}

function cannotOverflow(symbol: Sign, [left, right]: readonly Operand[]): boolean {
  const within = ({ constant }: Operand, limit: number): boolean => Math.abs(Number(constant)) <= limit;
  if (symbol === '/') return Math.abs(Number(right.constant)) >= 1;
  const limit = symbol === '*' ? 1 : 1e30;
  return within(left, limit) || within(right, limit);
}

function arithmetic(symbol: Sign, left: string, right: string): Routine {
  const single = left === 'float4' && right === 'float4';
  return operator(`${left} ${symbol} ${right} -> ${single ? 'float4' : 'float8'}`, {
    evaluate: (a: number, b: number) => evaluate(symbol, single, a, b),
    lower: ([a, b], { returns }): EngineSql | Checked => {
      if (cannotOverflow(symbol, [a, b])) return esql`(${a.sql} ${symbol} ${b.sql})`;
      // Dividing by an infinite divisor would hide its overflow.
      const raw = esql`(${unchecked(a)} ${symbol} ${symbol === '/' ? b.sql : unchecked(b)})`;
      const zero =
        symbol === '/' && !isNonZeroConstant(b)
          ? esql`WHEN ${b.sql} = 0 AND NOT isnan(${unchecked(a)}) THEN ${raiseDivisionByZero()} `
          : '';
      const overflow = esql`WHEN isfinite(${a.sql}) AND isfinite(${b.sql}) THEN ${raiseOutOfRange(OVERFLOW)}`;
      const sql = esql`(CASE WHEN isfinite(${raw}) THEN ${raw} ${zero}${overflow} ELSE ${raw} END)`;
      return { sql, type: returns, unchecked: { of: sql, sql: raw } };
    },
  });
}

export function floatEntries(): Routine[] {
  const types = ['float4', 'float8'];
  const absolute: Computation = { evaluate: Math.abs, lower: ([a]) => esql`abs(${a.sql})` };
  return types.flatMap((type) => [
    ...types.flatMap((right) => (Object.keys(COMPUTE) as Sign[]).map((symbol) => arithmetic(symbol, type, right))),
    operator(`- ${type} -> ${type}`, { evaluate: (a: number) => -a, lower: ([a]) => esql`(- ${a.sql})` }),
    operator(`+ ${type} -> ${type}`, { evaluate: (a: number) => a, lower: ([a]) => a }),
    operator(`@ ${type} -> ${type}`, absolute),
    fn(`abs(${type}) -> ${type}`, absolute),
  ]);
}
