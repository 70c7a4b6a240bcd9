import type { Node } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import type { Expression } from '../tree/expression.js';
import { coerceArgument } from './coercion.js';
import { bindExpression } from './descend.js';
import { inClause, type Scope } from './scope.js';

export function bindCondition(node: Node, scope: Scope, construct: string): Expression {
  return coerceArgument(bindExpression(node, scope), T.bool, construct, scope);
}

export function bindWhere(node: Node | undefined, scope: Scope): Expression | undefined {
  return node && bindCondition(node, inClause(scope, 'WHERE'), 'WHERE');
}
