import type { CollateClause, TypeCast } from '@pgsql/types';
import { PgError, unsupported } from '../../types/pg-error.js';
import { baseType } from '../../types/pg-type.js';
import { names } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import { castExplicitly } from './coercion.js';
import { bindArray, bindRow } from './constructors.js';
import { bindExpression } from './descend.js';
import type { Scope } from './scope.js';
import { typeOfName } from './type-names.js';

const CODE_POINT_COLLATIONS = new Set(['default', 'C', 'POSIX', 'ucs_basic', 'C.utf8', 'C.UTF-8']);

export function bindCast({ arg, typeName, location }: TypeCast, scope: Scope): Expression {
  const type = typeOfName(typeName!, scope.author.resolver);
  if (type.kind === 'polymorphic') throw unsupported(`a cast to ${type.displayName}`, { location });
  const { element } = baseType(type);
  let operand: Expression;
  if (element && 'A_ArrayExpr' in arg!) operand = bindArray(arg.A_ArrayExpr, scope, element);
  else if (type.fields && 'RowExpr' in arg!) operand = bindRow(arg.RowExpr, scope, false);
  else operand = bindExpression(arg!, scope);
  return castExplicitly(operand, type, scope, location);
}

/** Text has one order here, so a collation is accepted only when it is that order. */
export function bindCollate({ arg, collname, location }: CollateClause, scope: Scope): Expression {
  const operand = bindExpression(arg!, scope);
  const { category, kind } = operand.type.element ?? operand.type;
  if (category !== 'S' && kind !== 'unknown') {
    throw new PgError('datatype_mismatch', `collations are not supported by type ${operand.type.displayName}`, {
      location,
    });
  }
  const name = names(collname).at(-1)!;
  if (CODE_POINT_COLLATIONS.has(name)) return operand;
  throw unsupported(`collation "${name}"`, { hint: 'Text sorts by code point, as under COLLATE "C".', location });
}
