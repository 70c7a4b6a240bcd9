import { esql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { numericDivide, numericRound } from '../../types/numeric/arithmetic.js';
import { numericCompare, numericMultiply, numericSubtract } from '../../types/numeric/index.js';
import { PgError } from '../../types/pg-error.js';
import { formulaOf, wholeDigitsOf } from '../numeric/formula.js';
import { fn } from '../registry/define.js';
import type { Lower, Routine } from '../registry/routine.js';
import { outOfRange } from './errors.js';

const MAX_COUNT = 2 ** 31 - 1;

/** `inside` gives the number of whole buckets between the first bound and a value that lies within the bounds. */
function bucketOf<Bound extends number | string>(
  [value, first, last]: readonly Bound[],
  count: number,
  compare: (a: Bound, b: Bound) => number,
  inside: () => number,
): number {
  const refuse = (message: string): PgError => new PgError('invalid_argument_for_width_bucket_function', message);
  const texts = [value, first, last].map(String);
  if (count <= 0) throw refuse('count must be greater than zero');
  if (texts.includes('NaN')) throw refuse('operand, lower bound, and upper bound cannot be NaN');
  if (texts.slice(1).some((text) => text.endsWith('Infinity'))) throw refuse('lower and upper bounds must be finite');
  const direction = compare(last, first);
  if (direction === 0) throw refuse('lower bound cannot equal upper bound');
  if (compare(value, first) * direction < 0) return 0;
  if (compare(value, last) * direction < 0) return inside() + 1;
  if (count === MAX_COUNT) throw outOfRange('integer out of range');
  return count + 1;
}

function hasRisingConstants(args: readonly Operand[]): boolean {
  const [first, last, count] = args.slice(1).map((arg) => Number(arg.constant ?? NaN));
  return first < last && Number.isFinite(last - first) && count > 0 && count < MAX_COUNT;
}

const lowerFloatBucket: Lower = (args, lowering) => {
  if (!hasRisingConstants(args)) return undefined;
  const [x, low, high, count] = args.map((arg) => arg.sql);
  const inside = esql`CAST(floor(${count} * (${x} - ${low}) / (${high} - ${low})) AS INTEGER)`;
  return esql`(CASE WHEN isnan(${x}) THEN ${lowering.fallback()} WHEN ${x} < ${low} THEN 0 WHEN ${x} >= ${high} THEN ${count} + 1 ELSE ${inside} + 1 END)`;
};

const lowerNumericBucket: Lower = (args, lowering) => {
  const [x, low, high, count] = args;
  const mayBeNaN = !Number.isFinite(wholeDigitsOf(formulaOf(x)));
  if (mayBeNaN || !hasRisingConstants(args)) return undefined;
  const apply = (a: Operand, name: string, b: Operand): Operand => lowering.call(`numeric ${name} numeric`, a, b);
  const scaled = apply(apply(x, '-', low), '*', lowering.literal(String(Number(count.constant)), T.numeric));
  const floor = lowering.call('floor(numeric)', apply(scaled, '/', apply(high, '-', low)));
  // It is less than the count, and a cast that checked its range would work it out twice.
  const formula = formulaOf(floor);
  const inside =
    formula.kind === 'fixed' ? esql`CAST(${formula.value.sql} AS INTEGER)` : lowering.cast(floor, T.int4).sql;
  return esql`(CASE WHEN ${apply(x, '<', low).sql} THEN 0 WHEN ${apply(x, '>=', high).sql} THEN ${count.sql} + 1 ELSE ${inside} + 1 END)`;
};

export function bucketEntries(): Routine[] {
  return [
    fn('width_bucket(float8, float8, float8, int4) -> int4', {
      lower: lowerFloatBucket,
      evaluate: (value: number, first: number, last: number, count: number) =>
        bucketOf(
          [value, first, last],
          count,
          (a, b) => Math.sign(a - b),
          () => Math.floor((count * (value - first)) / (last - first)),
        ),
    }),
    fn('width_bucket(numeric, numeric, numeric, int4) -> int4', {
      lower: lowerNumericBucket,
      evaluate: (value: string, first: string, last: string, count: number) =>
        bucketOf([value, first, last], count, numericCompare, () => {
          const scaled = numericMultiply(numericSubtract(value, first), String(count));
          return Number(numericRound(numericDivide(scaled, numericSubtract(last, first)), 0, 'floor'));
        }),
    }),
  ];
}
