import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { readDecimal, rescale } from '../../types/numeric/decimal.js';
import { MAX_DECIMAL_DIGITS } from '../../types/pg-type.js';
import { recordSql } from '../lowering/containers.js';
import { relabel } from '../lowering/numeric-forms.js';
import { expand, hasKnownDigits } from './expand.js';
import {
  formulaOf,
  inputsOf,
  isLeaf,
  isPresentSql,
  mapInputs,
  mostScaleOf,
  notedFormula,
  wholeDigitsOf,
  type Digits,
} from './formula.js';
import { canonicalLimbs, HALF_DIGITS, shiftedSql, type Hold, type Limb } from './limbs.js';
import { lowestExponent } from './long-division.js';
import { operandOf, type UdfCaller } from './operands.js';

/** A key of more digits than this is no quicker than the number's text. */
const MOST_KEY_DIGITS = 72;
/** Of each integer that `canonicalLimbs` gives. */
const KEY_BASE = 10n ** BigInt(2 * HALF_DIGITS);

/**
 * A computed numeric as a count of its least unit, to sort and group by. It spares building a text for each row.
 * The count is one 128-bit integer, or else a list of 64-bit ones. Undefined unless every value is sure to fit.
 */
export function integerKey(operand: Operand, hold: Hold, caller: UdfCaller): EngineSql | undefined {
  const formula = notedFormula(operand);
  if (!formula || isLeaf(formula) || !hasKnownDigits(formula)) return undefined;
  const whole = wholeDigitsOf(formula);
  if (whole + mostScaleOf(formula) > MOST_KEY_DIGITS) return undefined;
  const expansion = expand(formula, hold, caller);
  const { limbs, isPartial } = expansion;
  const scale = Math.max(mostScaleOf(formula), -lowestExponent(expansion));
  const isNarrow =
    whole + scale <= MAX_DECIMAL_DIGITS && limbs.every(({ exponent }) => exponent + scale < MAX_DECIMAL_DIGITS);
  const { key, ofUnits } = isNarrow ? narrowKey(limbs, scale) : wideKey(limbs, { whole, scale }, hold);
  if (!isPartial) return hold(key);
  const textOfKey = (value: string): string => ofUnits(rescale(readDecimal(value), scale).units);
  const exact = caller.udf(textOfKey, [operand], T.text, { rare: true }).sql;
  const type = isNarrow ? 'HUGEINT' : 'BIGINT[]';
  return hold(esql`CASE WHEN ${isPresentSql(formula)} THEN coalesce(${key}, CAST(${exact} AS ${type})) END`);
}

interface Key {
  /** NULL where any limb is. */
  readonly key: EngineSql;
  /** The same key, as the engine's text. */
  readonly ofUnits: (units: bigint) => string;
}

function narrowKey(limbs: readonly Limb[], scale: number): Key {
  const terms = limbs.map(({ sql, exponent }) => shiftedSql(esql`CAST(${sql} AS HUGEINT)`, exponent + scale));
  return { key: joinSql(terms, ' + '), ofUnits: String };
}

/** The highest part comes first, and only it may be negative. */
function wideKey(limbs: readonly Limb[], { whole, scale }: Digits, hold: Hold): Key {
  const ends = [-scale, whole].map((exponent) => ({
    sql: esql`CAST(0 AS BIGINT)`,
    exponent,
    bound: 0,
    isConstant: true,
  }));
  const parts = canonicalLimbs([...limbs, ...ends], hold).reverse();
  const ofUnits = (units: bigint): string => {
    const values: bigint[] = [];
    let rest = units;
    while (values.length < parts.length - 1) {
      values.unshift(((rest % KEY_BASE) + KEY_BASE) % KEY_BASE);
      rest = (rest - values[0]) / KEY_BASE;
    }
    return `[${[rest, ...values].join()}]`;
  };
  // Every limb has carried into the highest part.
  return { key: esql`CASE WHEN ${parts[0]} IS NOT NULL THEN [${joinSql(parts)}] END`, ofUnits };
}

/** A computed numeric from the inputs of one row, which `sample` picks. Only then is it computed. */
export function sampledValue(operand: Operand, sample: (sql: EngineSql) => EngineSql, caller: UdfCaller): Operand {
  const formula = formulaOf(operand);
  const inputs = inputsOf(formula);
  const row = sample(recordSql(inputs));
  const there = mapInputs(formula, (sql) => esql`struct_extract(${row}, 'f${inputs.indexOf(sql) + 1}')`);
  return relabel(operandOf(there, caller), operand.type);
}
