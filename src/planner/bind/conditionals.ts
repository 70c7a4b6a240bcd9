import type { CaseExpr, Node } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import { nodesAs } from '../parse/syntax.js';
import { constant, reference } from '../tree/build.js';
import type { Choice, Expression } from '../tree/expression.js';
import { unknownAsText } from './coercion.js';
import { requireComparable, unify } from './common-type.js';
import { bindCondition } from './conditions.js';
import { bindExpression } from './descend.js';
import { applyOperator } from './operators.js';
import { inClause, type Scope } from './scope.js';

/** A set-returning function cannot be skipped, so it has no place in an expression that skips. */
function withoutSets(scope: Scope, construct: string): Scope {
  return scope.allows.sets ? inClause(scope, construct, { ...scope.allows, sets: false }) : scope;
}

export function bindCase(node: CaseExpr, outer: Scope): Expression {
  const scope = withoutSets(outer, 'CASE');
  const value = node.arg && unknownAsText(bindExpression(node.arg, scope), scope);
  const subject = value && { slot: scope.binding.slot('case', value.type), value };
  const written = nodesAs(node.args, 'CaseWhen').map(({ expr, result, location }) => ({
    condition: subject
      ? applyOperator('=', [reference(subject.slot), bindExpression(expr!, scope)], scope, location)
      : bindCondition(expr!, scope, 'CASE/WHEN'),
    result: bindExpression(result!, scope),
  }));
  const fallback = node.defresult ? bindExpression(node.defresult, scope) : constant(null, T.unknown);
  const { type, nodes } = unify([fallback, ...written.map(({ result }) => result)], 'CASE', scope);
  const branches = written.map(({ condition }, i) => ({ condition, result: nodes[i + 1] }));
  return { kind: 'case', type, subject, branches, otherwise: nodes[0], location: node.location };
}

export function bindChoice(
  kind: Choice['kind'],
  { args = [], location }: { args?: Node[]; location?: number },
  outer: Scope,
): Expression {
  const scope = kind === 'coalesce' ? withoutSets(outer, 'COALESCE') : outer;
  const { type, nodes } = unify(
    args.map((arg) => bindExpression(arg, scope)),
    kind.toUpperCase(),
    scope,
  );
  if (kind !== 'coalesce') requireComparable(type, 'an ordering', location);
  return { kind, type, args: nodes, location };
}
