import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { isFiniteText } from '../lowering/numeric-forms.js';
import { isPresentSql, type Formula, type Operation } from './formula.js';
import { isWide, roughDouble } from './wide-decimals.js';

/**
 * A formula in doubles, with a bound on its error. An estimate settles a comparison or a rounding only when every
 * value within that bound gives the same answer. Otherwise it gives NULL, and the exact value decides.
 */

export interface Estimate {
  /** NULL for a NULL, and wherever there is no bound: NaN, a zero divisor, a number near the limits of a double. */
  readonly value: EngineSql;
  /** Postgres's value is within `error` times `magnitude` of it. The magnitude is its own, unless a sum could cancel. */
  readonly error: number;
  readonly magnitude?: EngineSql;
  /** The value, unless zero, lies between 10 to the minus this and 10 to this. */
  readonly range: number;
}

/** What one step adds at most: a few roundings of doubles, and Postgres's own rounding to 16 digits. */
const STEP_ERROR = 2e-15;
/** A float is cast to its first 15 digits. */
const FLOAT_ERROR = 6e-15;
/** A sum that is this much smaller than its terms is not trusted as a divisor or as the argument of a function. */
const MOST_CANCELLATION = 1000;
/** The range of a value that is known only when it is read. */
const CHECKED_RANGE = 48;
const MOST_RANGE = 280;
const LONGEST_SQL = 20_000;

const inRange = (sql: EngineSql): EngineSql => esql`abs(${sql}) BETWEEN 1e-${CHECKED_RANGE} AND 1e${CHECKED_RANGE}`;
const where = (condition: EngineSql, sql: EngineSql): EngineSql => esql`(CASE WHEN ${condition} THEN ${sql} END)`;

function magnitudeOf({ value, magnitude }: Estimate): EngineSql {
  return magnitude ?? esql`abs(${value})`;
}

export function estimateOf(formula: Formula): Estimate | undefined {
  const estimate = unchecked(formula);
  if (!estimate || estimate.range > MOST_RANGE) return undefined;
  return estimate.value.text.length + (estimate.magnitude?.text.length ?? 0) < LONGEST_SQL ? estimate : undefined;
}

function unchecked(formula: Formula): Estimate | undefined {
  if (formula.kind === 'operation' || formula.kind === 'coalesce') {
    const args = formula.args.map(estimateOf);
    if (!args.every((arg) => arg !== undefined)) return undefined;
    return formula.kind === 'operation' ? ofOperation(formula, args) : ofCoalesce(formula.args, args);
  }
  const { sql } = formula.value;
  if (formula.kind === 'float') {
    return { value: where(esql`${inRange(sql)} OR ${sql} = 0`, sql), error: FLOAT_ERROR, range: CHECKED_RANGE };
  }
  const value = formula.kind === 'fixed' && isWide(formula) ? roughDouble(sql) : esql`CAST(${sql} AS DOUBLE)`;
  const digits = formula.kind === 'fixed' ? formula : formula.digits;
  if (digits) return { value, error: STEP_ERROR, range: Math.max(digits.whole, digits.scale) };
  const isPlain = esql`strlen(${sql}) <= ${CHECKED_RANGE} AND ${isFiniteText(sql)}`;
  return { value: where(isPlain, value), error: STEP_ERROR, range: CHECKED_RANGE };
}

function ofCoalesce(formulas: readonly Formula[], args: readonly Estimate[]): Estimate {
  const first = (part: (arg: Estimate) => EngineSql): EngineSql => {
    const branches = args.map((arg, at) => esql`WHEN ${isPresentSql(formulas[at])} THEN ${part(arg)}`);
    return esql`(CASE ${joinSql(branches, ' ')} END)`;
  };
  return {
    value: first((arg) => arg.value),
    magnitude: args.some((arg) => arg.magnitude) ? first(magnitudeOf) : undefined,
    error: Math.max(...args.map((arg) => arg.error)),
    range: Math.max(...args.map((arg) => arg.range)),
  };
}

/** The same estimate with an error that is relative to its own value. */
function relative(estimate: Estimate): Estimate {
  const { value, magnitude, error, range } = estimate;
  if (!magnitude) return estimate;
  const isTrusted = esql`abs(${value}) * ${MOST_CANCELLATION} >= ${magnitude}`;
  return { value: where(isTrusted, value), error: error * MOST_CANCELLATION, range };
}

function ofOperation({ name }: Operation, args: readonly Estimate[]): Estimate {
  const [a, b] = args;
  switch (name) {
    case '+':
    case '-':
      return {
        value: esql`(${a.value} ${name} ${b.value})`,
        magnitude: esql`(${magnitudeOf(a)} + ${magnitudeOf(b)})`,
        error: Math.max(a.error, b.error) + STEP_ERROR,
        range: Math.max(a.range, b.range) + 17,
      };
    case '*':
      return {
        value: esql`(${a.value} * ${b.value})`,
        magnitude: (a.magnitude ?? b.magnitude) && esql`(${magnitudeOf(a)} * ${magnitudeOf(b)})`,
        error: a.error + b.error + STEP_ERROR,
        range: a.range + b.range,
      };
    case '/': {
      const divisor = relative(b);
      return {
        value: esql`(${a.value} / nullif(${divisor.value}, 0))`,
        magnitude: a.magnitude && esql`(${a.magnitude} / abs(${b.value}))`,
        error: a.error + divisor.error + STEP_ERROR,
        range: a.range + b.range,
      };
    }
    case 'negate':
      return { ...a, value: esql`(- ${a.value})` };
    case 'abs':
      return { ...a, value: esql`abs(${a.value})` };
    default:
      return ofFunction(name, args.map(relative));
  }
}

/** Postgres gives these 16 significant digits or 16 decimals, so the magnitudes allow for either. */
function ofFunction(name: 'sqrt' | 'ln' | 'log' | 'exp' | 'power', args: readonly Estimate[]): Estimate {
  const [x, y] = args.map((arg) => arg.value);
  const error = args.reduce((sum, arg) => sum + arg.error, 2 * STEP_ERROR);
  const positive = where(esql`${x} > 0`, x);
  switch (name) {
    case 'sqrt':
      return { value: esql`sqrt(${where(esql`${x} >= 0`, x)})`, error, range: args[0].range };
    case 'ln':
    case 'log': {
      const value = esql`${name === 'ln' ? 'ln' : 'log10'}(${positive})`;
      return { value, magnitude: esql`(abs(${value}) + 1)`, error, range: 17 };
    }
    case 'exp': {
      const value = esql`exp(${where(esql`abs(${x}) < 100`, x)})`;
      return { value, magnitude: esql`(${value} * (abs(${x}) + 1))`, error, range: CHECKED_RANGE };
    }
    case 'power': {
      const logarithm = esql`abs(${y} * ln(${positive}))`;
      const value = where(esql`${logarithm} < 100 AND abs(${y}) < 1e6`, esql`pow(${x}, ${y})`);
      return { value, magnitude: esql`(${value} * (abs(${y}) + ${logarithm} + 1) + 1)`, error, range: CHECKED_RANGE };
    }
  }
}

/** An estimate, once it has been worked out: the true value is within `margin` of `value`. */
export interface Bounds {
  readonly value: EngineSql;
  readonly margin: EngineSql;
}

/** Works out each estimate once for a row, however often `use` repeats it. `use` may read nothing else. */
export function withBounds(estimates: readonly Estimate[], use: (bounds: Bounds[]) => EngineSql): EngineSql {
  const parts = estimates.flatMap(({ value, magnitude }) => (magnitude ? [value, magnitude] : [value]));
  const read = (part: EngineSql): EngineSql => (parts.length === 1 ? esql`est` : esql`est.f${parts.indexOf(part)}`);
  const bounds = estimates.map(({ value, magnitude, error }) => ({
    value: read(value),
    margin: esql`(abs(${read(magnitude ?? value)}) * ${error.toExponential(1)})`,
  }));
  const fields = parts.map((part, at) => esql`f${at}: ${part}`);
  const item = parts.length === 1 ? parts[0] : esql`{${joinSql(fields)}}`;
  return esql`(list_transform([${item}], lambda est: ${use(bounds)})[1])`;
}

/** `left operator right`, or NULL where the estimates cannot tell. */
export function estimatedComparison(left: Formula, operator: string, right: Formula): EngineSql | undefined {
  const estimates = [left, right].map(estimateOf);
  if (!estimates.every((estimate) => estimate !== undefined)) return undefined;
  return withBounds(estimates, ([a, b]) => {
    const areApart = esql`abs(${a.value} - ${b.value}) >= ${a.margin} + ${b.margin}`;
    return where(areApart, esql`${a.value} ${operator} ${b.value}`);
  });
}
