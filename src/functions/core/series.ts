import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString, raiseSql } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { checkElementCount, ELEMENT_BYTES, checkResultLength } from '../../types/limits.js';
import {
  numericAdd,
  numericDivideWhole,
  numericMultiply,
  numericSign,
  numericSubtract,
} from '../../types/numeric/index.js';
import { PgError } from '../../types/pg-error.js';
import { MOST_SET_ROWS, SHORT_SET_ROWS, stepCountSql } from '../lowering/indexed-sets.js';
import { asTextForm } from '../lowering/numeric-forms.js';
import { fn } from '../registry/define.js';
import type { Computation, Indexer, Routine } from '../registry/routine.js';
import { isNonZeroConstant } from './errors.js';

const ZERO_STEP = 'step size cannot equal zero';

function stepSql(step: Operand | undefined): EngineSql {
  if (!step || isNonZeroConstant(step)) return step?.sql ?? esql`1`;
  const refusal = raiseSql('invalid_parameter_value', quoteString(ZERO_STEP));
  return esql`(CASE WHEN ${step.sql} = 0 THEN ${refusal} ELSE ${step.sql} END)`;
}

function seriesSql([start, stop, step]: readonly Operand[]): EngineSql {
  return esql`generate_series(${start.sql}, ${stop.sql}, ${stepSql(step)})`;
}

function integerSeries(type: string): Computation {
  return {
    lower: (args) => esql`CAST(${seriesSql(args)} AS ${type}[])`,
    scan: (args) => {
      const known = args.every((arg) => (arg.constant ?? null) !== null);
      return known && (!args[2] || isNonZeroConstant(args[2])) ? seriesSql(args) : undefined;
    },
  };
}

/** `wide` holds the difference of any two values of `type`. */
function integerIndexer(type: string, wide: string): Indexer {
  return (args) => {
    const [start, stop, step] = args;
    const [first, last, by = 1] = args.map(({ constant }) => Number(constant));
    if (Math.abs((last - first) / by) < SHORT_SET_ROWS && Math.abs(first) < 2 ** 53) return undefined;
    const distance = esql`(CAST(${stop.sql} AS ${wide}) - ${start.sql})`;
    const offset = (index: EngineSql): EngineSql =>
      Math.abs(by) < 2 ** 30 ? esql`${index} * ${stepSql(step)}` : esql`CAST(${index} AS ${wide}) * ${step.sql}`;
    return {
      count: esql`(CASE WHEN ${distance} IS NOT NULL THEN ${stepCountSql(distance, stepSql(step))} END)`,
      item: (index) => esql`CAST(${start.sql} + ${offset(index)} AS ${type})`,
    };
  };
}

function numericCount(start: string, stop: string, step = '1'): number {
  for (const [name, value] of Object.entries({ 'start value': start, 'stop value': stop, 'step size': step })) {
    if (/\d/.test(value)) continue;
    throw new PgError('invalid_parameter_value', `${name} cannot be ${value === 'NaN' ? 'NaN' : 'infinity'}`);
  }
  if (numericSign(step) === 0) throw new PgError('invalid_parameter_value', ZERO_STEP);
  const count = Number(numericDivideWhole(numericAdd(numericSubtract(stop, start), step), step));
  return Math.min(Math.max(count, 0), MOST_SET_ROWS + 1);
}

/** The first row keeps the scale of `start`. */
function numericItem(index: bigint, start: string, step = '1'): string {
  return index === 0n ? start : numericAdd(start, numericMultiply(String(index), step));
}

function numericSeries(start: string, stop: string, step = '1'): string[] {
  const count = numericCount(start, stop, step);
  checkElementCount(count);
  checkResultLength(count * (Math.max(start.length, stop.length) + step.length + ELEMENT_BYTES));
  return Array.from({ length: count }, (_, index) => {
    checkInterrupt(start.length + step.length);
    return numericItem(BigInt(index), start, step);
  });
}

const numericIndexer: Indexer = (args, lowering) => {
  const [start, , ...step] = args;
  const count = (...values: Parameters<typeof numericCount>): bigint => BigInt(numericCount(...values));
  return {
    count: lowering.udf(count, args, T.int8).sql,
    item: (sql) => lowering.udf(numericItem, [{ sql, type: T.int8 }, start, ...step], asTextForm(T.numeric)).sql,
  };
};

export function seriesEntries(): Routine[] {
  const kinds: [type: string, Computation, Indexer][] = [
    ['int4', integerSeries('INTEGER'), integerIndexer('INTEGER', 'BIGINT')],
    ['int8', integerSeries('BIGINT'), integerIndexer('BIGINT', 'HUGEINT')],
    ['numeric', { evaluate: numericSeries }, numericIndexer],
  ];
  return kinds.flatMap(([type, body, indexer]) => [
    fn(`generate_series(${type}, ${type}) -> setof ${type}`, { ...body, indexer }),
    fn(`generate_series(${type}, ${type}, ${type}) -> setof ${type}`, { ...body, indexer }),
  ]);
}
