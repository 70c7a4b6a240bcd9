import type { A_ArrayExpr, RowExpr } from '@pgsql/types';
import { routineWithSignature } from '../../functions/registry/registry.js';
import { recordOf, T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { shapedArrayOf } from '../../types/shaped-array.js';
import { constant } from '../tree/build.js';
import type { Constructor, Expression } from '../tree/expression.js';
import { castExplicitly, unknownAsText } from './coercion.js';
import { unify } from './common-type.js';
import { bindExpression } from './descend.js';
import { arrayTypeOf } from './polymorphism.js';
import type { Scope } from './scope.js';
import { bindExpressionList } from './targets.js';

/** `element` comes from a cast round the constructor. */
export function bindArray({ elements = [], location }: A_ArrayExpr, scope: Scope, element?: PgType): Expression {
  const given = elements.map((node) =>
    element && 'A_ArrayExpr' in node ? bindArray(node.A_ArrayExpr, scope, element) : bindExpression(node, scope),
  );
  if (given.some(({ type }) => type.category === 'A' && !type.base)) return stacked(given, element, scope, location);
  if (element) {
    return {
      kind: 'array',
      type: arrayTypeOf(element),
      args: given.map((arg) => castExplicitly(arg, element, scope, arg.location)),
      location,
    };
  }
  if (given.length === 0) {
    throw new PgError('indeterminate_datatype', 'cannot determine type of empty array', {
      hint: 'Explicitly cast to the desired type, for example ARRAY[]::integer[].',
      location,
    });
  }
  const { type, nodes } = unify(given, 'ARRAY', scope);
  return { kind: 'array', type: arrayTypeOf(type, location), args: nodes, location };
}

/** An array of arrays is read from their texts. */
function stacked(
  arrays: readonly Expression[],
  element: PgType | undefined,
  scope: Scope,
  location?: number,
): Expression {
  const parts = element ? arrays.map((array) => castExplicitly(array, arrayTypeOf(element), scope, location)) : arrays;
  const { type, nodes } = unify(parts, 'ARRAY', scope);
  const shaped = type.flat ? type : shapedArrayOf(type);
  if (!shaped) throw unsupported(`an array of more than one dimension of type ${type.displayName}`, { location });
  const texts = nodes.flatMap((node, at) => [
    constant(at === 0 ? '{' : ',', T.text),
    castExplicitly(node, T.text, scope),
  ]);
  const args = [...texts, constant('}', T.text)];
  const text: Expression = {
    kind: 'call',
    type: T.text,
    routine: routineWithSignature('concat(variadic any)'),
    args,
    location,
  };
  return castExplicitly(text, shaped, scope, location);
}

/** Untyped fields become text, unless the caller is about to give them types. */
export function bindRow({ args: nodes, location }: RowExpr, scope: Scope, settle = true): Constructor {
  const args = bindExpressionList(nodes, scope).map((arg) => (settle ? unknownAsText(arg, scope) : arg));
  return { kind: 'row', type: recordOf(args.map(({ type }, i) => ({ name: `f${i + 1}`, type }))), args, location };
}
