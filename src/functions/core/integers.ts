import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, Routine } from '../registry/routine.js';
import { checkedDivision, divisionByZero, outOfRange } from './errors.js';

export interface IntegerType {
  readonly name: 'int2' | 'int4' | 'int8';
  readonly sql: string;
  readonly bits: number;
  readonly digits: number;
}

export type Integer = number | bigint;

export const INTEGER_TYPES: readonly IntegerType[] = [
  { name: 'int2', sql: 'SMALLINT', bits: 16, digits: 5 },
  { name: 'int4', sql: 'INTEGER', bits: 32, digits: 10 },
  { name: 'int8', sql: 'BIGINT', bits: 64, digits: 19 },
];

export function rangeMessage(type: IntegerType): string {
  return `${type.sql.toLowerCase()} out of range`;
}

/** The value in the type's JavaScript form, if it fits. */
export function fitInteger(value: bigint, type: IntegerType): Integer {
  if (BigInt.asIntN(type.bits, value) !== value) throw outOfRange(rangeMessage(type));
  return type.name === 'int8' ? value : Number(value);
}

function nonZero(divisor: bigint): bigint {
  if (divisor === 0n) throw divisionByZero();
  return divisor;
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return magnitude(a);
}

/** The engine raises its own error on overflow. */
function body(
  type: IntegerType,
  compute: (...values: bigint[]) => bigint,
  lower?: (...args: Operand[]) => EngineSql,
): Computation {
  const widen = (arg: Operand): Operand =>
    arg.type.kind === type.name ? arg : { ...arg, sql: esql`CAST(${arg.sql} AS ${type.sql})` };
  return {
    evaluate: (...values: Integer[]) => fitInteger(compute(...values.map(BigInt)), type),
    lower: lower && ((args) => lower(...args.map(widen))),
  };
}

function infix(name: string): (left: Operand, right: Operand) => EngineSql {
  return (left, right) => esql`(${left.sql} ${name} ${right.sql})`;
}

function arithmetic(left: IntegerType, right: IntegerType): Routine[] {
  const type = left.bits > right.bits ? left : right;
  const define = (name: string, implementation: Computation): Routine =>
    operator(`${left.name} ${name} ${right.name} -> ${type.name}`, implementation);
  return [
    define(
      '+',
      body(type, (a, b) => a + b, infix('+')),
    ),
    define(
      '-',
      body(type, (a, b) => a - b, infix('-')),
    ),
    define(
      '*',
      body(type, (a, b) => a * b, infix('*')),
    ),
    define(
      '/',
      body(
        type,
        (a, b) => a / nonZero(b),
        (a, b) => checkedDivision(a, b, esql`${a.sql} // ${b.sql}`),
      ),
    ),
  ];
}

/** The engine overflows on the least value modulo -1. */
function remainderSql(dividend: Operand, divisor: Operand): EngineSql {
  const safe = divisor.constant !== undefined && Number(divisor.constant) !== -1;
  const by = safe ? divisor.sql : esql`(CASE WHEN ${divisor.sql} = -1 THEN 1 ELSE ${divisor.sql} END)`;
  return checkedDivision(dividend, divisor, esql`${dividend.sql} % ${by}`);
}

/** As in C: the count wraps at the width of an int or a long, and bits that leave the type are lost. */
function shifts(type: IntegerType): Routine[] {
  const { name, sql, bits } = type;
  const mask = Math.max(bits, 32) - 1;
  const half = 1n << BigInt(bits - 1);
  return [
    operator(`${name} << int4 -> ${name}`, {
      ...body(type, (value, count) => BigInt.asIntN(bits, value << (count & BigInt(mask)))),
      lower: ([value, count]) =>
        esql`CAST(((CAST(${value.sql} AS HUGEINT) * (CAST(1 AS HUGEINT) << (${count.sql} & ${mask})) + ${half}) & ${2n * half - 1n}) - ${half} AS ${sql})`,
    }),
    operator(`${name} >> int4 -> ${name}`, {
      ...body(type, (value, count) => value >> (count & BigInt(mask))),
      lower: ([value, count]) => esql`CAST(${value.sql} >> (${count.sql} & ${mask}) AS ${sql})`,
    }),
  ];
}

function ofOneType(type: IntegerType): Routine[] {
  const { name } = type;
  const absolute = body(type, magnitude, (a) => esql`abs(${a.sql})`);
  const remainder = body(type, (a, b) => a % nonZero(b), remainderSql);
  return [
    operator(`${name} % ${name} -> ${name}`, remainder),
    fn(`mod(${name}, ${name}) -> ${name}`, remainder),
    operator(`@ ${name} -> ${name}`, absolute),
    fn(`abs(${name}) -> ${name}`, absolute),
    operator(
      `- ${name} -> ${name}`,
      body(
        type,
        (a) => -a,
        (a) => esql`(- ${a.sql})`,
      ),
    ),
    operator(
      `+ ${name} -> ${name}`,
      body(
        type,
        (a) => a,
        (a) => a.sql,
      ),
    ),
    operator(
      `~ ${name} -> ${name}`,
      body(
        type,
        (a) => ~a,
        (a) => esql`(~ ${a.sql})`,
      ),
    ),
    operator(
      `${name} & ${name} -> ${name}`,
      body(type, (a, b) => a & b, infix('&')),
    ),
    operator(
      `${name} | ${name} -> ${name}`,
      body(type, (a, b) => a | b, infix('|')),
    ),
    operator(
      `${name} # ${name} -> ${name}`,
      body(
        type,
        (a, b) => a ^ b,
        (a, b) => esql`xor(${a.sql}, ${b.sql})`,
      ),
    ),
    ...shifts(type),
  ];
}

function divisors(type: IntegerType): Routine[] {
  const { name } = type;
  const multiple = (a: bigint, b: bigint): bigint =>
    a * b === 0n ? 0n : magnitude(a * b) / greatestCommonDivisor(a, b);
  const native =
    (engineName: string) =>
    (a: Operand, b: Operand): EngineSql =>
      esql`CAST(${engineName}(CAST(${a.sql} AS BIGINT), ${b.sql}) AS ${type.sql})`;
  return [
    fn(`gcd(${name}, ${name}) -> ${name}`, body(type, greatestCommonDivisor, native('gcd'))),
    fn(`lcm(${name}, ${name}) -> ${name}`, body(type, multiple, native('lcm'))),
  ];
}

export function integerEntries(): Routine[] {
  return [
    ...INTEGER_TYPES.flatMap((left) => INTEGER_TYPES.flatMap((right) => arithmetic(left, right))),
    ...INTEGER_TYPES.flatMap(ofOneType),
    ...INTEGER_TYPES.slice(1).flatMap(divisors),
  ];
}
