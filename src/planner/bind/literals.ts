import type { A_Const, ParamRef } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { parseText } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';
import type { Constant, Expression } from '../tree/expression.js';
import { checkedParameter } from './coercion.js';
import type { Scope } from './scope.js';

const MAX_PARAMETERS = 65535;

export function bindLiteral(literal: A_Const): Constant {
  const { location } = literal;
  const of = (type: PgType, value: Value): Constant => ({ kind: 'constant', type, value, location });
  if (literal.ival) return of(T.int4, literal.ival.ival ?? 0);
  if (literal.sval) return of(T.unknown, literal.sval.sval ?? '');
  if (literal.boolval) return of(T.bool, literal.boolval.boolval ?? false);
  if (literal.bsval) return of(T.bit, parseText(T.bit, literal.bsval.bsval!, DEFAULT_FORMAT));
  if (!literal.fval) return of(T.unknown, null);

  const text = literal.fval.fval!;
  const whole = /^-?\d+$/.test(text) ? BigInt(text) : undefined;
  if (whole === undefined || BigInt.asIntN(64, whole) !== whole)
    return of(T.numeric, parseText(T.numeric, text, DEFAULT_FORMAT));
  return BigInt.asIntN(32, whole) === whole ? of(T.int4, Number(whole)) : of(T.int8, whole);
}

export function bindParameter({ number = 0, location }: ParamRef, scope: Scope): Expression {
  const inlined = scope.author.arguments?.[number - 1];
  if (inlined) return inlined;
  const { parameterTypes, allowsParameters } = scope.binding;
  if (!allowsParameters || number < 1 || number > MAX_PARAMETERS) {
    throw new PgError('undefined_parameter', `there is no parameter $${number}`, { location });
  }
  while (parameterTypes.length < number) parameterTypes.push(undefined);
  return checkedParameter(
    { kind: 'parameter', type: parameterTypes[number - 1] ?? T.unknown, index: number - 1, location },
    scope,
  );
}
