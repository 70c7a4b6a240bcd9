import { T } from '../../types/builtin-types.js';
import { baseType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { allOf, anyOf, constant, is, not, reference, select } from '../tree/build.js';
import type { AnyValue, Expression } from '../tree/expression.js';
import { asPlainArray } from './coercion.js';
import { callRoutine } from './functions.js';
import { applyComparison } from './operators.js';
import type { Scope } from './scope.js';

// The 3D comparisons. Each function gives undefined unless Postgres would reject the expression.

/** The comparisons that Postgres has for two arrays, each with the one that takes its operands the other way round. */
const MIRRORED: Readonly<Record<string, string>> = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' };
const PATTERN_MATCHES = new Set(['~~', '~~*', '~', '~*', '^@']);
const POSITIVE: Readonly<Record<string, string>> = { '<>': '=', '!~~': '~~', '!~~*': '~~*', '!~': '~', '!~*': '~*' };

function isCell({ type }: Expression): boolean {
  return flatType(type).kind === 'array' && !type.vector;
}

/** Beside an array, Postgres reads an untyped parameter or NULL as an array too. */
function isSingleValue(node: Expression): boolean {
  if (node.type.kind !== 'unknown') return flatType(node.type).kind !== 'array';
  return (
    node.kind === 'constant' && typeof node.value === 'string' && !/^\s*(\{|(\[[-\d:\s]+\])+\s*=)/.test(node.value)
  );
}

function anyValue(
  cell: Expression,
  form: AnyValue['form'],
  test: (element: Expression) => Expression,
  scope: Scope,
  location?: number,
): Expression {
  const array = asPlainArray(cell, scope);
  const element = scope.binding.slot('element', baseType(array.type).element!);
  return { kind: 'anyValue', type: T.bool, array, element, test: test(reference(element)), form, location };
}

export function anyValueComparison(
  name: string,
  left: Expression,
  right: Expression,
  scope: Scope,
  location?: number,
): Expression | undefined {
  if (name in MIRRORED && isCell(right) && isSingleValue(left))
    return anyValueComparison(MIRRORED[name], right, left, scope, location);
  if (!isCell(left)) return undefined;
  const positive = POSITIVE[name] ?? name;
  const applies = name in MIRRORED ? isSingleValue(right) : PATTERN_MATCHES.has(positive) && !isCell(right);
  if (!applies) return undefined;
  const matches = anyValue(
    left,
    'operator',
    (element) => applyComparison(positive, element, right, scope, location),
    scope,
    location,
  );
  return positive === name ? matches : not(matches);
}

/** One value must lie in the range: a value above the low end and another below the high end are not enough. */
export function anyValueBetween(
  cell: Expression,
  low: Expression,
  high: Expression,
  scope: Scope,
  location?: number,
): Expression | undefined {
  if (!isCell(cell) || !holdsSingleValues([low, high])) return undefined;
  const test = (element: Expression): Expression =>
    allOf([
      applyComparison('>=', element, low, scope, location),
      applyComparison('<=', element, high, scope, location),
    ]);
  return anyValue(cell, 'between', test, scope, location);
}

export function anyValueIn(
  cell: Expression,
  items: readonly Expression[],
  scope: Scope,
  location?: number,
): Expression | undefined {
  if (!isCell(cell) || !holdsSingleValues(items)) return undefined;
  const test = (element: Expression): Expression =>
    anyOf(items.map((item) => applyComparison('=', element, item, scope, location)));
  return anyValue(cell, items.length > 1 ? 'in' : 'operator', test, scope, location);
}

function holdsSingleValues(items: readonly Expression[]): boolean {
  const undecided = (item: Expression): boolean =>
    item.type.kind === 'unknown' && (item.kind !== 'constant' || item.value === null);
  return items.some(isSingleValue) && items.every((item) => isSingleValue(item) || undecided(item));
}

/** `cell op ANY (...)`, and `cell <> ALL (...)` as its negation. `test` compares one value by the positive operator. */
export function someElement(
  name: string,
  all: boolean,
  cell: Expression,
  test: (positive: string, element: Expression) => Expression,
  scope: Scope,
): Expression | undefined {
  const positive = POSITIVE[name] ?? name;
  if (!isCell(cell) || all !== (positive !== name) || !(positive in MIRRORED || PATTERN_MATCHES.has(positive)))
    return undefined;
  const elements = callRoutine('unnest(anyarray)', [cell], scope);
  const element = scope.binding.slot('element', elements.type);
  const query = select([], {
    from: [{ kind: 'function', alias: 'element', columns: [element], calls: [elements], ordinality: false }],
    where: test(positive, reference(element)),
  });
  const found: Expression = { kind: 'exists', type: T.bool, query };
  const branches = [{ condition: is(cell, 'null', true), result: all ? not(found) : found }];
  return { kind: 'case', type: T.bool, branches, otherwise: constant(null, T.bool) };
}
