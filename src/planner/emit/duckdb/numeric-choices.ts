import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { numericIn, TEXT_FORM } from '../../../functions/lowering/numeric-forms.js';
import { givesSameAgain, isRepeatable } from '../../../functions/lowering/sql-facts.js';
import { alignDecimals, fixedOperand, fixedPoint, pickDecimal } from '../../../functions/numeric/fixed-point.js';
import { argumentFormula, isPresentSql, withFormula, type Formula } from '../../../functions/numeric/formula.js';
import { onlyWhere } from '../../../functions/numeric/operands.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';

/** CASE, COALESCE, GREATEST and LEAST over numerics. The chosen value prints with its own scale. */

type Pick = (values: readonly EngineSql[]) => EngineSql;

/** Each input of a branch's formula repeats the conditions, so a longer CASE gets none. */
const MOST_BRANCHES = 6;

const canRepeat = (sql: EngineSql): boolean => givesSameAgain(sql) && !sql.is('costly');

function pickText(context: Context, operands: readonly Operand[], pick: Pick): Operand {
  return numericIn(pick(operands.map((operand) => toTextForm(context, operand).sql)), TEXT_FORM);
}

function firstOf(args: readonly Formula[]): Formula {
  return args.length === 1 ? args[0] : { kind: 'coalesce', args };
}

/** `pick` writes the CASE of these conditions over other results. */
export function chooseNumeric(
  context: Context,
  conditions: readonly EngineSql[],
  results: readonly Operand[],
  pick: Pick,
): Operand {
  const aligned = alignDecimals(results);
  if (aligned && (!aligned.displayScales || conditions.every(canRepeat))) return pickDecimal(aligned, pick);
  const text = pickText(context, results, pick);
  if (!conditions.every(isRepeatable) || results.length > MOST_BRANCHES) return text;
  const branch = pick(results.map((_, at) => esql`${at}`));
  const branches = results.flatMap((result, at) =>
    result.constant === null ? [] : [onlyWhere(argumentFormula(result), esql`${branch} = ${at}`)],
  );
  return withFormula(text, firstOf(branches));
}

export function coalesceNumerics(context: Context, args: readonly Operand[]): Operand {
  const coalesce: Pick = (values) => esql`coalesce(${joinSql(values)})`;
  const formulas = args.map(argumentFormula);
  const present = formulas.map(isPresentSql);
  const isRepeated = present.slice(0, -1).every(canRepeat);
  const aligned = alignDecimals(args);
  if (aligned && (!aligned.displayScales || isRepeated)) {
    const scales = aligned.displayScales;
    const scale = scales && firstWhere(present.slice(0, -1), scales);
    return fixedOperand(fixedPoint(coalesce(aligned.values), aligned.form, scale));
  }
  const text = pickText(context, args, coalesce);
  const [, ...later] = args;
  if (args.length > MOST_BRANCHES || !(isRepeated || later.every((arg) => arg.constant !== undefined))) return text;
  // A later argument is evaluated only where the earlier ones are NULL.
  const isReached = (at: number): EngineSql =>
    args[at].constant === undefined ? esql`NOT (${joinSql(present.slice(0, at), ' OR ')})` : esql`true`;
  return withFormula(text, firstOf(formulas.map((formula, at) => (at ? onlyWhere(formula, isReached(at)) : formula))));
}

/** Undefined unless one decimal holds them all. It repeats its arguments. */
export function extremeDecimal(kind: 'greatest' | 'least', args: readonly Operand[]): Operand | undefined {
  const aligned = alignDecimals(args);
  if (!aligned) return undefined;
  const { form, values, displayScales } = aligned;
  const best = esql`${kind}(${joinSql(values)})`;
  const isBest = values.slice(0, -1).map((value) => esql`${value} = ${best}`);
  return fixedOperand(fixedPoint(best, form, displayScales && firstWhere(isBest, displayScales)));
}

/** The first value whose condition holds, or else the last value. */
function firstWhere(conditions: readonly EngineSql[], values: readonly EngineSql[]): EngineSql {
  const branches = conditions.map((condition, at) => esql`WHEN ${condition} THEN ${values[at]}`);
  return esql`(CASE ${joinSql(branches, ' ')} ELSE ${values[conditions.length]} END)`;
}
