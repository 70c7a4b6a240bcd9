import type { Operand } from '../../../engine/operand.js';
import { formless, relabel } from '../../../functions/lowering/numeric-forms.js';
import { unsupported } from '../../../types/pg-error.js';
import { simplifyCall } from '../../rewrite/simplify-calls.js';
import type { Call, Expression } from '../../tree/expression.js';
import { emitAnyValue, emitQuantified } from './array-tests.js';
import { emitHexToInteger } from './bit-casts.js';
import { emitCallNode } from './calls.js';
import { emitCast } from './casts.js';
import { emitCase, emitChoice, emitDomainCheck, emitNullIf } from './conditionals.js';
import { emitArray, emitField, emitRow, emitSlice, emitSubscript } from './constructors.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';
import { emitDistinct, emitInOrder, emitIsTest, negate } from './logic.js';
import { emitQuantifiedSubquery, emitSubquery } from './subqueries.js';

export function emitExpressionNode(context: Context, node: Expression): Operand {
  const operand = context.recall(node) ?? emitHexToInteger(context, node) ?? emitByKind(context, node);
  // A sort key goes by the collation that the binder chose for the expression.
  const isCollated = [node.type, operand.type].some((type) => (type.element ?? type).collation);
  return isCollated ? { ...operand, type: node.type } : operand;
}

function emitByKind(context: Context, node: Expression): Operand {
  const emit = (child: Expression): Operand => emitExpression(context, child);
  switch (node.kind) {
    case 'constant':
      return context.literal(node.value, formless(node.type));
    case 'parameter':
      if (context.options.placeholders) return { sql: context.options.placeholders[node.index], type: node.type };
      return context.literal(context.options.parameters[node.index] ?? null, formless(node.type));
    case 'column':
      return context.read(node.slot);
    case 'call':
      if (node.inline) return emitInlined(context, node);
      if (node.routine.returnsSet) throw unsupported(`set-returning function ${node.routine.name} in this place`);
      return unlessFailed(context, emitCallNode(context, simplifyCall(node)), node.routine.volatility === 'immutable');
    case 'aggregate':
    case 'window':
    case 'grouping':
      throw unsupported(`${node.kind === 'grouping' ? 'GROUPING' : node.routine.name} at this level of the query`);
    case 'cast':
      return unlessFailed(
        context,
        emitCast(context, emit(node.operand), node.type, node.explicit),
        node.type.kind !== 'reg',
      );
    case 'domain':
      return emitDomainCheck(context, node);
    case 'and':
    case 'or':
      return emitInOrder(context, node);
    case 'not':
      return negate(context, emit(node.operand));
    case 'is':
      return emitIsTest(context, node, emit(node.operand));
    case 'distinct':
      return emitDistinct(context, node.args.map(emit));
    case 'nullif':
      return emitNullIf(context, node);
    case 'case':
      return emitCase(context, node);
    case 'coalesce':
    case 'greatest':
    case 'least':
      return emitChoice(context, node);
    case 'quantified':
      return emitQuantified(context, node);
    case 'anyValue':
      return emitAnyValue(context, node);
    case 'scalar':
    case 'exists':
    case 'arrayOf':
      return emitSubquery(context, node);
    case 'quantifiedSubquery':
      return emitQuantifiedSubquery(context, node, false);
    case 'array':
      return emitArray(context, node.args.map(emit), node.type);
    case 'row':
    case 'wholeRow':
      return emitRow(context, node.args.map(emit), node.type, node.kind === 'wholeRow' && node.nullable);
    case 'field':
      return emitField(context, emit(node.operand), node.index);
    case 'subscript':
      return emitSubscript(context, emit(node.operand), emit(node.index));
    case 'slice':
      return emitSlice(context, emit(node.operand), node.lower && emit(node.lower), node.upper && emit(node.upper));
  }
}

/** Postgres works out immutable constants while it plans, so their errors come before any row is read or number drawn. */
function unlessFailed(context: Context, operand: Operand, immutable: boolean): Operand {
  const failure = immutable && context.guards === 0 ? context.failures.get(operand.sql.text) : undefined;
  if (failure) throw failure;
  return operand;
}

/** The body of a SQL function, over its arguments. */
function emitInlined(context: Context, { args, inline, type }: Call): Operand {
  const { parameters, body } = inline!;
  const given = args.map((arg) => emitExpression(context, arg));
  const result = context.once(given, (values) => {
    parameters.forEach((slot, at) => context.bind(slot, values[at]));
    return emitExpression(context, body);
  });
  return relabel(result, type);
}
