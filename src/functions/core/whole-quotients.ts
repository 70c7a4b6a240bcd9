import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { numericDivide, numericRound, type Rounding } from '../../types/numeric/index.js';
import { MAX_DECIMAL_DIGITS } from '../../types/pg-type.js';
import { decimalSql, FLOAT_DIGITS, formOf, inForm, numericIn, wholeDigits } from '../lowering/numeric-forms.js';
import { fn } from '../registry/define.js';
import type { Lower, Routine } from '../registry/routine.js';
import { asDouble } from './numeric-lowerings.js';

/**
 * floor, ceil and trunc of a quotient, as in `floor(extract(epoch from t) / 86400)`. Fifteen digits of that quotient
 * would put the last microsecond of a day in the next, so the remainder decides.
 */

const MODES = { floor: 'floor', ceil: 'ceiling', trunc: 'truncate' } as const satisfies Record<string, Rounding>;
type Name = keyof typeof MODES;
const WHOLE = { as: 'decimal', precision: MAX_DECIMAL_DIGITS, scale: 0 } as const;

function lowerWholeQuotient(name: Name): Lower {
  return ([a, b], lowering) => {
    const [left, right] = [formOf(a), formOf(b)];
    const plain = (): ReturnType<Lower> => lowering.call(`${name}(numeric)`, lowering.call('numeric / numeric', a, b));
    if (left.as !== 'decimal' || right.as !== 'decimal') return plain();
    if (wholeDigits(left) + Math.max(left.scale, right.scale) < FLOAT_DIGITS) return plain();
    const rest = lowering.call('numeric % numeric', a, b);
    if (formOf(rest).as !== 'decimal') return plain();

    const [dividend, divisor, remainder] = [a, b, rest].map((operand) => asDouble(operand, lowering));
    const step = {
      floor: esql`- CAST(${remainder} * ${divisor} < 0 AS BIGINT)`,
      ceil: esql`+ CAST(${remainder} * ${divisor} > 0 AS BIGINT)`,
      trunc: '',
    };
    const fast = decimalSql(esql`CAST((${dividend} - ${remainder}) / ${divisor} AS BIGINT) ${step[name]}`, WHOLE);
    const slow = lowering.cast({ sql: lowering.fallback(), type: T.numeric }, inForm(T.numeric, WHOLE)).sql;
    return numericIn(esql`(CASE WHEN abs(${dividend}) >= abs(${divisor}) * 1e14 THEN ${slow} ELSE ${fast} END)`, WHOLE);
  };
}

export function wholeQuotientEntries(): Routine[] {
  return (Object.keys(MODES) as Name[]).map((name) =>
    fn(`${name}_of_quotient(numeric, numeric) -> numeric`, {
      internal: true,
      evaluate: (a: string, b: string) => numericRound(numericDivide(a, b), 0, MODES[name]),
      lower: lowerWholeQuotient(name),
    }),
  );
}
