import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString, raiseSql } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { compareValues } from '../../types/compare.js';
import { numericAdd, numericSubtract } from '../../types/numeric/index.js';
import { PgError } from '../../types/pg-error.js';
import { fn } from '../registry/define.js';
import type { Computation, Routine } from '../registry/routine.js';
import { isNonZeroConstant } from './errors.js';

const ZERO_STEP = 'step size cannot equal zero';
/** A series of numerics is built whole in JavaScript. */
const LONGEST_SERIES = 5_000_000;

function seriesSql([start, stop, step]: readonly Operand[]): EngineSql {
  const refusal = raiseSql('invalid_parameter_value', quoteString(ZERO_STEP));
  const by =
    !step || isNonZeroConstant(step)
      ? (step?.sql ?? esql`1`)
      : esql`CASE WHEN ${step.sql} = 0 THEN ${refusal} ELSE ${step.sql} END`;
  return esql`generate_series(${start.sql}, ${stop.sql}, ${by})`;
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

function numericSeries(start: string, stop: string, step = '1'): string[] {
  for (const [name, value] of Object.entries({ 'start value': start, 'stop value': stop, 'step size': step })) {
    if (/\d/.test(value)) continue;
    throw new PgError('invalid_parameter_value', `${name} cannot be ${value === 'NaN' ? 'NaN' : 'infinity'}`);
  }
  const direction = compareValues(T.numeric, step, '0');
  if (direction === 0) throw new PgError('invalid_parameter_value', ZERO_STEP);
  if (Number(numericSubtract(stop, start)) / Number(step) > LONGEST_SERIES) {
    throw new PgError(
      'program_limit_exceeded',
      `a series of numeric values cannot have more than ${LONGEST_SERIES} rows`,
    );
  }
  const values: string[] = [];
  for (let value = start; compareValues(T.numeric, value, stop) * direction <= 0; value = numericAdd(value, step)) {
    values.push(value);
  }
  return values;
}

export function seriesEntries(): Routine[] {
  const bodies = {
    int4: integerSeries('INTEGER'),
    int8: integerSeries('BIGINT'),
    numeric: { evaluate: numericSeries },
  };
  return Object.entries(bodies).flatMap(([type, body]) => [
    fn(`generate_series(${type}, ${type}) -> setof ${type}`, body),
    fn(`generate_series(${type}, ${type}, ${type}) -> setof ${type}`, body),
  ]);
}
