import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import {
  align,
  formatDecimal,
  isFiniteNumeric,
  numericAdd,
  numericDivide,
  numericOfDecimal,
  readDecimal,
  rescale,
} from '../../types/numeric/index.js';
import { MAX_DECIMAL_DIGITS } from '../../types/pg-type.js';
import { decimalForm, decimalSql, hasTextForm, numericIn, TEXT_NUMERIC } from '../lowering/numeric-forms.js';
import type { Lower, Lowering } from '../registry/routine.js';
import { exactSquareRoot, scaleOf } from './exact-functions.js';
import { displayScaleSql, expand } from './expand.js';
import { fixedOperand, fixedPoint } from './fixed-point.js';
import { formulaOf, isPresentSql, leafOf, wholeDigitsOf, type FixedPoint, type Formula } from './formula.js';
import { canonicalLimbs, held } from './limbs.js';
import { operandOf } from './operands.js';

/** sum, avg, variance and stddev of integers and numerics, as aggregates and over windows. */

/** The digits that a sum may gain. With fewer than the least to spare, it is taken in limbs. */
const SUM_DIGITS = { least: 10, most: 12 };
const LIMB_SUM = decimalForm(MAX_DECIMAL_DIGITS, 0)!;

/** `isArgument` says that DISTINCT is about these very values. */
function sumOf(formula: Formula, lowering: Lowering, isArgument = true): Operand {
  const spare = formula.kind === 'fixed' ? MAX_DECIMAL_DIGITS - formula.whole - formula.scale : 0;
  if (formula.kind !== 'fixed' || spare < SUM_DIGITS.least) return sumOfLimbs(formula, lowering, isArgument);
  return sumOfDecimals(formula, Math.min(spare, SUM_DIGITS.most), lowering);
}

function sumOfDecimals(fixed: FixedPoint, gained: number, lowering: Lowering): Operand {
  const form = decimalForm(fixed.whole + gained, fixed.scale)!;
  const total = decimalSql(lowering.aggregate('sum', fixed.value.sql), form);
  const scale = fixed.displayScale && esql`CASE WHEN ${isPresentSql(fixed)} THEN ${fixed.displayScale} END`;
  return fixedOperand({ ...fixedPoint(total, form, scale && lowering.aggregate('max', scale)), isTotal: true });
}

/** The engine sums each limb by itself. JavaScript puts the sums together, and adds the rows that limbs did not hold. */
function sumOfLimbs(formula: Formula, lowering: Lowering, isArgument: boolean): Operand {
  const rows = lowering.rows!;
  const hold = (sql: EngineSql): EngineSql => rows.hold(sql);
  const expansion = expand(formula, hold, lowering);
  const limbs = expansion.limbs.map((limb) => held(limb, hold));
  if (rows.distinct && isArgument && !expansion.isPartial) rows.distinguishBy(canonicalLimbs(limbs, hold));

  // NULL if any limb is, so that adding it leaves such a row out of every sum.
  const zero = hold(esql`constant_or_null(CAST(0 AS BIGINT), ${joinSql(limbs.map(({ sql }) => sql))})`);
  const sums = limbs.map(({ sql }) => numericIn(lowering.aggregate('sum', esql`${sql} + ${zero}`), LIMB_SUM));
  const scale = { sql: lowering.aggregate('max', esql`${displayScaleSql(expansion)} + ${zero}`), type: T.int4 };
  let others = lowering.literal(null, T.text);
  if (expansion.isPartial) {
    const text = lowering.cast(operandOf(formula, lowering), TEXT_NUMERIC).sql;
    const missed = esql`CASE WHEN ${zero} IS NULL AND ${isPresentSql(formula)} THEN ${text} END`;
    others = { sql: lowering.aggregate('group_concat', missed), type: T.text };
  }
  const exponents = limbs.map(({ exponent }) => exponent);
  const total = (displayScale: number | null, rest: string | null, ...units: string[]): string | null => {
    const values = rest?.split(',') ?? [];
    if (displayScale !== null) values.push(joinLimbs(units, exponents, displayScale));
    return values.length > 0 ? values.reduce((sum, value) => numericAdd(sum, value)) : null;
  };
  return lowering.udf(total, [scale, others, ...sums], TEXT_NUMERIC, { strict: false });
}

function joinLimbs(units: readonly string[], exponents: readonly number[], displayScale: number): string {
  const scale = -Math.min(...exponents);
  const parts = units.map((part, at) => rescale({ units: BigInt(part), scale: -exponents[at] }, scale).units);
  return formatDecimal(rescale({ units: parts.reduce((sum, part) => sum + part), scale }, displayScale));
}

function countOf(formula: Formula, lowering: Lowering): Operand {
  const counted = 'value' in formula ? formula.value.sql : esql`CASE WHEN ${isPresentSql(formula)} THEN true END`;
  return { sql: lowering.aggregate('count', counted), type: T.int8 };
}

/** A decimal is summed as it stands, so that the engine's own DISTINCT can serve. */
function summand(value: Operand): Formula {
  const formula = formulaOf(value);
  return formula.kind === 'fixed' && value.constant === undefined && !hasTextForm([value])
    ? { ...formula, value }
    : formula;
}

export const lowerSum: Lower = ([value], lowering) => sumOf(summand(value), lowering);

export const lowerAverage: Lower = ([value], lowering) => {
  const formula = summand(value);
  const args = [formulaOf(sumOf(formula, lowering)), leafOf(countOf(formula, lowering))];
  const whole = wholeDigitsOf(formula) + 1;
  return operandOf({ kind: 'operation', name: '/', evaluate: numericDivide, args, whole }, lowering);
};

export type SpreadName = 'var_pop' | 'var_samp' | 'stddev_pop' | 'stddev_samp';

export function lowerSpread(name: SpreadName): Lower {
  return ([value], lowering) => {
    const formula = summand(value);
    const number = operandOf(formula, lowering);
    const square = formulaOf(lowering.call('numeric * numeric', number, number));
    const sums = [formula, square].map((summed) => sumOf(summed, lowering, false));
    const spread = (count: bigint, total: string, squares: string): string | null =>
      spreadOf(name, count, total, squares);
    return lowering.udf(spread, [countOf(formula, lowering), ...sums], TEXT_NUMERIC);
  };
}

function spreadOf(name: SpreadName, count: bigint, total: string, squares: string): string | null {
  const degrees = name.endsWith('samp') ? count - 1n : count;
  if (degrees < 1n) return null;
  if (!isFiniteNumeric(total)) return 'NaN';
  const [sum, sumOfSquares] = [readDecimal(total), readDecimal(squares)];
  const [many, square, scale] = align(
    { units: count * sumOfSquares.units, scale: sumOfSquares.scale },
    { units: sum.units * sum.units, scale: 2 * sum.scale },
  );
  if (many <= square) return '0';
  const variance = numericDivide(numericOfDecimal({ units: many - square, scale }), String(count * degrees));
  return name.startsWith('var') ? variance : exactSquareRoot(variance, scaleOf(variance));
}
