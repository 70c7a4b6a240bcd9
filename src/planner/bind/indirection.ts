import type { A_Indices, A_Indirection, Node } from '@pgsql/types';
import { shapedSubscript } from '../../functions/scalar-types/shaped-arrays.js';
import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { arrayOf, baseType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { nodesAs } from '../parse/syntax.js';
import { constant } from '../tree/build.js';
import type { Constructor, Expression } from '../tree/expression.js';
import { asPlainArray, castExplicitly, tryCoerce } from './coercion.js';
import { bindExpression } from './descend.js';
import { callRoutine } from './functions.js';
import { applyOperator } from './operators.js';
import type { Scope } from './scope.js';

/** Subscripts and field names after an expression. */
export function bindIndirection({ arg, indirection = [] }: A_Indirection, scope: Scope): Expression {
  let value = bindExpression(arg!, scope);
  for (let at = 0; at < indirection.length;) {
    const step = indirection[at];
    if ('A_Star' in step) throw unsupported('row expansion via "*" here', { location: value.location });
    if ('String' in step) {
      value = fieldNamed(value, step.String.sval!);
      at++;
      continue;
    }
    const end = indirection.findIndex((later, i) => i > at && !('A_Indices' in later));
    const subscripts = nodesAs(indirection.slice(at, end < 0 ? undefined : end), 'A_Indices');
    value = subscripted(value, subscripts, scope);
    at += subscripts.length;
  }
  return value;
}

export function fieldsOf(record: Expression): { name: string; expression: Expression }[] {
  const { fields, kind, displayName } = record.type;
  if (!fields) {
    const message = kind === 'record' ? 'record type has not been registered' : `type ${displayName} is not composite`;
    throw new PgError('wrong_object_type', message, { location: record.location });
  }
  return fields.map(({ name, type }, index) => ({
    name,
    expression:
      record.kind === 'wholeRow'
        ? record.args[index]
        : { kind: 'field', type, operand: record, index, location: record.location },
  }));
}

/** A record like this one, but for one field. */
export function withField(record: Expression, name: string, change: (field: Expression) => Expression): Constructor {
  const changed = change(fieldNamed(record, name));
  const args = fieldsOf(record).map((field) => (field.name === name ? changed : field.expression));
  return { kind: 'row', type: baseType(record.type), args, location: record.location };
}

function fieldNamed(record: Expression, name: string): Expression {
  const { type, location } = record;
  if (type.kind !== 'record') {
    const message = `column notation .${name} applied to type ${type.displayName}, which is not a composite type`;
    throw new PgError('wrong_object_type', message, { location });
  }
  const field = type.fields && fieldsOf(record).find((candidate) => candidate.name === name);
  if (field) return field.expression;
  throw new PgError('undefined_column', `could not identify column "${name}" in ${type.displayName} data type`, {
    location,
  });
}

function subscripted(operand: Expression, subscripts: readonly A_Indices[], scope: Scope): Expression {
  // A vector that is cast to an array still counts from 0.
  if (
    operand.kind === 'cast' &&
    operand.operand.type.vector &&
    operand.operand.type.element!.oid === operand.type.element?.oid
  )
    return subscripted(operand.operand, subscripts, scope);
  const { location } = operand;
  const type = baseType(operand.type);
  const sliced = subscripts.some((subscript) => subscript.is_slice);
  if (type.kind === 'jsonb') {
    return applyOperator('#>', [operand, bindJsonPath(subscripts, scope)], scope);
  }
  if (type.kind === 'name' && !sliced && subscripts.length === 1) {
    // A name is also an array of "char" that counts from 0.
    const one = constant(1, T.int4);
    const position = applyOperator('+', [bindArraySubscript(subscripts[0].uidx!, scope), one], scope);
    return castExplicitly(callRoutine('substr(text, int4, int4)', [operand, position, one], scope), T.char, scope);
  }
  if (type.oid === T.point.oid && !sliced && subscripts.length === 1) {
    const axis = bindArraySubscript(subscripts[0].uidx!, scope);
    return callRoutine('pg_subscript(point, int4)', [operand, axis], scope);
  }
  if (type.flat && sliced && subscripts.length > 1) {
    // The empty slice is made from the operand, so that a value of several dimensions is still refused.
    const [lower, upper] = [constant(1, T.int4), constant(0, T.int4)];
    const plain = asPlainArray(operand, scope);
    return { kind: 'slice', type: plain.type, operand: plain, lower, upper, location };
  }
  if (type.flat && sliced) return subscripted(asPlainArray(operand, scope), subscripts, scope);
  if (type.flat) {
    const args = [operand, ...subscripts.map(({ uidx }) => bindArraySubscript(uidx!, scope))];
    return { kind: 'call', type: flatType(type).element!, routine: shapedSubscript, args, location };
  }
  if (!type.element) {
    const message = `cannot subscript type ${type.displayName} because it does not support subscripting`;
    throw new PgError('datatype_mismatch', message, { location });
  }
  // Arrays have one dimension, so further subscripts find nothing.
  if (subscripts.length > 1) return sliced ? constant([], arrayOf(type.element)) : constant(null, type.element);
  const [lower, upper] = [subscripts[0].lidx, subscripts[0].uidx].map(
    (node) => node && bindArraySubscript(node, scope),
  );
  if (sliced) return { kind: 'slice', type: arrayOf(type.element), operand, lower, upper, location };
  return { kind: 'subscript', type: type.element, operand, index: upper!, location };
}

export function bindArraySubscript(node: Node, scope: Scope): Expression {
  const given = bindExpression(node, scope);
  const index = tryCoerce(given, T.int4, 'assignment', scope);
  if (index) return index;
  throw new PgError('datatype_mismatch', 'array subscript must have type integer', { location: given.location });
}

/** The subscripts of a jsonb, as a text[]. */
export function bindJsonPath(subscripts: readonly A_Indices[], scope: Scope): Constructor {
  const args = subscripts.map((subscript) => castExplicitly(bindJsonSubscript(subscript, scope), T.text, scope));
  return { kind: 'array', type: arrayOf(T.text), args };
}

function bindJsonSubscript({ is_slice: slice, uidx }: A_Indices, scope: Scope): Expression {
  if (slice) throw new PgError('datatype_mismatch', 'jsonb subscript does not support slices');
  const given = bindExpression(uidx!, scope);
  const key = tryCoerce(given, T.text, 'implicit', scope) ?? tryCoerce(given, T.int4, 'implicit', scope);
  if (key) return key;
  throw new PgError('datatype_mismatch', `subscript type ${given.type.displayName} is not supported`, {
    location: given.location,
  });
}
