import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { inputsOf, isLeaf, isPresentSql, type Coalesce, type Formula, type Operation } from './formula.js';
import { squareRootOf } from './limb-roots.js';
import { held, mergeLimbs, multiplyLimbs, negateLimbs, type Hold } from './limbs.js';
import { divideExpansions, type Expansion } from './long-division.js';
import { operandOf, type UdfCaller } from './operands.js';
import { expandFixed, expandText } from './read-limbs.js';
import { withShortTexts } from './short-texts.js';

/** A formula as limbs. A part that limbs cannot compute is computed by JavaScript, and read back from its text. */

/** A product of more pairs of limbs than this is no quicker than JavaScript. */
const MOST_PAIRS = 16;
const SMALL_EXPONENTS = [1, 2, 3, 4];
const POWER_SCALE = 16;

export function expand(formula: Formula, hold: Hold, caller: UdfCaller): Expansion {
  if (formula.kind === 'fixed') return expandFixed(formula, hold);
  if (formula.kind === 'text') return expandText(formula.value.sql, formula.digits, hold);
  if (!isLeaf(formula) && isExpandable(formula)) {
    const args = formula.args.map((arg) => expand(arg, hold, caller));
    const expansion = formula.kind === 'coalesce' ? firstPresent(formula, args, hold) : combine(formula, args, hold);
    if (expansion) return expansion;
  }
  return expandIfShort(formula, hold, caller) ?? expandText(operandOf(formula, caller).sql, undefined, hold);
}

/** Texts of unknown length, such as a document's members, are mostly short. JavaScript gets only the other rows. */
function expandIfShort(formula: Formula, hold: Hold, caller: UdfCaller): Expansion | undefined {
  const unheld = withShortTexts(formula, (sql) => sql);
  if (unheld.areShort.length === 0 || !hasKnownDigits(unheld.formula)) return undefined;
  const short = withShortTexts(formula, hold);
  const areShort = hold(joinSql(short.areShort, ' AND '));
  // In other rows the short formula has other values, on which JavaScript might fail.
  const udf: UdfCaller['udf'] = (...call) => {
    const { sql, type } = caller.udf(...call);
    return { sql: esql`(CASE WHEN ${areShort} THEN ${sql} END)`, type };
  };
  const quick = expand(short.formula, hold, { udf });
  const limbs = quick.limbs.map((limb) => held(limb, hold));
  const isQuick = hold(joinSql([areShort, ...limbs.map(({ sql }) => esql`${sql} IS NOT NULL`)], ' AND '));
  const chosen = hold(esql`CASE WHEN ${isQuick} THEN 0 WHEN ${isPresentSql(formula)} THEN 1 END`);
  const slow = expandText(esql`CASE WHEN ${chosen} = 1 THEN ${operandOf(formula, caller).sql} END`, undefined, hold);
  return oneOf(chosen, [{ ...quick, limbs }, slow]);
}

export function displayScaleSql({ displayScale, scale }: Expansion): EngineSql {
  return displayScale ?? esql`${scale}`;
}

function isExpandable(formula: Operation | Coalesce): boolean {
  if (formula.kind === 'coalesce') return true;
  switch (formula.name) {
    case '+':
    case '-':
    case 'negate':
      return true;
    case '*':
      return formula.args.every(hasKnownDigits) || isShortTimesFactor(formula);
    case '/':
    case 'sqrt':
      return formula.args.every(isShort);
    case 'power':
      return isShort(formula.args[0]) && smallExponentOf(formula) !== undefined;
    default:
      return false;
  }
}

/** As `amount * power(1.03, years)`. JavaScript works out a factor of one input once for each of its values. */
function isShortTimesFactor({ args }: Operation): boolean {
  const isFactor = (arg: Formula): boolean => arg.kind === 'operation' && inputsOf(arg).length === 1;
  return args.some((arg, at) => isShort(arg) && isFactor(args[1 - at]));
}

/** Whether the whole formula can be expanded, with no JavaScript for an ordinary row. */
export function hasKnownDigits(formula: Formula): boolean {
  if (isLeaf(formula)) return formula.kind === 'fixed' || (formula.kind === 'text' && formula.digits !== undefined);
  return isExpandable(formula) && formula.args.every(hasKnownDigits);
}

/** Whether the value will mostly fit one limb, which a quotient's 16 digits and more would not. */
function isShort(formula: Formula): boolean {
  if (isLeaf(formula)) return formula.kind === 'fixed';
  const isExact = formula.kind === 'coalesce' || ['+', '-', '*', 'negate'].includes(formula.name);
  return isExact && formula.args.every(isShort);
}

function smallExponentOf({ args: [, exponent] }: Operation): number | undefined {
  const count = exponent.kind === 'fixed' ? Number(exponent.value.constant) : NaN;
  return SMALL_EXPONENTS.includes(count) ? count : undefined;
}

/** Postgres gives a whole power 16 decimals. One that has no more is not rounded. */
function smallPower(base: Expansion, count: number, hold: Hold): Expansion | undefined {
  if (base.scale * count > POWER_SCALE) return undefined;
  let { limbs } = base;
  for (let factors = 1; factors < count; factors++) {
    if (limbs.length * base.limbs.length > MOST_PAIRS) return undefined;
    limbs = multiplyLimbs(limbs, base.limbs, hold);
  }
  return { limbs, scale: POWER_SCALE, isPartial: base.isPartial };
}

function combine(operation: Operation, args: readonly Expansion[], hold: Hold): Expansion | undefined {
  const { name } = operation;
  const [a, b] = args;
  if (name === 'sqrt') return squareRootOf(a, hold);
  if (name === 'power') return smallPower(a, smallExponentOf(operation)!, hold);
  if (name === 'negate') return { ...a, limbs: negateLimbs(a.limbs) };
  if (name === '/') return divideExpansions(a, b, hold);

  const isPartial = a.isPartial || b.isPartial;
  const varies = a.displayScale ?? b.displayScale;
  const [first, second] = args.map(displayScaleSql);
  if (name === '*') {
    if (a.limbs.length * b.limbs.length > MOST_PAIRS) return undefined;
    const limbs = multiplyLimbs(a.limbs, b.limbs, hold);
    return { limbs, isPartial, scale: a.scale + b.scale, displayScale: varies && esql`(${first} + ${second})` };
  }
  return {
    limbs: mergeLimbs([...a.limbs, ...(name === '-' ? negateLimbs(b.limbs) : b.limbs)]),
    isPartial,
    scale: Math.max(a.scale, b.scale),
    displayScale: varies && esql`greatest(${first}, ${second})`,
  };
}

function firstPresent(formula: Coalesce, args: readonly Expansion[], hold: Hold): Expansion {
  const positions = formula.args.map((arg, at) => esql`WHEN ${isPresentSql(arg)} THEN ${at}`);
  return oneOf(hold(esql`CASE ${joinSql(positions, ' ')} END`), args);
}

/** `chosen` is a position in `args`, or NULL. */
function oneOf(chosen: EngineSql, args: readonly Expansion[]): Expansion {
  const limbs = args.flatMap((arg, at) =>
    arg.limbs.map((limb) => ({
      sql: esql`(CASE WHEN ${chosen} = ${at} THEN ${limb.sql} WHEN ${chosen} IS NOT NULL THEN 0 END)`,
      exponent: limb.exponent,
      bound: limb.bound,
    })),
  );
  const scales = args.map((arg, at) => esql`WHEN ${at} THEN ${displayScaleSql(arg)}`);
  return {
    limbs: mergeLimbs(limbs),
    isPartial: args.some((arg) => arg.isPartial),
    scale: Math.max(...args.map((arg) => arg.scale)),
    displayScale: esql`(CASE ${chosen} ${joinSql(scales, ' ')} END)`,
  };
}
