/** Derives the collation of each expression from those of its parts, as Postgres does, and puts it in its type. */

import type { CollateClause } from '@pgsql/types';
import { collationName, requireCollation } from '../../catalog/collations.js';
import { qualifiedName } from '../../catalog/name-resolver.js';
import { underCollation } from '../../functions/scalar-types/collated-routines.js';
import {
  collationOf,
  DEFAULT_COLLATION_OID,
  defaultCollation,
  effectiveCollation,
  INDETERMINATE,
  indeterminateCollation,
  isCollatable,
  rulesOf,
  sharedCollation,
  withCollation,
} from '../../types/collation.js';
import { PgError } from '../../types/pg-error.js';
import type { Collation, PgType } from '../../types/pg-type.js';
import { names } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import { mapExpression } from '../tree/traverse.js';
import type { Binding } from './binding.js';
import type { Scope } from './scope.js';

/** Routines that must know the collation of their arguments. */
const COMPARES = /^([<>]=?|=|<>|min|max|lower|upper|initcap|!?~~?\*?)$/;

/** The statements in which some expression has had a collation. The others are spared the work. */
const COLLATED = new WeakSet<Binding>();
const DERIVED = new WeakSet<Expression>();

/** The collation that a COLLATE clause names for a value of `type`. */
export function collationInClause(
  { collname, location }: CollateClause,
  type: PgType,
  { env, resolver }: { env: Binding['env']; resolver: Scope['author']['resolver'] },
): Collation {
  if (!isCollatable(type)) {
    throw new PgError('datatype_mismatch', `collations are not supported by type ${type.displayName}`, { location });
  }
  const named = requireCollation(env, resolver, qualifiedName(names(collname), location));
  return (named.oid === DEFAULT_COLLATION_OID && defaultCollation(env.database)) || rulesOf(named);
}

/** Call it on each expression as it is bound. */
export function deriveCollation(node: Expression, scope: Scope): Expression {
  const { binding } = scope;
  if (collationOf(node.type) || binding.env.database.icuLocale !== undefined) COLLATED.add(binding);
  if (!COLLATED.has(binding) || DERIVED.has(node)) return node;
  const derived = derive(node, scope);
  DERIVED.add(derived);
  return derived;
}

function retyped(node: Expression, collation: Collation | undefined): Expression {
  const type = withCollation(node.type, collation);
  return type === node.type ? node : { ...node, type };
}

function mapParts(node: Expression, map: (part: Expression) => Expression): Expression {
  return mapExpression(node, { expression: map, query: (query) => query, source: (source) => source });
}

function derive(given: Expression, scope: Scope): Expression {
  const { database } = scope.binding.env;
  const node = mapParts(given, (part) => deriveCollation(part, scope));
  if (node.collate !== undefined) return node;
  const inputs = inputsOf(node);
  if (!inputs) {
    // A column of a subquery keeps its collation, but no longer overrides another's.
    const own = effectiveCollation(node.type, database);
    return retyped(node, own?.explicit ? { ...own, explicit: false } : own);
  }

  const collation = checkedCollation(
    inputs.map(({ type }) => type),
    scope,
    node.location,
  );
  const plain = withCollation(node.type, undefined);
  const result = retyped(node, collation ?? effectiveCollation(plain, database));
  if (!collation) return result;
  const name = 'routine' in node ? node.routine.name : 'operator' in node ? node.operator.name : undefined;
  const chooses = node.kind === 'greatest' || node.kind === 'least';
  if (collation === INDETERMINATE && (chooses || COMPARES.test(name ?? ''))) throw indeterminateCollation();
  if (name === undefined && !chooses) return result;

  const shared = mapParts(result, (part) => (inputs.includes(part) ? asInput(part, collation, chooses) : part));
  if ('operator' in node) underCollation(node.operator, collation);
  return shared.kind === 'call' ? { ...shared, routine: underCollation(shared.routine, collation) } : shared;
}

/** A grouped expression is replaced by its key, and so loses a new type. With `firmly`, a cast holds the type. */
function asInput(input: Expression, collation: Collation, firmly: boolean): Expression {
  if (input.kind === 'array')
    return retyped(
      mapParts(input, (item) => asInput(item, collation, firmly)),
      collation,
    );
  if (!firmly || input.kind === 'constant' || collationOf(input.type)?.oid === collation.oid)
    return retyped(input, collation);
  return { kind: 'cast', type: withCollation(input.type, collation), operand: input, explicit: false };
}

/** The parts whose collations an expression combines. Undefined when its type already has its collation. */
function inputsOf(node: Expression): readonly Expression[] | undefined {
  switch (node.kind) {
    case 'call':
    case 'window':
    case 'coalesce':
    case 'greatest':
    case 'least':
    case 'distinct':
    case 'nullif':
    case 'array':
      return node.args;
    case 'aggregate':
      return node.routine.directArgs === undefined ? node.args : node.orderBy.slice(0, 1).map((key) => key.expression);
    case 'case':
      return [...node.branches.map(({ result }) => result), node.otherwise];
    case 'quantified':
      return [node.operand, node.array];
    case 'cast':
    case 'subscript':
    case 'slice':
      return [node.operand];
    case 'domain':
      return collationOf(node.type) ? undefined : [node.operand];
    default:
      return undefined;
  }
}

/** The collation that values of these types share. Two different COLLATE clauses are an error. */
export function checkedCollation(types: readonly PgType[], scope: Scope, location?: number): Collation | undefined {
  const collation = sharedCollation(types);
  const other = types.map(collationOf).find((each) => each?.explicit && each.oid !== collation!.oid);
  if (!other) return collation;
  const [first, second] = [collation!, other].map(({ oid }) => collationName(scope.binding.env, oid)!.name);
  const message = `collation mismatch between explicit collations "${first}" and "${second}"`;
  throw new PgError('collation_mismatch', message, { location });
}
