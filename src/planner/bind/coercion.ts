import { domainRecords } from '../../catalog/domains.js';
import { castRule } from '../../functions/registry/registry.js';
import type { CastContext } from '../../functions/registry/routine.js';
import { splitShaped } from '../../types/array-text.js';
import { T } from '../../types/builtin-types.js';
import { codecOf } from '../../types/codecs/index.js';
import { collationOf, withCollation } from '../../types/collation.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf, baseType, withTypmod, type PgType } from '../../types/pg-type.js';
import { flatType, isPlainShape, shapedArrayOf } from '../../types/shaped-array.js';
import { parseText } from '../../types/text-form.js';
import { reference } from '../tree/build.js';
import type { Constant, Constructor, Expression, Parameter } from '../tree/expression.js';
import type { Scope } from './scope.js';
import { bindStoredExpression, valueItem } from './stored.js';

const STRENGTH: Record<CastContext, number> = { implicit: 0, assignment: 1, explicit: 2 };

export function canCoerce(source: PgType, target: PgType, context: CastContext): boolean {
  const [from, to] = [flatType(baseType(source)), flatType(baseType(target))];
  if (from.oid === to.oid || from.kind === 'unknown') return true;
  const rule = castRule(from, to);
  if (rule) return STRENGTH[rule.context] <= STRENGTH[context];
  if (from.element && to.element && !to.vector && canCoerce(from.element, to.element, context)) return true;
  if (from.kind === 'record' && to.kind === 'record') return from.oid === T.record.oid || to.oid === T.record.oid;
  // Anything converts to and from a string through its text.
  return (to.category === 'S' && context !== 'implicit') || (from.category === 'S' && context === 'explicit');
}

/** Converts to `to` with its modifier and domain checks. Undefined when the context does not allow it. */
export function tryCoerce(node: Expression, to: PgType, context: CastContext, scope: Scope): Expression | undefined {
  if (!canCoerce(node.type, to, context)) return undefined;
  if (to.kind === 'unknown') return node;
  const explicit = context === 'explicit';
  const reshaped = to.base ? undefined : coerceShape(node, to, explicit, scope);
  if (reshaped) return reshaped;
  if (to.base) {
    if (node.type.oid === to.oid) return node;
    if (node.kind === 'parameter' && node.type.kind === 'unknown')
      return tryCoerce(typedParameter(node, to, scope), to, context, scope);
    return checkedDomain(tryCoerce(node, baseType(to), context, scope)!, to, explicit, scope);
  }
  if (to.element?.base && node.type.oid !== to.oid) {
    if (node.kind === 'parameter' && node.type.kind === 'unknown')
      return tryCoerce(typedParameter(node, to, scope), to, context, scope);
    return checkedDomain(tryCoerce(node, arrayOf(baseType(to.element)), context, scope)!, to, explicit, scope);
  }
  if (node.type.kind === 'unknown' && (node.kind === 'constant' || node.kind === 'parameter')) {
    const typed = node.kind === 'constant' ? typedLiteral(node, to, scope) : typedParameter(node, to, scope);
    return tryCoerce(typed, to, context, scope);
  }
  if (to.oid === T.record.oid && node.type.kind === 'record') return node;
  if (node.kind === 'row' && to.fields && node.type.oid !== to.oid) return typedRow(node, to, context, scope);
  const keeps = to.typmod === node.type.typmod || (to.typmod < 0 && !explicit);
  if (node.type.oid === to.oid && keeps) return node;
  const type = withCollation(withTypmod(to, to.typmod), collationOf(node.type));
  return { kind: 'cast', type, operand: node, explicit, location: node.location };
}

/** Whether an array literal has more than one dimension, or bounds of its own. */
function isShapedLiteral(node: Expression, { element }: PgType): boolean {
  const text = node.kind === 'constant' && node.type.kind === 'unknown' ? node.value : null;
  if (!element || typeof text !== 'string' || !/^\s*(\{\s*\{|\[)/.test(text)) return false;
  return !isPlainShape(splitShaped(text, codecOf(element).delimiter).dimensions);
}

/** Converts between a shaped array and another array type. Undefined when neither side is shaped. */
function coerceShape(node: Expression, declared: PgType, explicit: boolean, scope: Scope): Expression | undefined {
  const from = node.type;
  const keepsShape = explicit && (from.flat !== undefined || isShapedLiteral(node, declared));
  const to = (keepsShape && shapedArrayOf(declared)) || declared;
  if (from.kind === 'unknown') return to === declared ? undefined : tryCoerce(node, to, 'explicit', scope);
  if (from.category !== 'A' || to.category !== 'A' || !(from.flat ?? to.flat)) return undefined;
  if (from.flat && to.flat && from.oid === to.oid)
    return to === declared ? undefined : tryCoerce(node, to, 'explicit', scope);
  const context = explicit ? 'explicit' : 'assignment';
  const cast = (operand: Expression, type: PgType): Expression => ({
    kind: 'cast',
    type,
    operand,
    explicit,
    location: node.location,
  });
  if (to.flat) return cast(from.flat ? node : tryCoerce(node, flatType(to), context, scope)!, to);
  return tryCoerce(cast(node, flatType(from)), to, context, scope);
}

/** For conversions that overload resolution has already allowed. */
export function coerce(node: Expression, to: PgType, scope: Scope): Expression {
  const coerced = tryCoerce(node, to, 'implicit', scope);
  if (coerced) return coerced;
  throw new PgError('cannot_coerce', `cannot cast type ${node.type.displayName} to ${to.displayName}`, {
    location: node.location,
  });
}

/** A shaped array as a plain one, which fails for a value of several dimensions. Any other value stays as it is. */
export function asPlainArray(node: Expression, scope: Scope): Expression {
  return node.type.flat ? coerce(node, flatType(node.type), scope) : node;
}

/** The argument of a construct that takes one type, such as WHERE or LIMIT. */
export function coerceArgument(node: Expression, to: PgType, construct: string, scope: Scope): Expression {
  const coerced = tryCoerce(node, to, 'assignment', scope);
  if (coerced) return coerced;
  const message = `argument of ${construct} must be type ${to.displayName}, not type ${node.type.displayName}`;
  throw new PgError('datatype_mismatch', message, { location: node.location });
}

export function coerceToColumn(
  node: Expression,
  column: { name: string; type: PgType },
  scope: Scope,
  what = 'expression',
): Expression {
  const coerced = tryCoerce(node, column.type, 'assignment', scope);
  if (coerced) return coerced;
  const message = `column "${column.name}" is of type ${column.type.displayName} but ${what} is of type ${node.type.displayName}`;
  throw new PgError('datatype_mismatch', message, {
    hint: 'You will need to rewrite or cast the expression.',
    location: node.location,
  });
}

/** Where nothing else decides its type, an untyped literal is text. */
export function unknownAsText(node: Expression, scope: Scope): Expression {
  return node.type.kind === 'unknown' ? coerce(node, T.text, scope) : node;
}

function typedLiteral(literal: Constant, to: PgType, scope: Scope): Constant {
  // An interval's modifier decides how its text is read. Other modifiers are applied by a cast.
  const type = withTypmod(to, to.kind === 'interval' ? to.typmod : -1);
  const { value, location } = literal;
  try {
    return {
      ...literal,
      type,
      value: value === null ? null : parseText(type, value as string, scope.binding.env.format),
    };
  } catch (error) {
    if (error instanceof PgError) error.fields.location ??= location;
    throw error;
  }
}

function typedParameter(parameter: Parameter, to: PgType, scope: Scope): Expression {
  const type = (scope.binding.parameterTypes[parameter.index] ??= withTypmod(to, to.base ? to.typmod : -1));
  return checkedParameter({ ...parameter, type }, scope);
}

/** A parameter of a domain type arrives as a value of the base type, so it is checked where it is used. */
export function checkedParameter(parameter: Parameter, scope: Scope): Expression {
  const { type } = parameter;
  if (!type.base && type.element?.base)
    return checkedDomain({ ...parameter, type: arrayOf(baseType(type.element)) }, type, false, scope);
  return type.base ? checkedDomain({ ...parameter, type: baseType(type) }, type, false, scope) : parameter;
}

function typedRow(row: Constructor, to: PgType, context: CastContext, scope: Scope): Expression {
  const fields = to.fields!;
  const args = row.args.map((arg, i) => {
    const converted =
      fields[i] && tryCoerce(arg, fields[i].type, context === 'implicit' ? 'assignment' : context, scope);
    // The constructor has made text of its untyped literals and parameters, before the fields' types were known.
    const wasUntyped = (arg.kind === 'constant' || arg.kind === 'parameter') && arg.type.oid === T.text.oid;
    if (converted || !wasUntyped || !fields[i]) return converted;
    return tryCoerce(
      arg.kind === 'constant' ? { ...arg, type: T.unknown } : arg,
      fields[i].type,
      arg.kind === 'constant' ? 'assignment' : 'explicit',
      scope,
    );
  });
  if (args.length === fields.length && args.every((arg) => arg !== undefined)) return { ...row, type: to, args };
  throw new PgError('cannot_coerce', `cannot cast type record to ${to.displayName}`, { location: row.location });
}

/** `type` is a domain or an array of one. */
function checkedDomain(operand: Expression, type: PgType, explicit: boolean, scope: Scope): Expression {
  const domain = type.base ? type : type.element!;
  const records = domainRecords(scope.binding.env.catalog, domain);
  const value = scope.binding.slot('value', baseType(domain));
  const checks = records
    .flatMap((record) => record.checks.toSorted((a, b) => (a.name < b.name ? -1 : 1)))
    .map(({ name, expression }) => ({
      name,
      test: bindStoredExpression(expression, scope, [valueItem(reference(value))]),
    }));
  const notNull = records.some((record) => record.notNull);
  return { kind: 'domain', type, operand, explicit, value, notNull, checks, location: operand.location };
}

export function castExplicitly(operand: Expression, type: PgType, scope: Scope, location?: number): Expression {
  const converted = tryCoerce(operand, type, 'explicit', scope);
  if (converted) return converted;
  throw new PgError('cannot_coerce', `cannot cast type ${operand.type.displayName} to ${type.displayName}`, {
    location,
  });
}
