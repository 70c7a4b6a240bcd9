import type { Node } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { VariableName } from '../parse/embedded-sql.js';
import { kindOf, locationOf } from '../parse/syntax.js';
import { is, not } from '../tree/build.js';
import type { Expression, IsTest } from '../tree/expression.js';
import { bindGroupingTest } from './aggregates.js';
import { bindCast, bindCollate } from './casts.js';
import { unknownAsText } from './coercion.js';
import { bindColumnReference } from './columns.js';
import { bindCase, bindChoice } from './conditionals.js';
import { bindCondition } from './conditions.js';
import { bindArray, bindRow } from './constructors.js';
import { bindExpression } from './descend.js';
import { bindFunctionCall, bindValueKeyword } from './functions.js';
import { bindIndirection } from './indirection.js';
import { bindLiteral, bindParameter } from './literals.js';
import { bindOperatorExpression } from './operator-forms.js';
import type { Scope } from './scope.js';
import { bindSubquery } from './subqueries.js';
import { bindVariableName } from './variables.js';

export function bindExpressionNode(node: Node, scope: Scope): Expression {
  if ('ColumnRef' in node) {
    const bindColumn = (): Expression => bindColumnReference(node.ColumnRef, scope);
    return 'variable' in node.ColumnRef
      ? bindVariableName(node.ColumnRef as VariableName, scope, bindColumn)
      : bindColumn();
  }
  if ('A_Const' in node) return bindLiteral(node.A_Const);
  if ('A_Expr' in node) return bindOperatorExpression(node.A_Expr, scope);
  if ('FuncCall' in node) return bindFunctionCall(node.FuncCall, scope);
  if ('ParamRef' in node) return bindParameter(node.ParamRef, scope);
  if ('TypeCast' in node) return bindCast(node.TypeCast, scope);
  if ('CaseExpr' in node) return bindCase(node.CaseExpr, scope);
  if ('SubLink' in node) return bindSubquery(node.SubLink, scope);
  if ('A_Indirection' in node) return bindIndirection(node.A_Indirection, scope);
  if ('A_ArrayExpr' in node) return bindArray(node.A_ArrayExpr, scope);
  if ('RowExpr' in node) return bindRow(node.RowExpr, scope);
  if ('CoalesceExpr' in node) return bindChoice('coalesce', node.CoalesceExpr, scope);
  if ('MinMaxExpr' in node)
    return bindChoice(node.MinMaxExpr.op === 'IS_LEAST' ? 'least' : 'greatest', node.MinMaxExpr, scope);
  if ('SQLValueFunction' in node) return bindValueKeyword(node.SQLValueFunction, scope);
  if ('CollateClause' in node) return bindCollate(node.CollateClause, scope);
  if ('GroupingFunc' in node) return bindGroupingTest(node.GroupingFunc, scope);
  if ('BoolExpr' in node) {
    const word = node.BoolExpr.boolop!.replace('_EXPR', '');
    const args = node.BoolExpr.args!.map((arg) => bindCondition(arg, scope, word));
    return word === 'NOT'
      ? not(args[0])
      : { kind: word === 'AND' ? 'and' : 'or', type: T.bool, args, location: args[0].location };
  }
  if ('NullTest' in node) {
    const operand = bindExpression(node.NullTest.arg!, scope);
    // A parameter stays untyped here, since a later use may settle its type.
    return is(
      operand.kind === 'parameter' ? operand : unknownAsText(operand, scope),
      'null',
      node.NullTest.nulltesttype === 'IS_NOT_NULL',
    );
  }
  if ('BooleanTest' in node) {
    const words = node.BooleanTest.booltesttype!.split('_');
    const operand = bindCondition(node.BooleanTest.arg!, scope, words.join(' '));
    return is(operand, words.at(-1)!.toLowerCase() as IsTest['test'], words.includes('NOT'));
  }
  const location = locationOf(node);
  if ('SetToDefault' in node) throw new PgError('syntax_error', 'DEFAULT is not allowed in this context', { location });
  if ('CurrentOfExpr' in node) throw unsupported('WHERE CURRENT OF');
  throw unsupported(kindOf(node).startsWith('Xml') ? 'XML' : `this kind of expression (${kindOf(node)})`, { location });
}
