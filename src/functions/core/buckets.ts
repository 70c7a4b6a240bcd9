import { asSql, esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { numericCompare, numericDivideWhole, numericMultiply, numericSubtract } from '../../types/numeric/index.js';
import { PgError } from '../../types/pg-error.js';
import { denoised } from '../lowering/numeric-forms.js';
import { fn } from '../registry/define.js';
import type { Lowering, Routine } from '../registry/routine.js';
import { outOfRange } from './errors.js';
import { asDouble, hasTextForm } from './numeric-lowerings.js';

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

/** For constant, rising bounds. */
function lowerBucket(args: readonly Operand[], lowering: Lowering): EngineSql | undefined {
  const [first, last, count] = args.slice(1).map((arg) => Number(arg.constant));
  if (!(first < last && Number.isFinite(last - first) && count > 0 && count < MAX_COUNT) || hasTextForm(args))
    return undefined;
  const numeric = args[0].type.kind === 'numeric';
  const [x, low, high] = args.slice(0, 3).map((arg) => (numeric ? asDouble(arg, lowering) : arg.sql));
  const position = esql`(${count} * (${x} - ${low}) / (${high} - ${low}))`;
  const inside = esql`CAST(floor(${numeric ? denoised(position, asSql(String(count * 100))) : position}) AS INTEGER) + 1`;
  return esql`(CASE WHEN isnan(${x}) THEN ${lowering.fallback()} WHEN ${x} < ${low} THEN 0 WHEN ${x} >= ${high} THEN ${count + 1} ELSE ${inside} END)`;
}

export function bucketEntries(): Routine[] {
  return [
    fn('width_bucket(float8, float8, float8, int4) -> int4', {
      lower: lowerBucket,
      evaluate: (value: number, first: number, last: number, count: number) =>
        bucketOf(
          [value, first, last],
          count,
          (a, b) => Math.sign(a - b),
          () => Math.floor((count * (value - first)) / (last - first)),
        ),
    }),
    fn('width_bucket(numeric, numeric, numeric, int4) -> int4', {
      lower: lowerBucket,
      evaluate: (value: string, first: string, last: string, count: number) =>
        bucketOf([value, first, last], count, numericCompare, () =>
          Number(
            numericDivideWhole(
              numericMultiply(numericSubtract(value, first), String(count)),
              numericSubtract(last, first),
            ),
          ),
        ),
    }),
  ];
}
