import type { A_Expr, Node } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { baseType, withTypmod } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { listItems, names, nodeAs } from '../parse/syntax.js';
import { allOf, anyOf, is, not, reference } from '../tree/build.js';
import type { EqualityForm, Expression } from '../tree/expression.js';
import { findExpression } from '../tree/traverse.js';
import { anyValueBetween, anyValueComparison, anyValueIn, someElement } from './any-value.js';
import { asPlainArray, coerce } from './coercion.js';
import { findCommonType } from './common-type.js';
import { bindRow } from './constructors.js';
import { bindExpression } from './descend.js';
import { longInList } from './long-lists.js';
import { applyComparison, applyOperator } from './operators.js';
import { arrayTypeOf } from './polymorphism.js';
import { compareRows, pairFields } from './row-comparisons.js';
import type { Scope } from './scope.js';
import { bindRowAgainstSubquery } from './subqueries.js';

/** Everything that the grammar treats as an operator: IN, BETWEEN, LIKE, ANY and the rest. */
export function bindOperatorExpression(node: A_Expr, scope: Scope): Expression {
  const { kind, lexpr, rexpr, location } = node;
  const name = names(node.name).at(-1)!;
  const operand = (side: Node): Expression => bindExpression(side, scope);
  /** Two row constructors compare field by field, so their untyped fields stay untyped. */
  const against = (side: Node, other: Node | undefined): Expression =>
    'RowExpr' in side && other && 'RowExpr' in other ? bindRow(side.RowExpr, scope, false) : operand(side);

  if (!lexpr) return applyOperator(name, [operand(rexpr!)], scope, location);
  switch (kind) {
    case 'AEXPR_OP_ANY':
    case 'AEXPR_OP_ALL':
      return quantified(name, kind === 'AEXPR_OP_ALL', operand(lexpr), operand(rexpr!), scope, location);
    case 'AEXPR_DISTINCT':
    case 'AEXPR_NOT_DISTINCT':
      return distinctTest(
        against(lexpr, rexpr),
        against(rexpr!, lexpr),
        kind === 'AEXPR_NOT_DISTINCT',
        scope,
        location,
      );
    case 'AEXPR_NULLIF':
      return equalityForm('nullif', operand(lexpr), operand(rexpr!), scope, location);
    case 'AEXPR_IN': {
      const items = listItems(rexpr);
      const bindIn = (some: readonly Node[]): Expression =>
        inList(
          against(lexpr, some[0]),
          some.map((item) => against(item, lexpr)),
          name === '<>',
          scope,
          location,
        );
      return longInList(items, bindIn, scope) ?? bindIn(items);
    }
    case 'AEXPR_BETWEEN':
    case 'AEXPR_NOT_BETWEEN':
    case 'AEXPR_BETWEEN_SYM':
    case 'AEXPR_NOT_BETWEEN_SYM': {
      const bounds = listItems(rexpr);
      const [value, low, high] = [against(lexpr, bounds[0]), ...bounds.map((bound) => against(bound, lexpr))];
      const negated = kind.includes('NOT');
      const ranges = [between(value, low, high, negated, scope, location)];
      if (kind.endsWith('SYM')) ranges.push(between(value, high, low, negated, scope, location));
      return negated ? allOf(ranges) : anyOf(ranges);
    }
    default: {
      const subquery = nodeAs(rexpr, 'SubLink');
      if ('RowExpr' in lexpr && subquery?.subLinkType === 'EXPR_SUBLINK')
        return bindRowAgainstSubquery(name, lexpr.RowExpr, subquery, scope);
      return binary(name, against(lexpr, rexpr), against(rexpr!, lexpr), scope, location);
    }
  }
}

function binary(name: string, left: Expression, right: Expression, scope: Scope, location?: number): Expression {
  if (left.kind === 'row' && right.kind === 'row') return compareRows(name, left.args, right.args, scope, location);
  return anyValueComparison(name, left, right, scope, location) ?? applyOperator(name, [left, right], scope, location);
}

function between(
  value: Expression,
  low: Expression,
  high: Expression,
  negated: boolean,
  scope: Scope,
  location?: number,
): Expression {
  const anyValue = anyValueBetween(value, low, high, scope, location);
  if (anyValue) return negated ? not(anyValue) : anyValue;
  if (negated) return anyOf([binary('<', value, low, scope, location), binary('>', value, high, scope, location)]);
  return allOf([binary('>=', value, low, scope, location), binary('<=', value, high, scope, location)]);
}

export function equalityForm(
  kind: EqualityForm['kind'],
  left: Expression,
  right: Expression,
  scope: Scope,
  location?: number,
): Expression {
  const { routine, args } = applyComparison('=', left, right, scope, location);
  return {
    kind,
    type: kind === 'nullif' ? args[0].type : T.bool,
    operator: routine,
    args: [args[0], args[1]],
    location,
  };
}

function distinctTest(
  left: Expression,
  right: Expression,
  negated: boolean,
  scope: Scope,
  location?: number,
): Expression {
  const isNull = (side: Expression): boolean =>
    side.kind === 'constant' && side.value === null && side.type.kind === 'unknown';
  const other = isNull(right) ? left : isNull(left) ? right : undefined;
  if (other && other.type.kind !== 'record') return is(other, 'null', !negated);
  const pairs =
    left.kind === 'row' && right.kind === 'row' ? pairFields(left.args, right.args, location) : [[left, right]];
  const test = anyOf(pairs.map(([a, b]) => equalityForm('distinct', a, b, scope, location)));
  return negated ? not(test) : test;
}

function inList(
  value: Expression,
  items: readonly Expression[],
  negated: boolean,
  scope: Scope,
  location?: number,
): Expression {
  const anyValue = anyValueIn(value, items, scope, location);
  if (anyValue) return negated ? not(anyValue) : anyValue;

  // As in Postgres, the items that read no column share one type. Each of the others is compared by itself.
  const name = negated ? '<>' : '=';
  const fixed = new Set(items.filter((item) => !findExpression(item, (part) => part.kind === 'column')));
  const common = fixed.size > 1 ? findCommonType([value, ...fixed].map(({ type }) => type)) : undefined;
  const tests: Expression[] = [];
  const shared = common && common.arrayOid !== 0 && common.kind !== 'record' && flatType(common).kind !== 'array';
  if (shared) {
    const type = withTypmod(baseType(common), -1);
    const args = [...fixed].map((item) => coerce(item, type, scope));
    tests.push(quantified(name, negated, value, { kind: 'array', type: arrayTypeOf(type), args }, scope, location));
  }
  for (const item of items) if (!shared || !fixed.has(item)) tests.push(binary(name, value, item, scope, location));
  return negated ? allOf(tests) : anyOf(tests);
}

function quantified(
  name: string,
  all: boolean,
  value: Expression,
  array: Expression,
  scope: Scope,
  location?: number,
): Expression {
  if (array.type.flat) return quantified(name, all, value, asPlainArray(array, scope), scope, location);
  const element = array.type.kind === 'unknown' ? T.unknown : baseType(array.type).element;
  if (!element) throw new PgError('wrong_object_type', 'op ANY/ALL (array) requires array on right side', { location });
  const anyValue = someElement(
    name,
    all,
    value,
    (positive, each) => quantified(positive, false, each, array, scope, location),
    scope,
  );
  if (anyValue) return anyValue;

  const sample: Expression =
    element.kind === 'unknown'
      ? { kind: 'constant', type: element, value: null }
      : reference(scope.binding.slot('', element));
  const { routine, args, type } = applyOperator(name, [value, sample], scope, location);
  if (type.oid !== T.bool.oid)
    throw new PgError('wrong_object_type', 'op ANY/ALL (array) requires operator to yield boolean', { location });
  const elements =
    args[1].type.oid === element.oid
      ? array
      : coerce(array, arrayTypeOf(withTypmod(args[1].type, -1), location), scope);
  return { kind: 'quantified', type, operator: routine, all, operand: args[0], array: elements, location };
}
