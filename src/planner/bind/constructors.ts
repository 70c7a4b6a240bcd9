import type { A_ArrayExpr, RowExpr } from '@pgsql/types';
import { recordOf } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { Constructor } from '../tree/expression.js';
import { castExplicitly, unknownAsText } from './coercion.js';
import { unify } from './common-type.js';
import { bindExpression } from './descend.js';
import { arrayTypeOf } from './polymorphism.js';
import type { Scope } from './scope.js';
import { bindExpressionList } from './targets.js';

/** `element` comes from a cast round the constructor. */
export function bindArray({ elements = [], location }: A_ArrayExpr, scope: Scope, element?: PgType): Constructor {
  const given = elements.map((node) => bindExpression(node, scope));
  for (const { type } of given) if (type.kind === 'array') arrayTypeOf(type, location);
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

/** Untyped fields become text, unless the caller is about to give them types. */
export function bindRow({ args: nodes, location }: RowExpr, scope: Scope, settle = true): Constructor {
  const args = bindExpressionList(nodes, scope).map((arg) => (settle ? unknownAsText(arg, scope) : arg));
  return { kind: 'row', type: recordOf(args.map(({ type }, i) => ({ name: `f${i + 1}`, type }))), args, location };
}
