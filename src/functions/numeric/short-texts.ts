import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { decimalForm, scaleOfText } from '../lowering/numeric-forms.js';
import { fixedPoint } from './fixed-point.js';
import { isLeaf, type Formula } from './formula.js';
import type { Hold } from './limbs.js';

/** It holds most amounts and rates, and fits one limb. */
const SHORT = decimalForm(8, 6)!;

export interface ShortTexts {
  /** It has the given formula's value in a row where all the tests hold. */
  readonly formula: Formula;
  readonly areShort: readonly EngineSql[];
}

/** The formula with a short decimal in the place of each text whose digits are not known. */
export function withShortTexts(given: Formula, hold: Hold): ShortTexts {
  const areShort: EngineSql[] = [];
  const shorten = (formula: Formula): Formula => {
    if (!isLeaf(formula)) return { ...formula, args: formula.args.map(shorten) };
    if (formula.kind !== 'text' || formula.digits || formula.value.constant !== undefined) return formula;
    const text = hold(formula.value.sql);
    const scale = hold(scaleOfText(text));
    const decimal = hold(
      esql`CASE WHEN ${scale} <= ${SHORT.scale} THEN TRY_CAST(${text} AS DECIMAL(${SHORT.precision},${SHORT.scale})) END`,
    );
    areShort.push(esql`(${text} IS NULL OR ${decimal} IS NOT NULL)`);
    return fixedPoint(decimal, SHORT, scale);
  };
  return { formula: shorten(given), areShort };
}
