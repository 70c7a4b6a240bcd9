/** How a numeric comes about, beside the SQL of its exact value. index.ts has the overview. */

import { esql, joinSql, joinSqlOr, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import type { TypeKind } from '../../types/pg-type.js';
import { formOf, formOfValue, inForm, wholeDigits } from '../lowering/numeric-forms.js';

/** The most digits before and after the point. */
export interface Digits {
  readonly whole: number;
  readonly scale: number;
}

/** A value that the engine holds as an integer or a decimal. */
export interface FixedPoint extends Digits {
  readonly kind: 'fixed';
  readonly value: Operand;
  /** Set when the decimals that Postgres prints differ from row to row. Those past them are zeros. */
  readonly displayScale?: EngineSql;
  /** Set for a sum, and what is computed from one. Such values are mostly few, and far smaller than their type. */
  readonly isTotal?: boolean;
}

/** A value of which the engine has only the text. With `digits`, it is finite. */
export interface TextValue {
  readonly kind: 'text';
  readonly value: Operand;
  readonly digits?: Digits;
}

/** A float8 that is cast to numeric, and so stands for its first 15 digits. */
export interface FloatValue {
  readonly kind: 'float';
  readonly value: Operand;
}

export type OperationName = '+' | '-' | '*' | '/' | 'negate' | 'abs' | 'sqrt' | 'ln' | 'log' | 'exp' | 'power';

/** NULL when any argument is. */
export interface Operation {
  readonly kind: 'operation';
  readonly name: OperationName;
  readonly args: readonly Formula[];
  readonly evaluate: (...args: string[]) => string;
  /** A bound on the digits before the point that is known apart from the arguments, as that of an average is. */
  readonly whole?: number;
}

/** The first argument that is not NULL. */
export interface Coalesce {
  readonly kind: 'coalesce';
  readonly args: readonly Formula[];
}

export type Leaf = FixedPoint | TextValue | FloatValue;

/** It is NULL where all its inputs are, so it stays true on the empty side of an outer join. */
export type Formula = Leaf | Operation | Coalesce;

const INTEGER_DIGITS: Partial<Record<TypeKind, number>> = { int2: 5, int4: 10, int8: 19 };
/** Readers of a formula repeat parts of it, so a larger one is cut at its arguments. */
const MOST_NODES = 40;

const formulas = new WeakMap<EngineSql, Formula>();

/** Notes how an operand's value comes about. Its SQL must not be that of another value too. */
export function withFormula(operand: Operand, formula: Formula): Operand {
  formulas.set(operand.sql, formula);
  return operand;
}

export function isExactNumber({ type }: Pick<Operand, 'type'>): boolean {
  return type.kind === 'numeric' || type.kind in INTEGER_DIGITS;
}

/** The formula that was noted for an operand, if any. */
export function notedFormula(operand: Operand): Formula | undefined {
  return operand.constant === undefined && isExactNumber(operand) ? formulas.get(operand.sql) : undefined;
}

/** For a numeric or an integer. */
export function formulaOf(operand: Operand): Formula {
  return notedFormula(operand) ?? leafOf(operand);
}

/** The formula of an argument, or only its value if the formula has grown large. */
export function argumentFormula(operand: Operand): Formula {
  const formula = formulaOf(operand);
  return nodeCount(formula) < MOST_NODES ? formula : leafOf(operand);
}

/** What the operand's type says of it. */
export function leafOf(operand: Operand): FixedPoint | TextValue {
  const { constant, type } = operand;
  if (constant !== undefined) {
    const text = constant === null ? null : `${constant as string}`;
    const held = inForm(T.numeric, formOfValue(text));
    return leafOfType({ sql: literal(text, held), type: held, constant: text });
  }
  const whole = INTEGER_DIGITS[type.kind];
  return whole ? { kind: 'fixed', value: operand, whole, scale: 0 } : leafOfType(operand);
}

function leafOfType(value: Operand): FixedPoint | TextValue {
  const form = formOf(value);
  if (form.as === 'text') return { kind: 'text', value };
  return { kind: 'fixed', value, whole: wholeDigits(form), scale: form.scale };
}

/** The operands as fixed-point values, if they all are. */
export function fixedPointsOf(operands: readonly Operand[]): FixedPoint[] | undefined {
  const all = operands.map(formulaOf);
  return all.every((formula) => formula.kind === 'fixed') ? all : undefined;
}

export function isLeaf(formula: Formula): formula is Leaf {
  return 'value' in formula;
}

function nodeCount(formula: Formula): number {
  return isLeaf(formula) ? 1 : formula.args.reduce((count, arg) => count + nodeCount(arg), 1);
}

/** The same formula over other SQL. `replace` gets each input that is not a constant. */
export function mapInputs(formula: Formula, replace: (sql: EngineSql) => EngineSql): Formula {
  if (!isLeaf(formula)) return { ...formula, args: formula.args.map((arg) => mapInputs(arg, replace)) };
  if (formula.value.constant !== undefined) return formula;
  const value = { sql: replace(formula.value.sql), type: formula.value.type };
  if (formula.kind !== 'fixed' || !formula.displayScale) return { ...formula, value };
  return { ...formula, value, displayScale: replace(formula.displayScale) };
}

export function inputsOf(formula: Formula): EngineSql[] {
  const inputs = new Set<EngineSql>();
  mapInputs(formula, (sql) => {
    inputs.add(sql);
    return sql;
  });
  return [...inputs];
}

/** SQL for whether the value is not NULL, which does not compute it. */
export function isPresentSql(formula: Formula): EngineSql {
  if (isLeaf(formula)) return esql`${formula.value.sql} IS NOT NULL`;
  if (formula.kind === 'coalesce') return esql`(${joinSql(formula.args.map(isPresentSql), ' OR ')})`;
  const varying = formula.args.filter((arg) => !isLeaf(arg) || (arg.value.constant ?? null) === null);
  return esql`(${joinSqlOr(varying.map(isPresentSql), 'true', ' AND ')})`;
}

/** The scale that Postgres prints, where it is the same in every row. */
export function fixedScaleOf(formula: Formula): number | undefined {
  if (formula.kind === 'fixed') return formula.displayScale ? undefined : formula.scale;
  if (formula.kind !== 'operation') return undefined;
  const scales = formula.args.map(fixedScaleOf);
  if (!scales.every((scale) => scale !== undefined)) return undefined;
  if (formula.name === '*') return scales[0] + scales[1];
  return ['+', '-', 'negate', 'abs'].includes(formula.name) ? Math.max(...scales) : undefined;
}

/** The most decimals that the value can have. Infinity where that is not known. */
export function mostScaleOf(formula: Formula): number {
  if (formula.kind === 'float') return Infinity;
  if (isLeaf(formula)) return (formula.kind === 'fixed' ? formula : formula.digits)?.scale ?? Infinity;
  const scales = formula.args.map(mostScaleOf);
  if (formula.kind === 'coalesce' || ['+', '-', 'negate', 'abs'].includes(formula.name)) return Math.max(...scales);
  if (formula.name === '*') return scales[0] + scales[1];
  // Fifteen, and two more for each group of four by which the least square lies below one.
  if (formula.name === 'sqrt') return Math.max(15 + 2 * Math.ceil(scales[0] / 4), scales[0]);
  if (formula.name !== '/') return Infinity;
  // Sixteen digits past the group of four in which the least dividend over the greatest divisor begins.
  const groups = Math.ceil(scales[0] / 4) + Math.ceil(wholeDigitsOf(formula.args[1]) / 4);
  return Math.max(16 + 4 * groups, ...scales);
}

/** The most digits before the point. Infinity where the value has no bound, or may not be finite. */
export function wholeDigitsOf(formula: Formula): number {
  switch (formula.kind) {
    case 'fixed':
      return formula.whole;
    case 'text':
      return formula.digits?.whole ?? Infinity;
    case 'float':
      return Infinity;
    case 'coalesce':
      return Math.max(...formula.args.map(wholeDigitsOf));
    case 'operation':
      return formula.whole ?? wholeDigitsOfResult(formula);
  }
}

function wholeDigitsOfResult({ name, args }: Operation): number {
  const [first, second] = args.map(wholeDigitsOf);
  switch (name) {
    case '+':
    case '-':
      return Math.max(first, second) + 1;
    case '*':
      return first + second;
    case '/':
      return args[1].kind === 'fixed' ? first + args[1].scale + 1 : Infinity;
    case 'negate':
    case 'abs':
      return first;
    case 'sqrt':
      return Math.ceil(first / 2) + 1;
    case 'ln':
    case 'log':
      return Number.isFinite(first) ? 5 : Infinity;
    case 'exp':
    case 'power':
      return Infinity;
  }
}
