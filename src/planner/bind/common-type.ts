import { storageOf } from '../../engine/physical-type.js';
import { T } from '../../types/builtin-types.js';
import { codecOf } from '../../types/codecs/index.js';
import { collationOf, INDETERMINATE, withCollation } from '../../types/collation.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { baseType, nested, withTypmod, type PgType } from '../../types/pg-type.js';
import { flatType, shapedArrayOf } from '../../types/shaped-array.js';
import type { Expression } from '../tree/expression.js';
import { canCoerce, tryCoerce } from './coercion.js';
import { checkedCollation } from './collations.js';
import type { Scope } from './scope.js';

type Choice = { readonly type: PgType } | { readonly clash: readonly [PgType, PgType]; readonly at: number };

/** Postgres's rule for UNION, CASE and their kin. */
function choose(types: readonly PgType[]): Choice {
  const [first] = types;
  if (first.kind !== 'unknown' && types.every((type) => type.oid === first.oid)) {
    return { type: first.base || types.every((type) => type.typmod === first.typmod) ? first : withTypmod(first, -1) };
  }
  let best: PgType | undefined;
  for (const [at, declared] of types.entries()) {
    const type = baseType(declared);
    if (type.kind === 'unknown' || type.oid === best?.oid) continue;
    if (best && best.category !== type.category && best.kind + type.kind !== 'recordrecord')
      return { clash: [best, type], at };
    if (!best || (!best.preferred && canCoerce(best, type, 'implicit') && !canCoerce(type, best, 'implicit')))
      best = type;
  }
  return { type: withTypmod(best ?? T.text, -1) };
}

/** The type that all of these convert to implicitly, if the rule finds one. */
export function findCommonType(types: readonly PgType[]): PgType | undefined {
  const choice = choose(types);
  return 'type' in choice && types.every((type) => canCoerce(type, choice.type, 'implicit')) ? choice.type : undefined;
}

const isNull = (node: Expression): boolean => node.kind === 'constant' && node.value === null;

/** Anonymous records share one OID, but the engine holds only one shape in a column. */
function shapeOf(type: PgType): string {
  const parts = type.element ? [type.element] : type.fields?.map((field) => field.type);
  return parts ? `(${parts.map(shapeOf).join()})` : storageOf(nested(type));
}

/** Converts the expressions to their common type. `construct` is for errors: `CASE`, `UNION`. */
export function unify(
  nodes: readonly Expression[],
  construct: string,
  scope: Scope,
): { type: PgType; nodes: Expression[] } {
  const choice = choose(nodes.map((node) => node.type));
  if ('clash' in choice) {
    const [a, b] = choice.clash;
    const message = `${construct} types ${a.displayName} and ${b.displayName} cannot be matched`;
    throw new PgError('datatype_mismatch', message, { location: nodes[choice.at].location });
  }
  const type = (nodes.some((node) => node.type.flat) && shapedArrayOf(choice.type)) || choice.type;
  if (
    !type.flat &&
    nodes.some((node) => node.type.oid === type.oid && shapeOf(node.type) !== shapeOf(type) && !isNull(node))
  ) {
    throw unsupported(`${construct} on records whose columns differ in type`, { location: nodes[0].location });
  }
  const converted = nodes.map((node) => {
    const coerced = tryCoerce(node, type, 'implicit', scope);
    if (coerced) return coerced;
    const message = `${construct} could not convert type ${node.type.displayName} to ${type.displayName}`;
    throw new PgError('cannot_coerce', message, { location: node.location });
  });
  const types = nodes.map((node) => node.type);
  return { type: withCollation(type, checkedCollation(types, scope)), nodes: converted };
}

/** Refuses to sort, group or dedupe by a type that has no such operators. */
export function requireComparable(type: PgType, need: 'an equality' | 'an ordering', location?: number): void {
  if (collationOf(type) === INDETERMINATE)
    throw new PgError('collation_mismatch', 'collation mismatch between implicit collations', {
      hint: 'You can choose the collation by applying the COLLATE clause to one or both expressions.',
      location,
    });
  const { element } = flatType(type);
  if (element) requireComparable(element, need, location);
  for (const field of type.fields ?? []) requireComparable(field.type, need, location);
  if (type.kind !== 'json' && !codecOf(type).incomparable) return;
  throw new PgError('undefined_function', `could not identify ${need} operator for type ${type.displayName}`, {
    location,
  });
}
