import type { CollateClause, TypeCast } from '@pgsql/types';
import { withCollation } from '../../types/collation.js';
import { unsupported } from '../../types/pg-error.js';
import { baseType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import type { Expression } from '../tree/expression.js';
import { castExplicitly, unknownAsText } from './coercion.js';
import { collationInClause } from './collations.js';
import { bindArray, bindRow } from './constructors.js';
import { bindExpression } from './descend.js';
import type { Scope } from './scope.js';
import { typeOfName } from './type-names.js';

export function bindCast({ arg, typeName, location }: TypeCast, scope: Scope): Expression {
  const type = typeOfName(typeName!, scope.author.resolver);
  if (type.kind === 'polymorphic') throw unsupported(`a cast to ${type.displayName}`, { location });
  const { element } = flatType(baseType(type));
  let operand: Expression;
  if (element && 'A_ArrayExpr' in arg!) operand = bindArray(arg.A_ArrayExpr, scope, element);
  else if (type.fields && 'RowExpr' in arg!) operand = bindRow(arg.RowExpr, scope, false);
  else operand = bindExpression(arg!, scope);
  if (type.vector && operand.kind === 'array') return { kind: 'cast', type, operand, explicit: true, location };
  return castExplicitly(operand, type, scope, location);
}

export function bindCollate(clause: CollateClause, scope: Scope): Expression {
  const operand = unknownAsText(bindExpression(clause.arg!, scope), scope);
  const collation = collationInClause(clause, operand.type, {
    env: scope.binding.env,
    resolver: scope.author.resolver,
  });
  const collated = { type: withCollation(operand.type, { ...collation, explicit: true }), collate: collation.oid };
  if (operand.kind === 'constant') return { ...operand, ...collated };
  return { kind: 'cast', operand, explicit: true, location: operand.location, ...collated };
}
